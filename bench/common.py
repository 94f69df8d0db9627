"""Instances and runs for the benchmarks.

Instances come from this checkout and not from the commit under test, which may predate them.
"""

import json
import math
import os
from pathlib import Path
from typing import Any

import aircran

LIBRARY = Path(__file__).resolve().parents[1] / "instances"
RECORD = LIBRARY / "quality.json"
FULL = bool(os.environ.get("AIRCRAN_BENCH_FULL"))


def instance(name: str) -> aircran.Instance:
    return aircran.load(next(LIBRARY.glob(f"*/{name}.json*")))


def yardstick(name: str) -> tuple[float, float]:
    """A design's MSE and a bound, frozen so that a new library record shifts no history."""
    best, bound = json.loads(RECORD.read_text())["yardsticks"][name]
    return best, bound


def warm(method: str) -> None:
    """Compile a method, or have asv skip it if this commit or machine does not have it."""
    if method not in aircran.method_names():
        raise NotImplementedError(f"this commit has no {method}")
    tiny = aircran.generate(devices=2, rrhs=1, antennas=2)
    if aircran.solve(tiny, method, iterations=1).status == "unavailable":
        raise NotImplementedError(f"{method} is unavailable")


def solved(case: aircran.Instance, method: str, **limits: Any) -> aircran.Solution:
    solution = aircran.solve(case, method, **({"time_limit": 500.0} | limits))
    if solution.status == "error":
        raise RuntimeError(solution.message)
    return solution


def step_microseconds(solution: aircran.Solution) -> float:
    """A whole step of the paper's scheme, the modelling layer's share included."""
    return 1e6 * (solution.seconds - solution.build_seconds) / solution.iterations


def solver_microseconds(solution: aircran.Solution) -> float:
    """The part of a step spent inside an outside solver. NaN, which asv skips, if there is none."""
    inside = getattr(solution, "solver_seconds", None)  # older commits do not record it
    return math.nan if inside is None else 1e6 * inside / solution.iterations


def pinned(cls: type) -> type:
    """Give a class's benchmarks its `version`, or asv would drop their history at every edit.

    Raise the version when what a benchmark measures changes.
    """
    for name, member in vars(cls).items():
        if name.startswith(("time_", "track_", "peakmem_")):
            member.version = cls.version  # type: ignore[attr-defined]
    return cls
