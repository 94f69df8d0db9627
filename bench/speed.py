"""Time and memory. Every method is compiled in `setup`. AIRCRAN_BENCH_FULL=1 widens the grids."""

import subprocess
import sys
from contextlib import suppress
from statistics import median

import aircran

from .common import (
    FULL,
    LIBRARY,
    instance,
    pinned,
    solved,
    solver_microseconds,
    step_microseconds,
    warm,
)

# Iterations that give each method a fixed amount of work.
WORK = {"paper": 100, "search": 10, "sdr": 1, "bnb": 300}


class _Timed:
    rounds, repeat, warmup_time = 1, (3, 10, 3.0), 0.0


@pinned
class BackEnds(_Timed):
    """100 iterations of the paper's scheme at the paper's size."""

    version, param_names = "1", ("method",)
    params = (
        [
            "paper",
            "equal-bits",
            "paper-clarabel",
            "paper-ecos",
            "paper-scs",
            "paper-mosek",
            "paper-highs",
        ],
    )

    def setup(self, method: str) -> None:
        warm(method)
        self.case = instance("paper-c4-1")

    def time_scheme(self, method: str) -> None:
        solved(self.case, method, iterations=100)


@pinned
class BackEndSteps:
    """One of those iterations: the whole of it, and the part inside the solver."""

    version, unit = "1", "microseconds"
    params, param_names = BackEnds.params, BackEnds.param_names

    def setup(self, method: str) -> None:
        warm(method)
        self.runs = [solved(instance("paper-c4-1"), method, iterations=100) for _ in range(5)]

    def track_whole(self, method: str) -> float:
        return median(map(step_microseconds, self.runs))

    def track_solver(self, method: str) -> float:
        return median(map(solver_microseconds, self.runs))


@pinned
class Proofs(_Timed):
    """To a gap of 1e-4, except that `scip-literal`, which closes little, gets 500 nodes."""

    version, param_names = "1", ("method", "instance")
    params = (["bnb", "auto", "scip", "scip-literal"], ["tiny-k2-r2-m2-c3-1", "small-k7-r2-m4-c3"])

    def setup(self, method: str, name: str) -> None:
        if method.startswith("scip") and not name.startswith("tiny"):
            raise NotImplementedError("beyond SCIP")
        warm(method)
        self.case = instance(name)

    def time_proof(self, method: str, name: str) -> None:
        solved(self.case, method, iterations=500 if method == "scip-literal" else None)


@pinned
class Memory:
    version, param_names, params = "1", ("method",), (list(WORK),)

    def setup_cache(self) -> None:
        """Compile in another process, so that the compiler's memory is not counted."""
        for method in WORK:
            with suppress(NotImplementedError):  # `setup` skips that method alone
                warm(method)

    def setup(self, method: str) -> None:
        warm(method)
        self.case = instance("large-k150-c4")

    def peakmem_large(self, method: str) -> None:
        solved(self.case, method, time_limit=3.0, iterations=WORK[method])


@pinned
class Scaling(_Timed):
    """100 iterations of `paper` on a corner of one large instance."""

    version, param_names = "1", ("devices", "rrhs")
    params = ([15, 50, 150] if FULL else [15, 150], [3, 10, 30] if FULL else [3, 30])

    def setup(self, devices: int, rrhs: int) -> None:
        warm("paper")
        whole = instance("large-k150-c4")
        antennas, fronthaul = whole.antennas[:rrhs], whole.fronthaul_bps[:rrhs]
        self.case = aircran.Instance(
            "corner",
            whole.bandwidth_hz,
            whole.noise_power_w,
            whole.power_w[:devices],
            antennas,
            fronthaul,
            whole.channel[: antennas.sum(), :devices],
        )

    def time_scheme(self, devices: int, rrhs: int) -> None:
        solved(self.case, "paper", iterations=100)


@pinned
class FixedWork(_Timed):
    """1000 kicks, one round of `sdr`, and 1000 nodes of `bnb`, at the paper's size."""

    version, param_names, params = "2", ("method",), (["search", "sdr", "bnb"],)

    def setup(self, method: str) -> None:
        warm(method)
        self.case = instance("paper-c2-1")

    def time_iterations(self, method: str) -> None:
        solved(self.case, method, iterations=1 if method == "sdr" else 1000)


@pinned
class TreeSpeed:
    """Of the semidefinite tree. Unlike every other figure, higher is better."""

    version, unit = "1", "nodes per second"
    params, param_names = (["paper-c2-1", "paper-c4-2", "dense-r24-c2-1"],), ("instance",)

    def setup(self, name: str) -> None:
        warm("sdr")
        if solved(instance("paper-c2-1"), "sdr", iterations=1).nodes is None:
            raise NotImplementedError("this commit has no tree")

    def track_nodes_per_second(self, name: str) -> float:
        run = solved(instance(name), "sdr", iterations=8)
        return run.nodes / run.seconds


@pinned
class StartUp(_Timed):
    """Whole processes."""

    version = "1"

    def setup(self) -> None:
        warm("paper")

    def time_help(self) -> None:
        _aircran("--help")

    def time_warm_solve(self) -> None:
        _aircran("solve", str(LIBRARY / "paper" / "paper-c4-1.json"), "--method", "paper")


def _aircran(*words: str) -> None:
    subprocess.run([sys.executable, "-m", "aircran", *words], check=True, capture_output=True)
