"""What the referee itself costs."""

import os
import tempfile
from pathlib import Path
from statistics import median

from .measuring import process, row

IDLE = (
    "from aircran import Design\nidle = lambda instance, limits: Design([0] * 2, [0] * 4, [1] * 4)"
)


def study() -> None:
    """A method that does nothing, so that all the time is overhead, start-up included."""
    row("runs", "ms per run", "MB")
    for runs in (1000, 10_000):
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "m.py").write_text(IDLE)
            options = ["--methods", f"{folder}/m.py:idle", "--seeds", runs, "--out", folder]
            seconds, megabytes = process("run", "tiny-k2-r2-m2-c3-1", *options)
        row(runs, 1e3 * seconds / runs, megabytes)


def start_up() -> None:
    row("command", "seconds", "MB")
    solve = ["solve", "paper-c4-1", "--iterations", 1, "--method"]
    with tempfile.TemporaryDirectory() as folder:
        env = os.environ | {"NUMBA_CACHE_DIR": folder}
        row("first auto, which compiles everything", *process(*solve, "auto", env=env))
        for words in (["--help"], ["solve", "paper-c4-1", "--method", "paper"]):
            runs = [process(*words, env=env) for _ in range(7)]
            row(" ".join(words), *map(median, zip(*runs, strict=True)))
