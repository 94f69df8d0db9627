"""Names beside the points of a map, placed so that they cover as little as possible."""

from collections.abc import Sequence
from itertools import product

import numpy as np
from matplotlib.axes import Axes
from matplotlib.transforms import Bbox

from ..arrays import Floats

MARKER = 5.0  # the width that a marker keeps free; all lengths are in points
DISTANCES = (3.0, 7.0, 12.0)  # from a marker to its name, of which the nearest free one is taken
SIDES = ((1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, 1), (1, -1), (-1, -1))


def name_points(axes: Axes, points: Floats, names: Sequence[str]) -> None:
    """The figure must have its final layout."""
    per_pixel = 72 / axes.figure.dpi
    centres = axes.transData.transform(points) * per_pixel
    taken = [Bbox([centre - MARKER / 2, centre + MARKER / 2]) for centre in centres]
    for point, centre, name in zip(points, centres, names, strict=True):
        text = axes.annotate(
            name, tuple(point), (0, 0), textcoords="offset points", ha="center", va="center"
        )
        half = np.array(text.get_window_extent().size) * per_pixel / 2
        offsets = [np.array(side) * (half + far) for far, side in product(DISTANCES, SIDES)]
        boxes = [Bbox([centre + offset - half, centre + offset + half]) for offset in offsets]
        best = int(np.argmin([box.count_overlaps(taken) for box in boxes]))
        text.set(position=tuple(offsets[best]), in_layout=False)
        taken.append(boxes[best])
