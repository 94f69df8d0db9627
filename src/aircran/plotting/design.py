"""One picture of a design: map, powers, bits and convergence."""

from itertools import compress

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ..arrays import Floats, floats
from ..checker import check
from ..errors import InputError
from ..feasibility import quantised, switched_off
from ..instance import Instance
from ..solution import Design, Solution
from ..units import decibels
from .labels import name_points
from .style import COLOURS, column_figure, house_style, label, line_style, plain_log_ticks

MAX_NUMBERED = 30  # devices and RRHs on the map
_HEIGHTS = {"map": 3.0, "power": 1.35, "bits": 1.35, "trace": 1.6}  # inches


@house_style()
def draw_design(instance: Instance, solution: Solution) -> Figure:
    """The map needs positions in the instance's meta, bits a quantiser, and convergence a trace."""
    design = solution.design
    if design is None or (mse := check(instance, design).mse) is None:
        raise InputError(f"the solution has no design that fits {instance.name}")
    positions = _positions(instance)
    shown = (positions, True, not instance.unlimited.all(), len(solution.trace) > 1)
    names = [*compress(_HEIGHTS, shown)]
    heights = [_HEIGHTS[name] for name in names]
    figure = column_figure(0.3 + sum(heights))
    column = figure.subplots(len(names), height_ratios=heights, squeeze=False)[:, 0]
    panels = dict(zip(names, column, strict=True))
    if positions:
        _map(panels["map"], *positions)
    _powers(panels["power"], instance, design)
    if "bits" in panels:
        _bits(panels["bits"], instance, design)
    if "trace" in panels:
        _convergence(panels["trace"], solution)
    figure.suptitle(label(f"{instance.name:.100}, {solution.method:.100}: MSE {mse:.5g}"))
    if positions and sum(map(len, positions)) <= MAX_NUMBERED:
        devices, rrhs = positions
        names = [*(f"RRH {r}" for r in range(len(rrhs))), *map(str, range(len(devices)))]
        figure.draw_without_rendering()  # which settles where on the page each point lies
        name_points(panels["map"], np.vstack([rrhs[:, :2], devices[:, :2]]), names)
    return figure


def _positions(instance: Instance) -> tuple[Floats, Floats] | None:
    try:
        devices, rrhs = (floats(k, instance.meta["positions"][k], 2) for k in ("devices", "rrhs"))
    except (KeyError, TypeError, InputError):
        return None
    fits = (len(devices), len(rrhs)) == (instance.device_count, len(instance.antennas))
    return (devices, rrhs) if fits and min(devices.shape[1], rrhs.shape[1]) >= 2 else None


def _map(axes: Axes, devices: Floats, rrhs: Floats) -> None:
    axes.scatter(devices[:, 0], devices[:, 1], s=7, color="#555555")
    axes.scatter(rrhs[:, 0], rrhs[:, 1], s=36, marker="^", color=COLOURS[0])
    axes.margins(0.1)
    axes.set(title="Devices (dots) and RRHs (triangles)", xlabel="m", ylabel="m")
    axes.autoscale_view()
    axes.set_aspect("equal", adjustable="datalim")


def _powers(axes: Axes, instance: Instance, design: Design) -> None:
    used = decibels(np.abs(design.transmit) ** 2) + 30
    limit, places = decibels(instance.power_w) + 30, np.arange(instance.device_count)
    floor = max(used[np.isfinite(used)].min(initial=limit.min()), limit.min() - 100) - 5
    axes.bar(places, np.maximum(used - floor, 0), bottom=floor, color="#aaaaaa")
    axes.hlines(limit, places - 0.5, places + 0.5, color=COLOURS[1])
    axes.set(title="Transmit power, under its limit", xlabel="device", ylabel="dBm")
    axes.xaxis.set_major_locator(MaxNLocator(10, integer=True, min_n_ticks=1))


def _bits(axes: Axes, instance: Instance, design: Design) -> None:
    colours = np.repeat(
        np.resize(["#003f63", "#8cc8ea"], len(instance.antennas)), instance.antennas
    )
    places, limited = np.arange(instance.antenna_count), quantised(instance)
    bits = np.where(limited, design.bits, 0)
    axes.bar(places, bits, color=colours)
    top, notes = 1.05 * max(bits.max(), 1), []
    if not limited.all():
        axes.bar(places[~limited], top, color="white", ec="#888888", lw=0.4, hatch="////")
        notes.append("hatched: no quantiser")
    if (off := switched_off(instance, design)).any():
        axes.plot(places[off], bits[off], "x", color=COLOURS[1], clip_on=False, zorder=3)
        notes.append("crosses: off")
    title = "\n".join(filter(None, ["Bits on each of I and Q, shaded by RRH", "; ".join(notes)]))
    axes.set(title=title, xlabel="antenna", ylabel="bits", ylim=(0, top))
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator("auto", integer=True, min_n_ticks=1))


def _convergence(axes: Axes, solution: Solution) -> None:
    for index, (field, name) in enumerate((("mse", "design"), ("lower_bound", "lower bound"))):
        points = [(p.seconds, value) for p in solution.trace if (value := getattr(p, field))]
        if points:
            points.append((max(solution.seconds or 0.0, points[-1][0]), points[-1][1]))
            style = line_style(index, marker="")
            axes.step(*np.transpose(points), where="post", label=name, **style)
    axes.set(title="Convergence", xlabel="seconds", ylabel="MSE", xscale="log", yscale="log")
    plain_log_ticks(axes.xaxis)
    plain_log_ticks(axes.yaxis)
    axes.legend()
