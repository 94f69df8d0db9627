"""One picture of a design: map, powers, bits and convergence."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from .arrays import Floats, floats
from .checker import check
from .errors import InputError
from .instance import Instance
from .markup import plot_label
from .plotting import COLOURS, tidy
from .solution import Design, Solution
from .units import decibels

__all__ = ["draw_design"]

MAX_NUMBERED = 30  # devices or RRHs on the map


def draw_design(instance: Instance, solution: Solution) -> Figure:
    """The map needs positions in the instance's meta, and convergence a trace in the solution."""
    design = solution.design
    if design is None or (mse := check(instance, design).mse) is None:
        raise InputError(f"the solution has no design that fits {instance.name}")
    positions = _positions(instance)
    names = ["map"] * bool(positions) + ["power", "bits"] + ["trace"] * (len(solution.trace) > 1)
    figure = Figure(
        figsize=(10, 7.5) if len(names) == 4 else (4.4 * len(names), 4), layout="constrained"
    )
    grid = figure.subplots(2, 2) if len(names) == 4 else figure.subplots(1, len(names))
    panels = dict(zip(names, np.ravel(grid), strict=True))
    for axes in panels.values():
        tidy(axes)
    if positions:
        _map(panels["map"], *positions)
    _powers(panels["power"], instance, design)
    _bits(panels["bits"], instance, design)
    if "trace" in panels:
        _convergence(panels["trace"], solution)
    figure.suptitle(plot_label(f"{instance.name:.60}, {solution.method:.40}: MSE {mse:.5g}"))
    return figure


def _positions(instance: Instance) -> tuple[Floats, Floats] | None:
    try:
        devices, rrhs = (floats(k, instance.meta["positions"][k], 2) for k in ("devices", "rrhs"))
    except (KeyError, TypeError, InputError):
        return None
    fits = (len(devices), len(rrhs)) == (instance.device_count, len(instance.antennas))
    return (devices, rrhs) if fits and min(devices.shape[1], rrhs.shape[1]) >= 2 else None


def _rrh_colours(count: int) -> list[str]:
    return [COLOURS[i % 6] for i in range(count)]


def _map(axes: Axes, devices: Floats, rrhs: Floats) -> None:
    axes.scatter(devices[:, 0], devices[:, 1], s=18, color="#555555")
    axes.scatter(rrhs[:, 0], rrhs[:, 1], s=110, marker="^", color=_rrh_colours(len(rrhs)))
    for k, point in enumerate(devices if len(devices) <= MAX_NUMBERED else []):
        axes.annotate(str(k), (point[0], point[1]), (4, 3), textcoords="offset points", fontsize=8)
    axes.set(title="Devices (dots) and RRHs (triangles)", xlabel="m", ylabel="m")
    axes.set_aspect("equal", adjustable="datalim")


def _powers(axes: Axes, instance: Instance, design: Design) -> None:
    used = decibels(np.abs(design.transmit) ** 2) + 30
    limit, places = decibels(instance.power_w) + 30, np.arange(instance.device_count)
    floor = max(used[np.isfinite(used)].min(initial=limit.min()), limit.min() - 100) - 5
    axes.bar(places, np.maximum(used - floor, 0), bottom=floor, color="#777777")
    axes.hlines(limit, places - 0.5, places + 0.5, color=COLOURS[1])
    axes.set(title="Transmit power, under its limit", xlabel="device", ylabel="dBm")
    axes.xaxis.set_major_locator(MaxNLocator(15, integer=True, min_n_ticks=1))


def _bits(axes: Axes, instance: Instance, design: Design) -> None:
    colours = np.repeat(_rrh_colours(len(instance.antennas)), instance.antennas)
    axes.bar(np.arange(instance.antenna_count), design.bits, color=colours)
    axes.set(title="Bits, coloured by RRH", xlabel="antenna", ylabel="bits on each of I and Q")
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))


def _convergence(axes: Axes, solution: Solution) -> None:
    for index, (field, label) in enumerate((("mse", "design"), ("lower_bound", "lower bound"))):
        points = [(p.seconds, value) for p in solution.trace if (value := getattr(p, field))]
        if points:
            points.append((max(solution.seconds or 0.0, points[-1][0]), points[-1][1]))
            axes.step(*np.transpose(points), where="post", color=COLOURS[index], label=label)
    axes.set(title="Convergence", xlabel="seconds", ylabel="MSE", xscale="log", yscale="log")
    axes.legend(frameon=False)
