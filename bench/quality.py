"""Figures that depend on no clock. Lower is better.

`slack` is how far `bench.gate` lets one rise, absolutely and relatively: processors round
differently, and a random search or a tree then takes another course.
"""

from statistics import mean

import aircran

from .common import instance, pinned, solved, warm, yardstick

DRAWS = (1, 2, 3, 4)


def percent(share: float) -> float:
    return round(100 * share, 3) + 0.0


def paper_names(bits: int) -> list[str]:
    return [f"paper-c{bits}-{draw}" for draw in DRAWS]


def split(name: str) -> "aircran.GapSplit":
    case, (best, bound) = instance(name), yardstick(name)
    own = aircran.split_gap(case, solved(case, "paper"))
    ladder = (own.paper, own.rounded, own.converged, own.unlocked)
    return aircran.GapSplit(*ladder, best=min(best, own.best), lower_bound=bound)


@pinned
class Rounding:
    version, unit, slack = "1", "% of MSE", (0.01, 0.0)
    params, param_names = (["paper-c2-1", "paper-c4-1", "stress-twin-antennas-k15"],), ("instance",)

    def setup(self, name: str) -> None:
        warm("search")

    def track_gap(self, name: str) -> float:
        return percent(split(name).steps["rounding"] or 0.0)


@pinned
class PaperExcess:
    version, unit, slack = "1", "%", (0.05, 0.0)
    params, param_names = (["small-k5-r2-m4-c3", "small-k8-r2-m2-c3", "paper-c4-1"],), ("instance",)

    def setup(self, name: str) -> None:
        warm("paper")

    def track_excess(self, name: str) -> float:
        return percent(solved(instance(name), "paper").mse / yardstick(name)[0] - 1)


@pinned
class PaperSteps:
    version, unit, slack = "1", "% of MSE", (0.1, 0.0)
    params = ([2, 4], ["rounding", "early stop", "locked bits", "wrong basin", "unproved"])
    param_names = ("bits", "step")

    def setup(self, bits: int, step: str) -> None:
        warm("search")

    def track_step(self, bits: int, step: str) -> float:
        return percent(mean(split(name).steps[step] or 0.0 for name in paper_names(bits)))


@pinned
class SearchExcess:
    version, unit, slack = "1", "%", (1.5, 0.25)
    params, param_names = ([2, 4],), ("bits",)

    def setup(self, bits: int) -> None:
        warm("search")

    def track_excess(self, bits: int) -> float:
        ratios = (
            solved(instance(name), "search", iterations=500, seed=seed).mse / yardstick(name)[0]
            for name in paper_names(bits)
            for seed in range(8)
        )
        return percent(mean(ratios) - 1)


@pinned
class LargeSearchExcess:
    """100 devices, after a fixed amount of work."""

    version, unit, slack = "2", "%", (6.0, 0.0)
    seeds = range(16)  # one run's excess has a standard deviation of 4 points, and their mean of 1
    timeout = 600
    params, param_names = (["large-k100-c2", "large-k100-c4"],), ("instance",)

    def setup(self, name: str) -> None:
        warm("search")

    def track_excess(self, name: str) -> float:
        runs = (solved(instance(name), "search", iterations=1000, seed=s) for s in self.seeds)
        return percent(mean(run.mse for run in runs) / yardstick(name)[0] - 1)


@pinned
class CertifiedGap:
    """After a fixed amount of work."""

    version, unit, slack = "2", "%", (1.0, 0.3)
    params = (["paper-c1-1", "paper-c2-1", "paper-c4-1", "dense-r24-c4-1"],)
    param_names = ("instance",)

    def setup(self, name: str) -> None:
        warm("sdr")

    def track_gap(self, name: str) -> float:
        bound = solved(instance(name), "sdr", iterations=4).lower_bound
        return percent(1 - bound / yardstick(name)[0])


@pinned
class NodesToProof:
    """A mean over several searches, since the last digits of the design sway the count."""

    version, unit, slack = "2", "nodes", (50, 0.4)
    params = (["small-k4-r3-m8-c3", "small-k5-r2-m4-c3", "small-k8-r2-m2-c3"],)
    param_names = ("instance",)

    def setup(self, name: str) -> None:
        warm("bnb")

    def track_nodes(self, name: str) -> int:
        runs = [solved(instance(name), "bnb", iterations=10**7, seed=seed) for seed in range(8)]
        if any(run.status != "optimal" for run in runs):
            raise RuntimeError(f"{name} was not proved")
        return round(mean(run.nodes for run in runs))
