"""Compiling the tree's solver with no search before it, so that a second process can do it."""

import numpy as np

from ...builtin import warm_up_instance
from ...kernels.problem import scale
from .box import make_layout, root_box
from .dual.program import Aim
from .narrowing import all_ends, narrow_ends, no_hints
from .relaxation import Relaxation


def compile_solver() -> None:
    """Call both of its kernels as a visit does. The alarm has rung, so they return at once."""
    layout = make_layout(scale(warm_up_instance()), anchor=0)
    aim, alarm = Aim(target=1.0, distance=1.0, least=0.1), np.ones(1, np.int64)
    relaxation, box = Relaxation(layout), root_box(layout, aim.target)
    start = relaxation.first_fit(box, aim.target)
    relaxation.fit(box, start, [], aim, alarm)
    narrow_ends(relaxation, box, start, no_hints(layout), all_ends(layout), aim, alarm)
