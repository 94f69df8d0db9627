"""The look of every figure: one IEEE column wide, in 8 pt type, and readable in grey."""

import textwrap
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator, NullLocator

from ..markup.escaping import one_line, plot_label

COLUMN_INCHES = 3.5
LABEL_LETTERS = 50  # in a line across the column

# Okabe and Ito's colours and then some of Tol's, which stay apart for colour-blind readers. The
# lengths of the three cycles have no common factor, so that 55 lines differ even in grey.
COLOURS = (
    *("#0072b2", "#d55e00", "#009e73", "#000000", "#cc79a7", "#e69f00", "#56b4e9"),
    *("#882255", "#999933", "#332288", "#888888", "#117733"),
)
_DASHES = ("-", "--", "-.", ":", (0, (6, 1.5, 1, 1.5, 1, 1.5)))
_MARKERS = "os^DvxP<*>+"

_SETTINGS = {
    "font.family": ["STIXGeneral", "DejaVu Sans"],  # like Times; both come with Matplotlib
    "font.size": 8,
    "axes.titlesize": 8,
    "figure.titlesize": 8,
    "mathtext.fontset": "stix",
    "pdf.fonttype": 42,  # embedded TrueType; publishers refuse the default, Type 3
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#e2e2e2",
    "grid.linewidth": 0.4,
    "lines.linewidth": 1.0,
    "lines.markersize": 3.8,
    "lines.markeredgewidth": 0.7,
    "legend.frameon": False,
    "legend.handlelength": 2.8,
    "legend.handletextpad": 0.5,
    "legend.columnspacing": 1.2,
    "legend.labelspacing": 0.3,
    "legend.borderpad": 0.1,
}


@contextmanager
def house_style() -> Iterator[None]:
    """A decorator for whatever draws or saves. The user's own Matplotlib settings are untouched."""
    with matplotlib.style.context(["default", _SETTINGS]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a name in another script
        yield


def line_style(index: int, **changes: Any) -> dict[str, Any]:
    return {
        "color": COLOURS[index % len(COLOURS)],
        "linestyle": _DASHES[index % len(_DASHES)],
        "marker": _MARKERS[index % len(_MARKERS)],
        "markerfacecolor": "white",
        **changes,
    }


def label(text: str, letters: int = LABEL_LETTERS) -> str:
    """A user's text, wrapped and never cut."""
    return "\n".join(map(plot_label, textwrap.wrap(one_line(text), letters)))


def column_figure(height: float) -> Figure:
    return Figure(figsize=(COLUMN_INCHES, height), layout="constrained")


def new_figure(x_label: str, y_label: str, height: float = 2.3) -> tuple[Figure, Axes]:
    figure = column_figure(height)
    return figure, figure.add_subplot(xlabel=x_label, ylabel=y_label)


def legend_below(figure: Figure) -> None:
    """In as many columns as fit. The figure grows by its height, so the axes keep theirs."""
    renderer = FigureCanvasAgg(figure).get_renderer()  # type: ignore[no-untyped-call]
    for columns in (3, 2, 1):
        legend = figure.legend(loc="outside lower center", ncols=columns)
        box = legend.get_window_extent(renderer)
        if box.width / figure.dpi < COLUMN_INCHES - 0.1 or columns == 1:
            break
        legend.remove()
    figure.set_figheight(figure.get_figheight() + box.height / figure.dpi)


def plain_log_ticks(axis: Axis) -> None:
    """Label a logarithmic axis with ordinary numbers, enough to read it over any range."""
    low, high = sorted(axis.get_view_interval())
    if high < 5 * low:
        axis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
    else:
        axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 500 * low else (1,), numticks=7))
    axis.set_major_formatter("{x:g}")
    axis.set_minor_locator(NullLocator())
