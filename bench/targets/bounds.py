"""The verified gaps of `auto`, and what its certificates cost."""

import json
import time

import numpy as np
import psutil

import aircran

from ..common import solved, warm
from .measuring import FIRST_SEED, fresh, row

# RRHs, antennas of each, and the bits per antenna of each draw.
ROWS = (
    (3, 8, (1, 1, 1)),
    (3, 8, (2, 2, 2)),
    (3, 8, (3, 3, 3)),
    (3, 8, (4, 4, 4)),
    (3, 8, (5, 6, 8)),
    (24, 1, (2, 2, 2)),
    (24, 1, (4, 4, 4)),
    (24, 1, (6, 6, 6)),
)


def gaps(rows: tuple = ROWS) -> None:
    """The time beyond the method's own is that of the check, which `solve` always makes."""
    warm("auto")
    row("antennas", "bits", "gaps %", "median %", "worst check s", "largest MB", "process MB")
    for rrhs, antennas, levels in rows:
        found, checks, sizes = [], [], []
        for draw, bits in enumerate(levels):
            size = {"rrhs": rrhs, "antennas": antennas, "bits_per_antenna": bits}
            case, began = aircran.generate(seed=FIRST_SEED + draw, **size), time.perf_counter()
            run = solved(case, "auto", time_limit=120.0)
            checks.append(time.perf_counter() - began - run.seconds)
            sizes.append(len(json.dumps(run.certificate)) / 1e6)
            found.append(100 * run.gap)
        memory = psutil.Process().memory_info().rss / 1e6
        listed = ", ".join(f"{gap:.3g}" for gap in found)
        row(f"{rrhs}x{antennas}", levels, listed, np.median(found), max(checks), max(sizes), memory)


def few_devices() -> None:
    row("devices", "antennas", "bits", "proved in 10 s", "median s", "worst s", "worst gap %")
    runs = [
        solved(c, "auto", time_limit=10.0)
        for c in fresh(30, devices=6, rrhs=2, antennas=2, bits_per_antenna=1)
    ]
    proved, seconds = sum(run.status == "optimal" for run in runs), [run.seconds for run in runs]
    row(
        6,
        "2x2",
        1,
        f"{proved} of {len(runs)}",
        np.median(seconds),
        max(seconds),
        100 * max(run.gap for run in runs),
    )


def tree_threads() -> None:
    """Both runs aim at the same gaps at first, but two threads get further."""
    warm("sdr")
    row("antennas", "bits", "nodes, one thread", "two threads", "ratio of nodes per second")
    for rrhs, antennas, bits in ((3, 8, 2), (24, 1, 2)):
        (case,) = fresh(1, rrhs=rrhs, antennas=antennas, bits_per_antenna=bits)
        one, two = (solved(case, "sdr", time_limit=20.0, threads=n) for n in (1, 2))
        rates = [run.nodes / run.seconds for run in (one, two)]
        row(f"{rrhs}x{antennas}", bits, one.nodes, two.nodes, rates[1] / rates[0])
