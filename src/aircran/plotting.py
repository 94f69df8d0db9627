"""The look and the files of every figure."""

import io
import warnings
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .io.writing import StrPath, replacing

# Okabe and Ito's colours, which stay apart for colour-blind readers.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
_DASHES = ("-", "--", "-.", ":")


def line_style(index: int) -> dict[str, Any]:
    """Lines differ in colour and in dashes, for print in grey."""
    return {"color": COLOURS[index % len(COLOURS)], "linestyle": _DASHES[index % len(_DASHES)]}


def new_figure(x_label: str, y_label: str, height: float = 4.0) -> tuple[Figure, Axes]:
    figure = Figure(figsize=(6.4, height), layout="constrained")
    axes = figure.add_subplot(xlabel=x_label, ylabel=y_label)
    tidy(axes)
    return figure, axes


def tidy(axes: Axes) -> None:
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(alpha=0.25)
    axes.set_axisbelow(True)


def legend_below(figure: Figure, columns: int = 3) -> None:
    figure.legend(loc="outside lower center", ncols=columns, frameon=False)


def rendered(figure: Figure, kind: str) -> bytes:
    """As "png", "pdf" or "svg". PDFs embed TrueType fonts, as publishers ask."""
    import matplotlib as mpl

    buffer = io.BytesIO()
    with mpl.rc_context({"pdf.fonttype": 42}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a name in another script
        figure.savefig(buffer, format=kind, dpi=150)
    return buffer.getvalue()


def save_figure(figure: Figure, path: StrPath) -> None:
    with replacing(path) as scratch:
        scratch.write_bytes(rendered(figure, scratch.suffix[1:].lower()))
