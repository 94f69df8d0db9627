"""The report's figures. Each is None when the study has nothing to show in it."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure

from ..gap_split import STEPS
from ..markup.table import counted
from ..plotting.comparison import POINTS, draw_excess, draw_profile, draw_shares
from ..study import Run
from .analysis import Analysis, common_ground
from .back_ends import outside_back_ends
from .case import Case
from .losses import mean_steps, sound_splits
from .measures import (
    NEAR,
    excess_at,
    performance_ratios,
    progress,
    seconds_to_close,
    seconds_to_near,
)
from .runs import in_prose

MAX_LINES = 7  # beyond which the back ends are left to their own table


class Chart(NamedTuple):
    name: str  # of its files
    title: str
    note: str
    figure: Figure


def steps_chart(analysis: Analysis) -> Chart | None:
    splits = {suite: sound_splits(cases) for suite, cases in analysis.suites.items()}
    if not (means := {suite: mean_steps(each) for suite, each in splits.items() if each}):
        return None
    shares = {step: [each[step] or 0.0 for each in means.values()] for step in STEPS}
    if all(each["unproved"] is None for each in means.values()):
        del shares["unproved"]
    figure = draw_shares("share of Algorithm 1's MSE", [*means], shares)
    return Chart("steps", "", "The five steps, as means over each suite.", figure)


def proof_profile(analysis: Analysis) -> Chart | None:
    methods = analysis.methods_with("mse", "lower_bound", "seconds")
    return _profile(analysis, methods, seconds_to_close, "proof-profile", "prove or solve")


def design_profile(analysis: Analysis) -> Chart | None:
    goal = f"a design within {NEAR:.0%} of the best"
    return _profile(
        analysis, analysis.methods_with("mse", "seconds"), seconds_to_near, "design-profile", goal
    )


def _compared(analysis: Analysis, methods: list[str]) -> tuple[list[str], list[Case], str]:
    """The methods that ran all of the common ground, that ground, and a sentence on both."""
    if len(methods) > MAX_LINES:
        outside = outside_back_ends(analysis)
        methods = [method for method in methods if method not in outside]
    cases = common_ground(analysis.cases, methods)
    complete = [method for method in methods if all(method in case.runs for case in cases)]
    sentence = f"Over {counted(len(cases), 'instance')}"
    if others := [in_prose(method) for method in methods if method not in complete]:
        sentence += f", without the methods that did not run them all ({', '.join(others)})"
    return complete, cases, f"{sentence}."


def _profile(
    analysis: Analysis,
    methods: list[str],
    seconds: Callable[[Case, Run], float],
    name: str,
    goal: str,
) -> Chart | None:
    methods, cases, scope = _compared(analysis, methods)
    times = [[np.median([seconds(c, run) for run in c.runs[m]]) for c in cases] for m in methods]
    if len(methods) < 2 or not np.isfinite(times).any():
        return None
    ratios = dict(zip(map(in_prose, methods), performance_ratios(np.array(times)), strict=True))
    note = (
        f"{scope} Higher is better: the left end of this Dolan-Moré profile shows how often a "
        "method is fastest, the right how often it succeeds. A method with no trace counts from "
        "the end of its run."
    )
    figure = draw_profile(ratios, [*map(in_prose, analysis.methods)])
    return Chart(name, f"Performance profile: time to {goal}", note, figure)


def quality_over_time(analysis: Analysis) -> Chart | None:
    methods, cases, scope = _compared(analysis, analysis.methods_with("mse", "seconds"))
    runs = {m: [(case, run) for case in cases for run in case.runs[m]] for m in methods}
    runs = {m: pairs for m, pairs in runs.items() if all(progress(*pair) for pair in pairs)}
    seen = [t for pairs in runs.values() for pair in pairs for t, _ in progress(*pair)]
    if not seen:
        return None
    times = np.geomspace(max(min(seen), 1e-5), 2 * max(*seen, 1e-4), POINTS)
    curves = {
        in_prose(method): np.maximum(np.mean([excess_at(*pair, times) for pair in pairs], 0), 0.0)
        for method, pairs in runs.items()
    }
    note = (
        f"{scope} A method's line begins once all its runs have a design, so one that ever failed "
        "has none. Points before a run's end are from the method's own trace."
    )
    figure = draw_excess(times, curves, [*map(in_prose, analysis.methods)])
    return Chart("quality-over-time", "Quality over time", note, figure)
