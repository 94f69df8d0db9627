"""The verified gaps of `auto`, and what its certificates cost."""

import json
import math
import time

import numpy as np
import psutil

import aircran

from ..common import solved, warm
from .measuring import FIRST_SEED, fresh, row
from .released import released_runs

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
# Devices, RRHs and antennas of each.
SMALL_SIZES = (
    (2, 2, 2),
    (3, 2, 2),
    (4, 2, 2),
    (4, 3, 8),
    (5, 2, 4),
    (6, 2, 2),
    (7, 2, 4),
    (8, 2, 2),
    (8, 3, 8),
)
AGAINST_RELEASE = (
    ((15, 3, 8), "sdr", {"iterations": 6}, 12),
    ((15, 24, 1), "sdr", {"iterations": 6}, 8),
    ((50, 10, 8), "sdr", {"iterations": 20}, 2),
    ((10, 2, 4), "auto", {"time_limit": 10.0}, 8),
    ((12, 2, 4), "auto", {"time_limit": 10.0}, 8),
    ((12, 3, 8), "auto", {"time_limit": 10.0}, 4),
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
    """The sizes of the library's `tiny` and `small` suites, and one beyond them."""
    row("devices", "antennas", "proved in 10 s", "median s", "worst s", "worst gap %")
    for devices, rrhs, antennas in SMALL_SIZES:
        runs = [solved(c, "auto", time_limit=10.0) for c in _mixed(30, devices, rrhs, antennas)]
        proved = sum((run.status, run.bound) == ("optimal", "verified") for run in runs)
        seconds, worst = [run.seconds for run in runs], 100 * max(run.gap for run in runs)
        row(
            devices,
            f"{rrhs}x{antennas}",
            f"{proved} of 30",
            np.median(seconds),
            max(seconds),
            worst,
        )


def beside_release() -> None:
    """Each pair of runs has the same instance and limits. A release's bound may be only claimed."""
    titles = "mean gap %", "release's", "release's verified", "seconds", "release's"
    row("devices", "antennas", "limit", "draws", *titles)
    for size, method, limits, draws in AGAINST_RELEASE:
        cases = _mixed(draws, *size)
        theirs = released_runs("2cff5e5", cases, method, limits)
        ours = [solved(case, method, **limits) for case in cases]
        best = [
            min(solved(case, "search", iterations=3000).mse, run.mse or math.inf)
            for case, run in zip(cases, ours, strict=True)
        ]
        verified = [aircran.check(*pair).certified or 0 for pair in zip(cases, theirs, strict=True)]
        bounds = [run.certified for run in ours], [run.lower_bound for run in theirs], verified
        gaps = 100 * np.mean(1 - np.array(bounds) / best, axis=1)
        seconds = [sum(run.seconds for run in runs) for runs in (ours, theirs)]
        row(size[0], f"{size[1]}x{size[2]}", f"{method} {limits}", draws, *gaps, *seconds)


def _mixed(count: int, devices: int, rrhs: int, antennas: int) -> list[aircran.Instance]:
    """With 2, 4, 3 and 6 bits in turn."""
    size = {"devices": devices, "rrhs": rrhs, "antennas": antennas}
    levels = (2, 4, 3, 6)
    return [
        aircran.generate(seed=FIRST_SEED + i, bits_per_antenna=levels[i % 4], **size)
        for i in range(count)
    ]


def tree_threads() -> None:
    """Both runs aim at the same gaps at first, but two threads get further."""
    warm("sdr")
    row("antennas", "bits", "nodes, one thread", "two threads", "ratio of nodes per second")
    for rrhs, antennas, bits in ((3, 8, 2), (24, 1, 2)):
        (case,) = fresh(1, rrhs=rrhs, antennas=antennas, bits_per_antenna=bits)
        one, two = (solved(case, "sdr", time_limit=20.0, threads=n) for n in (1, 2))
        rates = [run.nodes / run.seconds for run in (one, two)]
        row(f"{rrhs}x{antennas}", bits, one.nodes, two.nodes, rates[1] / rates[0])
