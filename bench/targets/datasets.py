"""The figures of docs/learning.md. Seconds are those of the processor, in all processes."""

import os
import tempfile
from pathlib import Path

import numpy as np

from aircran.datasets import load_dataset

from .measuring import FIRST_SEED, process, row

TINY = ("--devices", 2, "--rrhs", 1, "--antennas", 2)
CHEAPEST = ("--method", "channel-inversion")
LABELLED = 100  # samples at the paper's size
EFFORTS, REFERENCE_EFFORT = (1, 5, 20, 100), 1000


def _cost(*words: object) -> tuple[float, float]:
    before = os.times()
    _, megabytes = process(*words)
    after = os.times()
    return sum(after[2:4]) - sum(before[2:4]), megabytes


def growth() -> None:
    row("samples", "seconds", "MB")
    for count in (1, 10_000, 100_000):  # the first compiles
        with tempfile.TemporaryDirectory() as folder:
            out = Path(folder, "data.h5")
            row(count, *_cost("dataset", *TINY, *CHEAPEST, "--count", count, "--out", out))


def labels() -> None:
    """Without the start of the command, which a data set of one sample measures."""

    def labelled(count: int, iterations: int) -> tuple[float, np.ndarray]:
        with tempfile.TemporaryDirectory() as folder:
            out = Path(folder, "data.h5")
            options = ("--count", count, "--seed", FIRST_SEED, "--iterations", iterations)
            return _cost("dataset", *options, "--out", out)[0], load_dataset(out).mse

    labelled(1, 1)  # which compiles
    start, _ = labelled(1, 1)
    runs = {effort: labelled(LABELLED, effort) for effort in (*EFFORTS, REFERENCE_EFFORT)}
    best = np.min([mse for _, mse in runs.values()], axis=0)
    row("iterations", "labels per second", "mean excess %", "worst excess %")
    for effort, (seconds, mse) in runs.items():
        excess = 100 * (mse / best - 1)
        row(effort, (LABELLED - 1) / (seconds - start), excess.mean(), excess.max())


def scoring() -> None:
    """10,000 predictions at the paper's size, in single precision."""
    with tempfile.TemporaryDirectory() as folder:
        out, predictions = Path(folder, "data.h5"), Path(folder, "predictions.npz")
        process("dataset", *CHEAPEST, "--count", 10_000, "--out", out)
        data = load_dataset(out)
        single = {key: getattr(data, key).astype(np.complex64) for key in ("transmit", "receive")}
        np.savez(predictions, bits=data.bits, **single)
        row("command", "seconds", "MB")
        row("score", *_cost("score", predictions, "--instances", out))
        row("score --out", *_cost("score", predictions, "--instances", out, "--out", folder))
