"""The tree of phases as a prover."""

from functools import partial

import numpy as np

from aircran.arrays import Floats

from ...builtin import warm_up_instance
from ...kernels.problem import MAX_BITS, Point, Problem, scale
from ...points import point_of_receiver
from ...running.stopping import TOO_LARGE
from ...search.polishing import converge
from ..contract import Pace, Proof, Task
from . import settings
from .certificate import write_certificate
from .growing import Growth
from .nodes.storage import Tree, make_tree, root_node
from .nodes.visiting import dive, visit_all
from .relaxed import Relaxed, as_problem, relax
from .steering import Lessons, Steering


class PhaseProver:
    """`plain` holds the multipliers of the plain bound."""

    def __init__(self, plain: Floats, lu_liu: bool = False) -> None:
        self.pace = Pace(settings.FIRST_WORK, forecasts=True)
        self._plain, self._lu_liu, self._lessons = plain, lu_liu, Lessons()

    def prove(self, task: Task) -> Proof:
        if min(task.problem.g.shape) > settings.MOST_ANTENNAS:
            return Proof(0.0, lambda: None, obstacle=TOO_LARGE)
        relaxed = relax(task.problem)
        trees = [_tree_for(relaxed, self._lu_liu) for _ in range(task.threads)]
        anchor, steering = _anchor(relaxed), Steering(task, relaxed, trees, self._lessons)
        lam = _first_lent(self._plain * (not self._lu_liu))
        root = root_node(relaxed.g, relaxed.targets, relaxed.exact, lam, anchor)
        growth = Growth(task, trees, root, steering.heed)
        while not growth.is_closed:
            work = steering.fit_target(growth)
            if task.clock.expired() or task.target <= 0.0:
                return Proof(0.0, lambda: None, obstacle=steering.obstacle())
            growth.grow(settings.ROUND * work)
            steering.learn_from(growth)
        write = partial(write_certificate, task.target, anchor, growth.parts())
        return Proof(task.target, write, obstacle=steering.obstacle())


def suits_phases(problem: Problem, design: Point, plain_bound: float) -> bool:
    """Whether the tree of phases is likely to prove more than the semidefinite provers."""
    if min(problem.g.shape) > settings.MOST_ANTENNAS:
        return False
    ideal, alarm = as_problem(problem), np.zeros(1, np.int64)
    start = point_of_receiver(ideal, design.m, np.full(len(design.m), MAX_BITS))
    unseen = design.mse - converge(ideal, start, settings.POLISH, alarm).mse
    return unseen <= settings.MOST_UNSEEN * (design.mse - plain_bound)


def compile_phases() -> None:
    """Call the kernels as a task does, but with no open node."""
    tree, alarm = _tree_for(relax(scale(warm_up_instance())), False), np.ones(1, int)
    dive(tree, 1.0, 1.0, alarm)
    visit_all(tree, 1.0, np.zeros(0, bool), np.zeros(0), alarm)


def _tree_for(relaxed: Relaxed, lu_liu: bool) -> Tree:
    rules = settings.rules_for(relaxed.g.shape[1], lu_liu)
    leaves = max(settings.LOG_ENTRIES // len(relaxed.g), settings.WIDEST)
    return make_tree(rules, relaxed.g, relaxed.targets, relaxed.exact, 2 * settings.WIDEST, leaves)


def _anchor(relaxed: Relaxed) -> int:
    """The device that would cost most alone, leaving out what no receiver could save."""
    gains, free = (np.abs(relaxed.g) ** 2).sum(axis=1), not relaxed.exact
    return int(np.argmax(relaxed.targets**2 * gains / (free + gains) ** 2))


def _first_lent(plain: Floats) -> Floats:
    """The root's lam, in the precision of a certificate."""
    lam = np.minimum(settings.FIRST_LENT * plain, settings.MOST_LENT)
    return lam.astype(np.float32).astype(np.float64)
