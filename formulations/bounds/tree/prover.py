"""The semidefinite tree as a prover."""

from functools import partial

import numpy as np

from ...builtin import warm_up_instance
from ...kernels.problem import Problem, scale
from ...points import anchor_device
from ...running.stopping import TOO_LARGE
from ..contract import Pace, Proof, Task
from . import settings
from .box import make_layout, root_box
from .dual.program import Aim
from .forecast import Subtrees
from .growing import Tree
from .narrowing import all_ends, narrow_ends
from .relaxation import Relaxation


class TreeProver:
    """It grows a tree for each task, and learns from one how large the next will be."""

    def __init__(self, problem: Problem, megabytes: int = settings.TREE_MB) -> None:
        is_small = len(problem.g) <= settings.FEW_DEVICES
        self.pace = Pace(settings.FIRST_WORK, settings.DIRECT_WORK if is_small else 0.0)
        self._most_bytes = 1e6 * megabytes
        self._subtrees: Subtrees | None = None

    def prove(self, task: Task) -> Proof:
        if max(task.problem.g.shape) > settings.MAX_SIZE:
            return Proof(0.0, lambda: None, obstacle=TOO_LARGE)
        layout = make_layout(task.problem, anchor_device(task.problem, task.design))
        tree = Tree(layout, task, self._most_bytes, self._subtrees)
        task.so_far = tree.proof
        task.clock.watch(*(partial(tree.grow, Relaxation(layout)) for _ in range(task.threads)))
        if (proof := tree.proof()).bound >= task.target:
            self._subtrees = tree.subtrees() or self._subtrees
        return proof


def compile_solver() -> None:
    """Call both of its kernels with no search before them, so that a second process can do it."""
    layout = make_layout(scale(warm_up_instance()), anchor=0)
    aim, rung = Aim(target=1.0, distance=1.0, tolerance=0.1), np.ones(1, np.int64)
    relaxation, box = Relaxation(layout), root_box(layout, aim.target)
    start = relaxation.first_fit(box, aim.target)
    relaxation.fit(box, start, [], aim, rung)
    narrow_ends(relaxation, box, start, {}, all_ends(layout, start), aim, rung)
