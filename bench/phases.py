"""The tree of phases: how quick its nodes are, and how many a proof takes."""

import math
from statistics import geometric_mean

import aircran

from .common import pinned, solved, warm

DRAWS = ((0, "free"), (20, "exact"), (40, "free"))  # an SNR in dB, and an alignment


def draws(size: str) -> list[aircran.Instance]:
    devices, antennas = map(int, size.split("x"))
    shape = {"devices": devices, "rrhs": 1, "antennas": antennas, "bits_per_antenna": math.inf}
    return [
        aircran.generate(seed=seed, snr_db=snr_db, alignment=alignment, **shape)
        for seed, (snr_db, alignment) in enumerate(DRAWS)
    ]


@pinned
class PhaseNodes:
    version, unit = "1", "nodes/s"
    params, param_names = (["100x4", "50x8", "100x16"],), ("size",)

    def setup(self, size: str) -> None:
        warm("phases")

    def track_rate(self, size: str) -> float:
        """From the plain bound on, so that the search for a design is left out."""
        run = solved(draws(size)[1], "phases", iterations=1000)
        return run.nodes / (run.trace[-1].seconds - run.trace[0].seconds)


@pinned
class PhaseProof:
    version, unit = "1", "nodes"
    params, param_names = (["40x5", "30x8", "20x16"],), ("size",)

    def setup(self, size: str) -> None:
        warm("phases")

    def track_nodes(self, size: str) -> float:
        """A limit on iterations that is never reached makes the count repeatable."""
        runs = [solved(case, "phases", iterations=10**6) for case in draws(size)]
        return round(geometric_mean(run.nodes for run in runs))
