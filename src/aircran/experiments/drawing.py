"""The figure of an experiment."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter

from ..arrays import Floats
from ..plotting import legend_below, line_style, new_figure
from ..scenario import Scenario
from .definitions import CAPACITY, Experiment

_MARKERS = "osD^v"
_TITLES = {
    CAPACITY: "fronthaul capacity (bits per antenna)",
    "rrhs": "RRHs",
    "antennas": "antennas per RRH",
    "power_dbm": "transmit power (dBm)",
    "noise_dbm": "noise power (dBm)",
    "radius_m": "radius (m)",
}


def draw_curves(experiment: Experiment, bands: Floats, draws: int) -> Figure:
    """`bands` is curves x values x (mean, low, high)."""
    title = _TITLES.get(experiment.parameter, experiment.parameter.replace("_", " "))
    figure, axes = new_figure(title, f"mean MSE over {draws} draws, with 95% interval", height=4.8)
    for index, (curve, (mean, low, high)) in enumerate(
        zip(experiment.curves, bands.transpose(0, 2, 1), strict=True)
    ):
        style = line_style(index)
        marker = "" if experiment.parameter in curve.changes else _MARKERS[index % len(_MARKERS)]
        axes.plot(experiment.values, mean, marker=marker, markersize=4, label=curve.label, **style)
        axes.fill_between(
            experiment.values, low, high, color=style["color"], alpha=0.12, linewidth=0
        )
    axes.set_yscale("log")
    axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axes.yaxis.set_major_formatter("{x:g}")
    axes.yaxis.set_minor_formatter(NullFormatter())
    if len(experiment.values) <= 12:
        axes.set_xticks(experiment.values)
    scenario = Scenario(**experiment.parameters(experiment.curves[1], experiment.values[0]))
    if experiment.parameter == CAPACITY and np.size(scenario.antennas) == 1:
        unit = 2 * scenario.bandwidth_hz * float(np.sum(scenario.antennas)) / 1e6
        top = axes.secondary_xaxis(
            "top", functions=(lambda x: np.multiply(x, unit), lambda x: np.divide(x, unit))
        )
        top.set_xlabel("Mbit/s per RRH")
    legend_below(figure, 2)
    return figure
