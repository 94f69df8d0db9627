"""Many devices on few antennas, with no quantiser: `auto`, and `phases` beside its rivals."""

import json
import math
import tempfile
import time
from itertools import product
from pathlib import Path

import numpy as np

import aircran

from ..common import solved
from .measuring import FIRST_SEED, process, row

# Devices, antennas, seconds and draws.
SIZES = (
    (20, 4, 1.0, 30),
    (40, 5, 1.0, 30),
    (100, 4, 1.0, 30),
    (30, 8, 10.0, 30),
    (20, 16, 10.0, 30),
    (50, 8, 120.0, 30),
    (30, 16, 120.0, 30),
    (100, 16, 120.0, 3),
)
RIVAL_SIZES = ((6, 2), (20, 4), (40, 5), (100, 4), (30, 8), (12, 8), (20, 16))
RIVAL_SECONDS = 20.0
SNRS_DB = (0, 20, 40, 10, 30)
ALIGNMENTS = ("free", "exact")


def draws(devices: int, antennas: int, count: int, iid: bool = True) -> list[aircran.Instance]:
    """They take the SNRs and the alignments in turn, so ten have every pair once.

    With path loss, each antenna stands at a place of its own.
    """
    rrhs = 1 if iid else antennas
    shape = {"devices": devices, "rrhs": rrhs, "antennas": antennas // rrhs}
    return [
        aircran.generate(
            seed=FIRST_SEED + i,
            bits_per_antenna=math.inf,
            snr_db=SNRS_DB[i % len(SNRS_DB)] if iid else None,
            alignment=ALIGNMENTS[i % len(ALIGNMENTS)],
            **shape,
        )
        for i in range(count)
    ]


def gaps() -> None:
    times = ("median s", "worst s", "median gap %", "worst gap %")
    row("channel", "size", "limit s", "proved", *times, "most check/solve", "most MB")
    for iid, (devices, antennas, limit, count) in product((True, False), SIZES):
        cases = draws(devices, antennas, count, iid)
        gap, seconds, checking, size = np.array([_checked(case, limit) for case in cases]).T
        proved = f"{(gap <= 1e-4).sum()} of {len(cases)}"
        spread = [f(each) for each in (seconds, 100 * gap) for f in (np.median, np.max)]
        name = "i.i.d." if iid else "path loss", f"{devices}x{antennas}"
        row(*name, limit, proved, *spread, (checking / seconds).max(), size.max())


def _checked(case: aircran.Instance, limit: float) -> tuple[float, float, float, float]:
    """The verified gap, the seconds of the solve and of the check, and the certificate's MB."""
    run, began = solved(case, "auto", time_limit=limit), time.perf_counter()
    if aircran.check(case, run).bound != "verified":
        raise RuntimeError(f"the bound of {case.name} is not verified")
    return run.gap, run.seconds, time.perf_counter() - began, len(json.dumps(run.certificate)) / 1e6


def rivals(count: int = 5) -> None:
    """Where a rival is stopped at the limit, its ratio to `phases` is too low."""
    row("size", "method", "proved", "median s", "median gap %", "median nodes", "median ratio")
    for devices, antennas in RIVAL_SIZES:
        cases, ours = draws(devices, antennas, count), None
        for method in ("phases", "phases[lu_liu=true]", "scip")[: 3 if devices <= 20 else 2]:
            runs = [solved(case, method, time_limit=RIVAL_SECONDS) for case in cases]
            seconds = np.array([run.seconds for run in runs])
            ours = seconds if ours is None else ours
            gap = [100 * (1.0 if run.gap is None else run.gap) for run in runs]
            medians = map(np.median, (seconds, gap, [r.nodes or 0 for r in runs], seconds / ours))
            proved = f"{sum(run.status == 'optimal' for run in runs)} of {count}"
            row(f"{devices}x{antennas}", method, proved, *medians)


def threads(count: int = 2) -> None:
    row("size", "nodes in 15 s", "with two threads", "ratio")
    for devices, antennas in ((100, 8), (100, 16)):
        for case in draws(devices, antennas, count):
            one, two = (solved(case, "phases", time_limit=15.0, threads=n).nodes for n in (1, 2))
            row(f"{devices}x{antennas}", one, two, two / one)


def memory(count: int = 1) -> None:
    """Of a run long enough to reach the limit on a certificate's size, and of its check."""
    row("solve s", "solve MB", "check s", "check MB", "file MB")
    for case in draws(100, 8, count):
        with tempfile.TemporaryDirectory() as folder:
            given, found = Path(folder, "instance.json"), Path(folder, "solution.json")
            aircran.save(case, given)
            flags = "--method", "phases", "--time-limit", 240, "--threads", 2, "--out", found
            solving = process("solve", given, *flags)
            row(*solving, *process("check", given, found), found.stat().st_size / 1e6)
