"""Reading a study."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any

from ..errors import naming
from ..instance import Instance
from ..io.native.documents import solution_from
from ..io.writing import StrPath
from ..solution import Solution
from .store import CERTIFICATE_KEY, reading


@dataclass(frozen=True)
class Run:
    """One result. A solution that was scored from a file has no limits."""

    solution: Solution
    seed: int
    limits: Mapping[str, Any]
    provenance: Mapping[str, Any]
    spec: str = ""  # the method with its options, where `solution.method` may be a label
    has_certificate: bool = False  # even if the study was read without certificates


@dataclass(frozen=True)
class Study:
    """The runs last asked for in a folder, and their instances and suites by instance name.

    `hidden` counts, by name, the finished runs that are left out because a different instance has
    since been run under that name.
    """

    runs: list[Run]
    instances: dict[str, Instance]
    suites: dict[str, str]
    unfinished: int
    hidden: Mapping[str, int] = field(default_factory=dict)


def read_study(folder: StrPath, *, certificates: bool = True) -> Study:
    """Read a study, even one that is still running.

    A certificate can take megabytes, so leave them out unless the bounds are to be checked again.
    """
    shared = cache(json.loads)
    with reading(folder) as store, naming(folder):
        rows = store.planned_runs()
        runs = []
        for _, name, seed, limits, text, provenance in (row for row in rows if row[4] is not None):
            document = json.loads(text)
            solution, sha256 = solution_from(document), document.get(CERTIFICATE_KEY)
            spec, certified = solution.method, bool(sha256) or solution.certificate is not None
            certificate = None
            if certificates:
                certificate = store.certificate(sha256) if sha256 else solution.certificate
            proves = document.get("certified") if certified else None  # as checked when stored
            solution = replace(solution, method=name, certificate=certificate, certified=proves)
            runs.append(Run(solution, seed, shared(limits), shared(provenance), spec, certified))
        names = dict.fromkeys(row[0] for row in rows if row[4] is not None)
        found = {name: entry for name in names if (entry := store.instance(name))}
        hidden = store.hidden()
    instances = {name: instance for name, (instance, _) in found.items()}
    suites = {name: suite for name, (_, suite) in found.items()}
    return Study(runs, instances, suites, len(rows) - len(runs), hidden)
