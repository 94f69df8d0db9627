"""Designs and bounds for 50 to 400 devices, with an RRH of 8 antennas for every five."""

import json
import tempfile
import time
from pathlib import Path

import numpy as np

import aircran
from aircran.formulations.kernels.problem import Point, from_design, scale
from aircran.formulations.search.walker import Walker
from aircran.formulations.search.workspace import make_network

from ..common import solved, warm
from .measuring import fresh, process, row
from .released import released_runs

BITS = (2, 4)
FIRST_SEED = 9100  # at these sizes, results from seed 9000 on have shaped `search`


def networks(count: int, devices: int, bits: int) -> list[aircran.Instance]:
    return fresh(count, FIRST_SEED, devices=devices, rrhs=devices // 5, bits_per_antenna=bits)


def designs() -> None:
    """100 devices. The runs of the first release take half an hour."""
    warm("search")
    row("bits", "MSE of 107d593 in 300 s", "today in 10 s", "ratio")
    for bits in BITS:
        for case in networks(3, 100, bits):
            then, now = (
                released_runs("107d593", [case], "search", {"time_limit": 300})[0],
                solved(case, "search", time_limit=10.0),
            )
            row(bits, f"{then.mse:.5f}", f"{now.mse:.5f}", now.mse / then.mse)


def seeds(sizes: tuple[int, ...] = (100, 200)) -> None:
    warm("search")
    row("devices", "bits", "best MSE of five seeds of 60 s", "each above it, %")
    for devices in sizes:
        for bits in BITS:
            (case,) = networks(1, devices, bits)
            found = [solved(case, "search", time_limit=60.0, seed=seed).mse for seed in range(5)]
            above = ", ".join(f"{100 * (mse / min(found) - 1):.1f}" for mse in found)
            row(devices, bits, f"{min(found):.5f}", above)


def kicks() -> None:
    """The walk alone, and then whole commands of 8 s with one thread and with two."""
    warm("search")
    row("devices", "bits", "us a kick", "MB", "two threads: times the iterations", "times the MSE")
    for bits in BITS:
        for devices in (50, 100, 200, 400):
            (case,), runs = networks(1, devices, bits), []
            with tempfile.TemporaryDirectory() as folder:
                source, out = Path(folder, "i.json"), Path(folder, "s.json")
                aircran.save(case, source)
                for threads in (1, 2):
                    limits = ("--time-limit", 8, "--threads", threads)
                    _, peak = process("solve", source, "--method", "search", *limits, "--out", out)
                    runs.append(aircran.load_solution(out))
            (one, two), each = runs, round(_kick_microseconds(case, runs[0].design))
            row(devices, bits, each, peak, two.iterations / one.iterations, two.mse / one.mse)


def _kick_microseconds(case: aircran.Instance, design: aircran.Design, count: int = 8000) -> float:
    problem, alarm = scale(case), np.zeros(1, np.int64)
    start = Point(*from_design(case, design), aircran.check(case, design).mse)
    walker = Walker(make_network(problem), seed=0)
    walker.walk(start, 1, alarm)
    made, began = 0, time.perf_counter()
    while made < count:
        made += walker.walk(start, count - made, alarm)
    return 1e6 * (time.perf_counter() - began) / count


def gaps(sizes: tuple[int, ...] = (50, 100)) -> None:
    """`auto` in 120 s. The time beyond its own is that of the check, which `solve` always makes."""
    warm("auto")
    row("devices", "bits", "MSE", "plain bound's gap %", "verified gap %", "check s", "MB")
    for devices in sizes:
        for bits in BITS:
            for case in networks(2, devices, bits):
                began = time.perf_counter()
                run = solved(case, "auto", time_limit=120.0)
                check = time.perf_counter() - began - run.seconds
                plain = next(point.lower_bound for point in run.trace if point.lower_bound)
                size = len(json.dumps(run.certificate)) / 1e6
                gaps = 100 * (1 - plain / run.mse), 100 * run.gap
                row(devices, bits, f"{run.mse:.5f}", *gaps, check, size)
