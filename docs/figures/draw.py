"""Redraw the tutorial's pictures: its diagram, and those that its own commands make."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import FancyBboxPatch

from aircran.plotting import save_figure
from aircran.plotting.style import COLOURS, house_style

HERE = Path(__file__).parent
MADE_BY_THE_TUTORIAL = {
    "design.png": "tutorial-design.png",
    "figures/capacity.png": "tutorial-sweep.png",
}
CHOSEN, GIVEN = COLOURS[0], "#555555"
DEVICES = {"1": 3.3, "2": 2.2, "3": 1.1}  # each with its height in the diagram
RRHS = ({"1": 3.35, "2": 2.75}, {"3": 1.65, "4": 1.05})  # likewise for their antennas

Point = tuple[float, float]


def box(axes: Axes, centre: Point, text: str) -> None:
    """A step that the design decides."""
    frame = {"boxstyle": "round,pad=0.4", "facecolor": "#dcecf7", "edgecolor": CHOSEN}
    axes.text(*centre, text, ha="center", va="center", bbox=frame)


def arrow(axes: Axes, start: Point, end: Point, width: float = 0.7, colour: str = GIVEN) -> None:
    style = {"arrowstyle": "-|>", "color": colour, "linewidth": width, "shrinkA": 0, "shrinkB": 0}
    axes.annotate("", end, start, arrowprops=style, zorder=2)


def draw_devices(axes: Axes) -> None:
    for k, y in DEVICES.items():
        axes.text(0.15, y, f"$s_{k}$", ha="center", va="center")
        arrow(axes, (0.3, y), (0.75, y))
        box(axes, (1.05, y), rf"$\times\, b_{k}$")
        for antennas in RRHS:
            for height in antennas.values():
                axes.plot((1.35, 3.4), (y, height), color="#aaaaaa", linewidth=0.5)


def draw_rrhs(axes: Axes) -> None:
    for antennas in RRHS:
        low, high = min(antennas.values()), max(antennas.values())
        outline = {"boxstyle": "round,pad=0.32", "fill": False, "edgecolor": GIVEN}
        axes.add_patch(FancyBboxPatch((4.0, low), 1.3, high - low, linewidth=0.7, **outline))
        for n, y in antennas.items():
            axes.plot(3.45, y, marker=">", color=GIVEN, markersize=5)
            arrow(axes, (3.45, y), (3.92, y))
            box(axes, (4.68, y), f"round to $C_{n}$ bits")
        middle = (low + high) / 2
        arrow(axes, (5.62, middle), (7.38, 2.2 + (middle - 2.2) / 4), width=1.6)


@house_style()
def diagram() -> Figure:
    figure = Figure(figsize=(5.6, 2.5))
    axes = figure.add_axes((0, 0, 1, 1), xlim=(-0.3, 10.5), ylim=(-0.25, 4.4))
    axes.set_axis_off()
    draw_devices(axes)
    draw_rrhs(axes)
    box(axes, (8.1, 2.2), "weight by $m$\nand add up")
    arrow(axes, (8.8, 2.2), (9.1, 2.2))
    axes.text(9.15, 2.2, "estimate of\n$s_1 + s_2 + s_3$", va="center")
    for x, title, note in (
        (0.7, "devices", "each has a\npower limit"),
        (2.4, "the air", "signals add up,\nwith noise"),
        (4.65, "radio heads (RRHs)", "fewer bits mean\nmore noise"),
        (6.5, "fronthaul", "limits the sum of\nan RRH's bits"),
        (8.8, "central unit", "the error should\nbe small"),
    ):
        axes.text(x, 4.05, title, ha="center", va="center", weight="bold")
        axes.text(x, 0.2, note, ha="center", va="center", color=GIVEN)
    return figure


def run_tutorial(folder: Path) -> None:
    """Its output is printed, to compare with what the page shows."""
    page = (HERE.parent / "tutorial.md").read_text("utf-8")
    script = "".join(re.findall(r"^```sh\n(.*?)^```", page, re.DOTALL | re.MULTILINE))
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    subprocess.run(["sh", "-ec", script], cwd=folder, env=os.environ | {"PATH": path}, check=True)


def main() -> None:
    save_figure(diagram(), HERE / "tutorial-problem.png")
    with tempfile.TemporaryDirectory() as folder:
        run_tutorial(Path(folder))
        for made, kept in MADE_BY_THE_TUTORIAL.items():
            shutil.copy(Path(folder, made), HERE / kept)


if __name__ == "__main__":
    main()
