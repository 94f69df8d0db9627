"""Reading a study."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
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


@dataclass(frozen=True)
class Study:
    """The runs last asked for in a folder, and their instances and suites by instance name."""

    runs: list[Run]
    instances: dict[str, Instance]
    suites: dict[str, str]
    unfinished: int


def read_study(folder: StrPath) -> Study:
    """Read a study, even one that is still running."""
    with reading(folder) as store:
        rows = store.planned_runs()
        finished = [row for row in rows if row[3] is not None]
        names = dict.fromkeys(row[0] for row in finished)
        found = {name: entry for name in names if (entry := store.instance(name))}
    shared = cache(json.loads)
    with naming(folder):
        runs = [
            Run(solution_from(json.loads(solution)), seed, shared(limits), shared(provenance))
            for _, seed, limits, solution, provenance in finished
        ]
    instances = {name: instance for name, (instance, _) in found.items()}
    suites = {name: suite for name, (_, suite) in found.items()}
    return Study(runs, instances, suites, len(rows) - len(finished))
