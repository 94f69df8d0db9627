"""Mean MSE against a swept parameter."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.transforms import offset_copy

from ..arrays import Floats
from .style import house_style, label, legend_below, line_style, new_figure, plain_log_ticks

MAX_TICKS = 10
SHIFT_POINTS, MAX_SPREAD_POINTS = 1.3, 9.0  # between neighbouring bars, and across all of them


class Series(NamedTuple):
    """A curve with its interval. NaN leaves a point out."""

    label: str
    mean: Floats
    low: Floats
    high: Floats
    is_bound: bool = False


@house_style()
def draw_sweep(
    title: str,
    values: Sequence[float],
    series: Sequence[Series],
    draws: int,
    mbps_per_unit: float | None = None,
) -> Figure:
    """Intervals are bars, which stand side by side around their point so that none is hidden.

    A last value of infinity is drawn one step past the others.
    """
    ticks = [f"{value:g}".replace("-", "\N{MINUS SIGN}").replace("inf", "∞") for value in values]
    if endless := np.isinf(values[-1]):
        *finite, _ = values
        step = np.diff(finite).mean() if len(finite) > 1 else 1.0
        values, mbps_per_unit = [*finite, max(finite, default=0.0) + step], None
    figure, axes = new_figure(title, f"mean MSE of {draws} draws, 95% interval", height=2.7)
    axes.set_yscale("log")
    designs = [each for each in series if not each.is_bound]
    spread = min(SHIFT_POINTS * (len(designs) - 1), MAX_SPREAD_POINTS)
    shifts = np.linspace(-spread / 2, spread / 2, len(designs))
    for each in series:  # a shifted bar does not count towards the limits
        for edge in (each.low, each.mean, each.high):
            axes.update_datalim(np.column_stack((values, edge))[edge > 0])
    axes.autoscale_view()
    axes.set(xlim=axes.get_xlim(), ylim=axes.get_ylim())
    for index, each in enumerate(designs):
        place = offset_copy(axes.transData, figure, shifts[index], units="points")
        style = line_style(index)
        axes.plot(values, each.mean, label=label(each.label), **style)
        axes.vlines(
            values, each.low, each.high, style["color"], lw=0.5, transform=place, zorder=1.9
        )
    bounds = [each for each in series if each.is_bound]
    for index, each in enumerate(bounds):
        _bound(axes, values, each, index)
    if len(bounds) == 1:  # of several, each holds for its own curves alone, which no shade can say
        _shade_below(axes, values, bounds[0])

    plain_log_ticks(axes.yaxis)
    if len(values) <= MAX_TICKS and np.all(np.diff(values) >= np.ptp(values) / (MAX_TICKS + 2)):
        axes.set_xticks(values, ticks)
    elif endless:
        kept = [x for x in axes.get_xticks() if values[0] <= x <= values[-2]]
        axes.set_xticks([*kept, values[-1]], [*(f"{x:g}" for x in kept), ticks[-1]])
    if unit := mbps_per_unit:
        top = axes.secondary_xaxis(
            "top", functions=(lambda x: np.multiply(x, unit), lambda x: np.divide(x, unit))
        )
        top.set_xlabel("Mbit/s per RRH")
    legend_below(figure)
    return figure


def _bound(axes: Axes, values: Sequence[float], bound: Series, index: int) -> None:
    style = line_style(index, color="#707070", marker="_", linewidth=1.4)
    axes.plot(values, bound.mean, label=label(bound.label), zorder=1.8, **style)
    axes.vlines(values, bound.low, bound.high, style["color"], lw=0.5, zorder=1.8)


def _shade_below(axes: Axes, values: Sequence[float], bound: Series) -> None:
    """Opaque, since some publishers refuse transparency."""
    axes.fill_between(values, axes.get_ylim()[0], bound.mean, color="#ececec", lw=0, zorder=0)
