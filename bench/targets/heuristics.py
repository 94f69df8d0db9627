"""The paper's scheme and `search`, at the paper's size."""

import numpy as np
from scipy.stats import bootstrap

from ..common import solved, solver_microseconds, step_microseconds
from .measuring import fresh, row

BACK_ENDS = ("paper-highs", "paper-clarabel", "paper-ecos", "paper-scs", "paper-mosek")
RESTARTING = "paper[starts=1000000]"  # more than any time limit here allows
TIE = 1e-4


def steps() -> None:
    """Equal work: 300 steps on each of 30 instances. Ratios are taken instance by instance."""
    times = {method: [] for method in ("paper", *BACK_ENDS)}
    for case in fresh(30):
        for method, own in times.items():  # in turn, so that a slow spell slows them all
            run = solved(case, method, iterations=300)
            if run.status != "unavailable":
                own.append((step_microseconds(run), solver_microseconds(run)))
    paper = np.array(times["paper"])[:, :1]
    row("method", "median us per step", "in the solver", "times paper", "solver alone, times paper")
    row("paper", np.median(paper), "", 1, "")
    for method in BACK_ENDS:
        if own := times[method]:
            row(method, *map(round, np.median(own, axis=0)), *np.median(own / paper, axis=0))


def search() -> None:
    """The best design is that of any run here, `auto` for 10 s with another seed among them."""
    columns = "mean excess in 1 s %", "worst %", "paper: median excess %", "worst %"
    row("bits", *columns, "worse than paper in its time", "auto: median gap %", "worst %")
    for bits in (2, 4):
        ours, theirs, gaps, losses = [], [], [], 0
        for case in fresh(30, bits_per_antenna=bits):
            paper, short = solved(case, "paper"), solved(case, "search", time_limit=1.0)
            hurried = solved(case, "search", time_limit=paper.seconds)
            long = solved(case, "auto", time_limit=10.0, seed=1)
            best = min(each.mse for each in (short, hurried, long))
            ours.append(100 * (short.mse / best - 1))
            theirs.append(100 * (paper.mse / best - 1))
            gaps.append(100 * long.gap)
            losses += hurried.mse > paper.mse
        excesses = np.mean(ours), max(ours), np.median(theirs), max(theirs)
        row(bits, *excesses, f"{losses} of {len(ours)}", np.median(gaps), max(gaps))


def starts() -> None:
    """What is left of the lead of `search` when the paper's scheme restarts for the same second.

    The lead is the share by which the mean MSE of `search` is lower, with a 95% bootstrap interval.
    """
    row("bits", "lead over paper %", "over paper[starts] %", "its interval", "wins, ties, losses")
    for bits in (2, 4, 6):
        cases = fresh(30, bits_per_antenna=bits)
        once = np.array([solved(case, "paper").mse for case in cases])
        ours, often = np.transpose(
            [
                [solved(case, name, time_limit=1.0).mse for name in ("search", RESTARTING)]
                for case in cases
            ]
        )
        low, high = bootstrap(
            (ours, often), _lead, paired=True, method="percentile", random_state=0
        ).confidence_interval
        wins, losses = np.sum(ours < often * (1 - TIE)), np.sum(often < ours * (1 - TIE))
        record = f"{wins}, {len(cases) - wins - losses}, {losses}"
        row(bits, _lead(ours, once), _lead(ours, often), f"{low:.3g} to {high:.3g}", record)


def _lead(ours: np.ndarray, theirs: np.ndarray) -> float:
    return 100 * (1 - ours.mean() / theirs.mean())
