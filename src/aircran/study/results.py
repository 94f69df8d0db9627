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
from .store import reading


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
    with reading(folder) as store:
        rows = store.planned_runs()
        finished = [row for row in rows if row[3] is not None]
        names = dict.fromkeys(row[0] for row in finished)
        found = {name: entry for name in names if (entry := store.instance(name))}
        hidden = store.hidden()
    shared = cache(json.loads)
    runs = []
    with naming(folder):
        for _, seed, limits, document, provenance in finished:
            solution = solution_from(json.loads(document))
            kept = solution if certificates else replace(solution, certificate=None)
            certified = solution.certificate is not None
            runs.append(Run(kept, seed, shared(limits), shared(provenance), kept.method, certified))
    instances = {name: instance for name, (instance, _) in found.items()}
    suites = {name: suite for name, (_, suite) in found.items()}
    return Study(runs, instances, suites, len(rows) - len(finished), hidden)
