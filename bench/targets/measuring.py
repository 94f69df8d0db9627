"""Fresh instances, and whole processes with their time and memory."""

import subprocess
import sys
import time
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import psutil

import aircran

FIRST_SEED = 9000


def fresh(count: int, first_seed: int = FIRST_SEED, **scenario: Any) -> list[aircran.Instance]:
    return [aircran.generate(seed=first_seed + i, **scenario) for i in range(count)]


def process(*words: object, env: Mapping[str, str] | None = None) -> tuple[float, float]:
    """Seconds and peak resident megabytes of one aircran command, without its children."""
    command, quiet = [sys.executable, "-m", "aircran", *map(str, words)], subprocess.DEVNULL
    began, peak = time.perf_counter(), 0
    with psutil.Popen(command, stdout=quiet, stderr=quiet, env=env) as running:
        while running.poll() is None:
            with suppress(psutil.Error):
                peak = max(peak, running.memory_info().rss)
            time.sleep(0.005)
    if running.returncode:
        raise RuntimeError(f"{command} failed")
    return time.perf_counter() - began, peak / 1e6


def row(*cells: object) -> None:
    print(*(f"{c:.3g}" if isinstance(c, float) else c for c in cells), sep=" | ", flush=True)
