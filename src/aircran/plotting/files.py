"""A figure as a file."""

import io

from matplotlib.figure import Figure

from ..io.writing import StrPath, replacing
from .style import house_style

DOTS_PER_INCH = 300


@house_style()
def rendered(figure: Figure, kind: str) -> bytes:
    """As "png", "pdf" or "svg"."""
    buffer = io.BytesIO()
    figure.savefig(buffer, format=kind, dpi=DOTS_PER_INCH)
    return buffer.getvalue()


def save_figure(figure: Figure, path: StrPath) -> None:
    with replacing(path) as scratch:
        scratch.write_bytes(rendered(figure, scratch.suffix[1:].lower()))
