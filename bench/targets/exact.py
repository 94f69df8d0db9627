"""`bnb`, by itself and beside SCIP."""

import numpy as np

from ..common import solved
from .measuring import fresh, row

# Devices, RRHs, antennas, bits per antenna, and instances for each number of bits.
SIZES = (
    (3, 3, 8, (2, 3, 4, 6), 5),
    (5, 2, 4, (2, 3, 4, 6), 5),
    (6, 2, 2, (2, 3, 4, 6), 5),
    (8, 2, 2, (2, 3, 4, 6), 3),
    (10, 2, 4, (2, 3, 4), 3),
    (8, 3, 8, (2, 4), 2),
    (12, 2, 4, (4,), 3),
    (12, 3, 8, (4,), 2),
    (5, 2, 2, (1,), 4),
    (6, 2, 2, (1,), 2),
)


def frontier() -> None:
    row("devices", "antennas", "bits", "solved in 60 s", "median s", "worst s", "worst gap %")
    for devices, rrhs, antennas, levels, count in SIZES:
        size = {"devices": devices, "rrhs": rrhs, "antennas": antennas}
        cases = [case for bits in levels for case in fresh(count, bits_per_antenna=bits, **size)]
        runs = [solved(case, "bnb", time_limit=60.0) for case in cases]
        closed, seconds = sum(r.status == "optimal" for r in runs), [r.seconds for r in runs]
        worst_gap = 100 * max(run.gap for run in runs)
        row(
            devices,
            f"{rrhs}x{antennas}",
            levels,
            f"{closed} of {len(runs)}",
            np.median(seconds),
            max(seconds),
            worst_gap,
        )


def scip() -> None:
    """Where SCIP is stopped at its limit, the ratio is too low."""
    row(
        "method",
        "devices",
        "limit s",
        "solved",
        "median s",
        "worst s",
        "bnb median ms",
        "least ratio",
        "median ratio",
    )
    for method, devices, limit, count in (
        ("scip", 2, 20.0, 4),
        ("scip-literal", 2, 20.0, 1),
        ("scip", 3, 30.0, 3),
    ):
        size = {"devices": devices, "rrhs": 2, "antennas": 2}
        cases = [case for bits in (2, 3, 4) for case in fresh(count, bits_per_antenna=bits, **size)]
        theirs = [solved(case, method, time_limit=limit) for case in cases]
        slow, fast = np.array(
            [[t.seconds, solved(c, "bnb").seconds] for t, c in zip(theirs, cases, strict=True)]
        ).T
        closed = f"{sum(run.status == 'optimal' for run in theirs)} of {len(cases)}"
        ratios = slow / fast
        row(
            method,
            devices,
            limit,
            closed,
            np.median(slow),
            slow.max(),
            1e3 * np.median(fast),
            round(ratios.min()),
            round(np.median(ratios)),
        )


def threads() -> None:
    row("instance", "one thread s", "two threads s", "ratio")
    shown = 0
    for case in fresh(16, devices=10, rrhs=2, antennas=4, bits_per_antenna=3):
        one = solved(case, "bnb")
        if one.seconds > 5:
            two = solved(case, "bnb", threads=2)
            row(case.name, one.seconds, two.seconds, one.seconds / two.seconds)
            if (shown := shown + 1) == 4:
                return
