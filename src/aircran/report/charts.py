"""The report's figures. Each is None when the study has nothing to show in it."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from ..markup import plot_label
from ..plotting import COLOURS, legend_below, line_style, new_figure
from ..study import Run
from .analysis import Analysis, Case
from .measures import (
    NEAR,
    excess_at,
    performance_ratios,
    progress,
    seconds_to_near,
    seconds_to_proof,
)
from .table import Table


class Chart(NamedTuple):
    name: str  # of its files
    title: str
    note: str
    figure: Figure


def _label(name: str) -> str:
    return plot_label(name if len(name) <= 28 else "..." + name[-25:])


def steps_chart(steps: Table) -> Chart | None:
    if not steps.rows:
        return None
    figure, axes = new_figure("share of the scheme's MSE", "", 1.9 + 0.45 * len(steps.rows))
    places, left = np.arange(len(steps.rows)), np.zeros(len(steps.rows))
    for index, column in enumerate(steps.columns[2:]):
        widths = np.array([row[2 + index] or 0.0 for row in steps.rows], float)
        colour = "#bbbbbb" if column.title == "unproved" else COLOURS[index]
        axes.barh(places, widths, left=left, color=colour, label=column.title)
        left = left + widths
    axes.set_yticks(places, [_label(str(row[0])) for row in steps.rows])
    axes.set_xlim(0, max(1.05 * left.max(), 0.01))
    axes.invert_yaxis()
    axes.xaxis.set_major_formatter(PercentFormatter(1.0))
    legend_below(figure)
    return Chart("steps", "", "The five steps, as means over each suite.", figure)


def proof_profile(analysis: Analysis) -> Chart | None:
    methods = analysis.methods_with("mse", "lower_bound")
    return _profile(analysis, methods, seconds_to_proof, "proof-profile", "a proof")


def design_profile(analysis: Analysis) -> Chart | None:
    goal = f"a design within {NEAR:.0%} of the best"
    return _profile(
        analysis, analysis.methods_with("mse", "seconds"), seconds_to_near, "design-profile", goal
    )


def _profile(
    analysis: Analysis,
    methods: list[str],
    seconds: Callable[[Case, Run], float],
    name: str,
    goal: str,
) -> Chart | None:
    cases = analysis.shared(methods)
    if len(methods) < 2 or not cases:
        return None
    ratios = performance_ratios(
        np.array(
            [[np.median([seconds(c, run) for run in c.runs[m]]) for c in cases] for m in methods]
        )
    )
    widest = 2 * ratios[np.isfinite(ratios)].max(initial=5.0)
    figure, axes = new_figure("time, as a multiple of the fastest method's", "share of instances")
    for method, row in zip(methods, ratios, strict=True):
        edges = np.concatenate(([1.0], np.sort(row[np.isfinite(row)]), [widest]))
        shares = (row <= edges[:, None]).mean(axis=1)
        style = line_style(analysis.methods.index(method))
        axes.step(edges, shares, where="post", label=_label(method), **style)
    axes.set(xscale="log", xlim=(1, widest), ylim=(-0.02, 1.02))
    axes.yaxis.set_major_formatter(PercentFormatter(1.0))
    legend_below(figure)
    note = (
        f"Dolan-Moré profile over the {len(cases)} instances that all these methods ran. Higher is "
        "better: the left end shows how often a method is fastest, the right how often it succeeds."
    )
    note += " A method with no trace, such as scip, counts from the end of its run."
    return Chart(name, f"Performance profile: time to {goal}", note, figure)


def quality_over_time(analysis: Analysis) -> Chart | None:
    methods = analysis.methods_with("mse", "seconds")
    cases = analysis.shared(methods)
    runs = {m: [(case, run) for case in cases for run in case.runs[m]] for m in methods}
    seen = [t for pairs in runs.values() for pair in pairs for t, _ in progress(*pair)]
    if not seen:
        return None
    times = np.geomspace(max(min(seen), 1e-5), 1.2 * max(*seen, 1e-4), 120)
    figure, axes = new_figure("seconds", "mean excess")
    for method, pairs in runs.items():
        curve = np.mean([excess_at(case, run, times) for case, run in pairs], axis=0)
        style = line_style(analysis.methods.index(method))
        axes.step(times, np.maximum(curve, 0.0), where="post", label=_label(method), **style)
    axes.set_xscale("log")
    axes.set_yscale("symlog", linthresh=1e-3, linscale=0.5)
    axes.set_ylim(bottom=-1e-4)
    axes.yaxis.set_major_formatter(lambda value, _: f"{100 * value:g}%")
    legend_below(figure)
    note = (
        f"Over the {len(cases)} instances that all these methods ran. A line begins once all its "
        "runs have a design; points before a run's end are from the method's own trace."
    )
    return Chart("quality-over-time", "Quality over time", note, figure)
