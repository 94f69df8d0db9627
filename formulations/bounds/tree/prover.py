"""The semidefinite tree as a prover."""

from functools import partial

import numpy as np

from ...kernels.bits import exact_bits
from ...kernels.problem import Problem
from ...points import anchor_device
from ...running.stopping import MEMORY_LIMIT, PRECISION_LIMIT, TOO_LARGE
from ..contract import Pace, Proof, Task
from .box import make_layout
from .certificate import proved_bound, write_certificate
from .forecast import Subtrees
from .growing import Attempt
from .relaxation import Relaxation
from .visiting import Visit

MAX_SIZE = 256  # devices or antennas; one step of a solve, which cannot be stopped, takes longer
FEW_DEVICES = 6  # a tree's size then hardly depends on its target, so the first aims at the goal
DESIGN_EFFORT = 1000.0  # between tries of a node's receiver as a design


class TreeProver:
    def __init__(self, problem: Problem) -> None:
        self.pace = Pace(3000.0, 3e5 * (len(problem.g) <= FEW_DEVICES))
        self._subtrees: Subtrees | None = None

    def prove(self, task: Task) -> Proof:
        problem, design = task.problem, task.design
        if max(problem.g.shape) > MAX_SIZE:
            return Proof(0.0, lambda: None, obstacle=TOO_LARGE)
        layout = make_layout(problem, anchor_device(problem, design))
        tree, self._next_design = Attempt(layout, task, self._subtrees), 0.0
        after = partial(self._after_visit, task)
        task.clock.watch(
            *(partial(tree.serve, Relaxation(layout), after) for _ in range(task.threads))
        )
        subtrees, bound = tree.close(), min(proved_bound(tree.root), task.target)
        if bound >= task.target:
            self._subtrees = subtrees or self._subtrees
        obstacle = MEMORY_LIMIT if tree.out_of_memory else PRECISION_LIMIT if tree.stalled else None
        write = partial(write_certificate, layout, tree.weights, tree.root, bound)
        return Proof(bound, write, tree.given_up_at, obstacle)

    def _after_visit(self, task: Task, visit: Visit) -> None:
        if task.work >= self._next_design and not visit.alarm[0]:
            self._next_design, problem = task.work + DESIGN_EFFORT, task.problem
            if (m := visit.relaxation.receiver()) is not None:
                weights = np.abs(m) ** 2 * visit.fit.relaxed.power
                bits = exact_bits(weights, problem.rho, problem.first, problem.budget, 1)
                task.offer(m, bits, visit.alarm)
