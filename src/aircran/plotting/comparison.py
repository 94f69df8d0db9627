"""Figures that compare methods or suites."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from ..arrays import Floats
from .style import house_style, label, legend_below, line_style, new_figure, plain_log_ticks

POINTS = 400  # on a staircase
MARKS = 5  # on a line
# Light and dark in turn, so that neighbours stay apart in grey.
_FILLS = (("#003f63", ""), ("#f0c060", ""), ("#009e73", ""), ("#f3b896", "////"), ("white", ""))


@house_style()
def draw_shares(title: str, names: Sequence[str], shares: Mapping[str, Sequence[float]]) -> Figure:
    """A bar for each name, with up to five parts end to end."""
    labels = [label(name, 18) for name in names]
    lines = max(each.count("\n") + 1 for each in labels)
    figure, axes = new_figure(title, "", 0.55 + (0.12 + 0.12 * lines) * len(names))
    places, left = np.arange(len(names)), np.zeros(len(names))
    for (part, widths), (colour, hatch) in zip(shares.items(), _FILLS, strict=False):
        axes.barh(places, widths, 0.7, left, color=colour, hatch=hatch, label=part, ec="k", lw=0.4)
        left = left + widths
    axes.set_yticks(places, labels)
    axes.set(xlim=(0, max(1.05 * left.max(), 0.01)), ylim=(len(names) - 0.4, -0.6))
    axes.grid(visible=False, axis="y")
    axes.xaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
    axes.xaxis.set_major_formatter(lambda value, _: f"{100 * value:g}%")
    legend_below(figure)
    return figure


@house_style()
def draw_profile(ratios: Mapping[str, Floats], order: Sequence[str]) -> Figure:
    """Dolan and More's profile. A method's place in `order` fixes the look of its line."""
    every = np.concatenate([*ratios.values()])
    edges = np.geomspace(1, 2 * every[np.isfinite(every)].max(initial=5.0), POINTS)
    figure, axes = new_figure("time, as a multiple of the fastest method's", "share of instances")
    shares = {name: (row <= edges[:, None]).mean(axis=1) for name, row in ratios.items()}
    _staircases(axes, edges, shares, order)
    axes.set_ylim(-0.03, 1.03)
    axes.yaxis.set_major_formatter(PercentFormatter(1.0))
    legend_below(figure)
    return figure


@house_style()
def draw_excess(seconds: Floats, excess: Mapping[str, Floats], order: Sequence[str]) -> Figure:
    """Each method's excess at these times, which are evenly spaced on a logarithmic axis."""
    figure, axes = new_figure("seconds", "mean excess")
    axes.set_yscale("symlog", linthresh=1e-3, linscale=0.5)
    _staircases(axes, seconds, excess, order)
    axes.set_ylim(-2e-4, max(axes.get_ylim()[1], 0.012))
    axes.yaxis.set_major_formatter(lambda value, _: f"{100 * value:g}%")
    legend_below(figure)
    return figure


def _staircases(axes: Axes, x: Floats, lines: Mapping[str, Floats], order: Sequence[str]) -> None:
    """The marks are staggered, so that lines which coincide can all be seen."""
    gap = len(x) // MARKS
    for index, (name, y) in enumerate(lines.items()):
        marks = (gap * (2 * index + 1) // (2 * len(lines)), gap)
        style = line_style(order.index(name))
        axes.step(x, y, where="post", label=label(name), markevery=marks, **style)
    axes.set(xscale="log", xlim=(x[0], x[-1]))
    plain_log_ticks(axes.xaxis)
