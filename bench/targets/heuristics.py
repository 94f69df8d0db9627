"""The paper's scheme, `search` and `sdr`."""

import tempfile
from pathlib import Path

import numpy as np

import aircran

from ..common import solved
from .measuring import fresh, process, row


def _step_us(solution: aircran.Solution) -> float:
    return 1e6 * (solution.seconds - solution.build_seconds) / solution.iterations


def steps() -> None:
    row("method", "median us per step", "times paper")
    base = None
    for method in ("paper", "paper-highs", "paper-ecos", "paper-clarabel", "paper-scs"):
        runs = [solved(case, method, iterations=300) for case in fresh(5)]
        if runs[0].mse:
            step = float(np.median([*map(_step_us, runs)]))
            base = base or step
            row(method, round(step, 1), round(step / base))


def search() -> None:
    """The best is that of 1 s, of paper's time, and of two runs of 5 s with other seeds."""
    row(
        "bits",
        "mean excess %",
        "worst %",
        "paper: median excess %",
        "worst %",
        "worse than paper in its time",
    )
    for bits, count in ((2, 20), (3, 6), (4, 6), (6, 6)):
        ours, theirs, losses = [], [], 0
        for case in fresh(count, bits_per_antenna=bits):
            paper, short = solved(case, "paper"), solved(case, "search", time_limit=1.0)
            hurried = solved(case, "search", time_limit=paper.seconds)
            long = [solved(case, "search", time_limit=5.0, seed=seed) for seed in (1, 2)]
            best = min(each.mse for each in (short, hurried, *long))
            ours.append(100 * (short.mse / best - 1))
            theirs.append(100 * (paper.mse / best - 1))
            losses += hurried.mse > paper.mse
        row(bits, np.mean(ours), max(ours), np.median(theirs), max(theirs), f"{losses} of {count}")


def large() -> None:
    """150 devices and 30 x 8 antennas: ten times the paper's size."""
    row(
        "bits",
        "paper s",
        "us per step",
        "search 10 s / paper",
        "search MB",
        "sdr s",
        "sdr gap %",
        "sdr MB",
    )
    for case in (
        c for bits in (2, 4) for c in fresh(2, devices=150, rrhs=30, bits_per_antenna=bits)
    ):
        paper, results, peaks = solved(case, "paper"), [], []
        with tempfile.TemporaryDirectory() as folder:
            source, out = Path(folder, "i.json"), Path(folder, "s.json")
            aircran.save(case, source)
            for method in ("search", "sdr"):
                peaks.append(process("solve", source, "--method", method, "--out", out)[1])
                results.append(aircran.load_solution(out))
        found, bound = results
        gap = 100 * (1 - bound.lower_bound / found.mse)
        bits = case.meta["scenario"]["bits_per_antenna"]
        row(
            bits,
            paper.seconds,
            round(_step_us(paper)),
            found.mse / paper.mse,
            peaks[0],
            bound.trace[0].seconds,
            gap,
            peaks[1],
        )


def sdr() -> None:
    row(
        "bits",
        "plain: median gap %",
        "worst s",
        "chain: median gap %",
        "worst gap %",
        "median s",
        "worst s",
    )
    for bits, count in ((2, 11), (4, 11), (6, 5)):
        table = []
        for case in fresh(count, bits_per_antenna=bits):
            best, bound = (
                solved(case, "search", time_limit=1.0).mse,
                solved(case, "sdr", time_limit=60.0),
            )
            plain = bound.trace[0]
            gaps = 100 * (1 - np.array([plain.lower_bound, bound.lower_bound]) / best)
            table.append([gaps[0], plain.seconds, gaps[1], bound.seconds])
        middle, worst = np.median(table, axis=0), np.max(table, axis=0)
        row(bits, middle[0], worst[1], middle[2], worst[2], middle[3], worst[3])
