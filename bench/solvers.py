"""Outside solvers on the problems that separate them. AIRCRAN_BENCH_FULL=1 widens the grid."""

import math
import time
from statistics import median
from unittest.mock import patch

import aircran

from .common import FULL, instance, pinned, solved, warm

NOISE = 1e-5  # a share of the bound that the solvers' tolerance may leave unproved


def by_cpu_time(case: aircran.Instance, method: str) -> aircran.Solution:
    """A run whose seconds are CPU time. Without a time limit, all of it stays in this process."""
    with patch.object(time, "perf_counter", time.process_time):
        return solved(case, method, time_limit=math.inf)


@pinned
class PlainBound:
    """The plain semidefinite bound, solved to the end."""

    version, param_names = "1", ("method", "instance")
    params = (
        ["plain-barrier", "plain-clarabel", "plain-scs", "plain-mosek"],
        ["paper-c4-1", "large-k50-c4", "large-k100-c4"] if FULL else ["paper-c4-1", "large-k50-c4"],
    )

    def setup(self, method: str, name: str) -> None:
        if method == "plain-clarabel" and name.startswith("large"):
            raise NotImplementedError("beyond Clarabel")
        warm(method)
        self.case = instance(name)

    def track_solver_seconds(self, method: str, name: str) -> float:
        return median(by_cpu_time(self.case, method).solver_seconds for _ in range(5))

    def track_unproved(self, method: str, name: str) -> float:
        """The share of our own method's bound that a solver's multipliers leave unproved."""
        if method == "plain-barrier":
            return math.nan
        bound, ours = (solved(self.case, each).lower_bound for each in (method, "plain-barrier"))
        return max(1 - (bound or 0.0) / ours, NOISE)

    track_solver_seconds.unit = "seconds"  # type: ignore[attr-defined]
    track_unproved.unit = "share"  # type: ignore[attr-defined]


@pinned
class AnySolver:
    """Bonmin's first 20 nodes on the reduced model, with Pyomo's files written and read."""

    version, method = "1", "pyomo[solver=bonmin]"
    rounds, repeat, warmup_time = 1, 3, 0.0

    def setup(self) -> None:
        warm("pyomo")
        self.case = instance("tiny-k2-r2-m2-c3-1")
        if solved(self.case, self.method, iterations=1).status == "unavailable":
            raise NotImplementedError("Bonmin is not installed")

    def time_bonmin(self) -> None:
        solved(self.case, self.method, iterations=20)
