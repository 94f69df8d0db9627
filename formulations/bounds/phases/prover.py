"""The tree of phases as a prover."""

import math
import threading
from functools import partial

import numpy as np

from aircran.arrays import Floats, Ints

from ...builtin import warm_up_instance
from ...kernels.problem import Point, Problem, scale
from ...running.stopping import PRECISION_LIMIT, TOO_LARGE
from ..contract import Pace, Proof, Task
from . import settings
from .certificate import write_certificate
from .forecast import Forecaster
from .growing import Growth
from .nodes.storage import Nodes, Rules, Tree, make_tree, root_node
from .nodes.visiting import dive, visit_all
from .relaxed import Relaxed, relax, relaxed_cost

SIZE_LIMIT = "limit on the certificate's size"
UNSEEN_NOISE = "the rest of the gap is noise that the tree of phases does not count"


class PhaseProver:
    """`plain` holds the multipliers of the plain bound."""

    def __init__(self, plain: Floats, rules: Rules = settings.OWN_RULES) -> None:
        self.pace = Pace(settings.FIRST_WORK, forecasts=True)
        self._plain, self._rules = plain, rules
        self._ceiling = math.inf  # just under the cheapest receiver that is no design's MSE
        self._fill_per_work = 0.0  # of the largest certificate, in the latest task
        self._work_per_width = settings.WORK_PER_WIDTH  # in the latest forecast
        self._tasks, self._lock = 0, threading.Lock()

    def prove(self, task: Task) -> Proof:
        if min(task.problem.g.shape) > settings.MOST_ANTENNAS:
            return Proof(0.0, lambda: None, obstacle=TOO_LARGE)
        relaxed, self._tasks = relax(task.problem), self._tasks + 1
        self._stay_under(relaxed_cost(task.problem, task.design.m), task)
        self._is_stuck = self._is_full = False
        trees = [_tree_for(relaxed, self._rules) for _ in range(task.threads)]
        heed, anchor = partial(self._heed, task, relaxed), _anchor(relaxed)
        growth = Growth(task, trees, _root(relaxed, self._rules, self._plain, anchor), heed)
        forecaster = Forecaster(task, trees, heed, self._tasks)
        needed = self._fit_target(task, growth, forecaster, settings.FIRST_AIM)
        before = task.work
        while task.target > 0.0 and not task.clock.expired():
            growth.grow(max(settings.ROUND * self._work_left(task, growth), settings.LEAST_ROUND))
            if growth.is_closed:
                write = partial(write_certificate, task.target, anchor, growth.parts())
                return Proof(task.target, write, needed, self._obstacle(task))
            self._fill_per_work = _fill(task.problem, growth) / max(task.work - before, 1.0)
            self._fit_target(task, growth, forecaster, settings.LATER_AIM)
        return Proof(0.0, lambda: None, needed, PRECISION_LIMIT if self._is_stuck else None)

    def _work_left(self, task: Task, growth: Growth) -> float:
        """Also before the certificate is as large as it may be."""
        room = max(1.0 - _fill(task.problem, growth), 0.0)
        by_size = room / self._fill_per_work if self._fill_per_work else math.inf
        self._is_full = by_size < task.work_left()
        return max(min(task.work_left(), by_size), 0.0)

    def _fit_target(
        self, task: Task, growth: Growth, forecaster: Forecaster, aim: float
    ) -> float | None:
        """Lower it until the open nodes take `aim` times the work that is left.

        Returns what they would have taken, if that is near enough to tell.
        """
        nodes, top, needed = growth.open_nodes(), task.target, None
        for attempt in range(settings.FORECASTS):
            left, before = self._work_left(task, growth), task.work
            width = settings.FORECAST_SHARE * left / (self._work_per_width * task.threads)
            width = int(min(max(width, settings.NARROWEST), settings.WIDEST))
            curve = forecaster.forecast(nodes, top, width, settings.HORIZON * max(left, 1.0))
            self._work_per_width = max(task.work - before, 1.0) / (width * task.threads)
            if attempt == 0 and curve.top == task.target:
                needed = curve.whole
            wanted = aim * self._work_left(task, growth)
            top = min(curve.target_for(wanted), task.target)
            if top == curve.top or wanted < settings.NEAR * curve.whole < settings.NEAR**2 * wanted:
                break
        task.target = top
        return needed

    def _heed(self, task: Task, relaxed: Relaxed, tree: Tree, alarm: Ints) -> None:
        """Count a thread's work, and lower the target for what it has met."""
        tally = tree.tally[0]
        with self._lock:
            task.advance(float(tally["work"]), int(tally["nodes"]), 0.0)
            tally["work"] = tally["nodes"] = 0
            if tally["cheapest"] < task.target:
                x = tree.receiver[0, 0] + 1j * tree.receiver[0, 1]
                task.offer(relaxed.basis @ x[: relaxed.g.shape[1]], None, alarm)
                self._stay_under(float(tally["cheapest"]), task)
            if tally["proved"] < task.target:
                task.target, self._is_stuck = float(tally["proved"]), True

    def _stay_under(self, cost: float, task: Task) -> None:
        """The tree would not close at a receiver's cost, and would take long just under it."""
        if cost * (1.0 - settings.LEAST_ROOM) < task.target:
            room = max(settings.ROOM * (task.design.mse - cost), 2.0 * settings.LEAST_ROOM * cost)
            self._ceiling = min(self._ceiling, cost - min(room, settings.ROOM * cost))
        task.target = min(task.target, self._ceiling)

    def _obstacle(self, task: Task) -> str | None:
        if task.target >= self._ceiling:
            return UNSEEN_NOISE
        return PRECISION_LIMIT if self._is_stuck else SIZE_LIMIT if self._is_full else None


def suits_phases(problem: Problem, design: Point, plain_bound: float) -> bool:
    """Whether the tree of phases is likely to prove more than the semidefinite provers."""
    unseen = design.mse - relaxed_cost(problem, design.m)
    fits = min(problem.g.shape) <= settings.MOST_ANTENNAS
    return fits and unseen <= settings.MOST_UNSEEN * (design.mse - plain_bound)


def compile_phases() -> None:
    """Call the kernels as a task does, but with no open node."""
    tree, alarm = _tree_for(relax(scale(warm_up_instance())), settings.OWN_RULES), np.ones(1, int)
    dive(tree, 1.0, 1.0, alarm)
    visit_all(tree, 1.0, np.zeros(0, bool), np.zeros(0), alarm)


def _tree_for(relaxed: Relaxed, rules: Rules) -> Tree:
    leaves = max(settings.LOG_ENTRIES // len(relaxed.g), settings.WIDEST)
    return make_tree(rules, relaxed.g, relaxed.targets, relaxed.exact, 2 * settings.WIDEST, leaves)


def _anchor(relaxed: Relaxed) -> int:
    """The device that would cost most alone, leaving out what no receiver could save."""
    gains, free = (np.abs(relaxed.g) ** 2).sum(axis=1), not relaxed.exact
    return int(np.argmax(relaxed.targets**2 * gains / (free + gains) ** 2))


def _root(relaxed: Relaxed, rules: Rules, plain: Floats, anchor: int) -> Nodes:
    lam = np.minimum(settings.FIRST_LENT * (not rules.lu_liu) * plain, settings.MOST_LENT)
    single = lam.astype(np.float32).astype(np.float64)
    return root_node(relaxed.g, relaxed.targets, relaxed.exact, single, anchor)


def _fill(problem: Problem, growth: Growth) -> float:
    """The share that a certificate has reached of the limit on its size, or on its check's work."""
    devices, size = len(problem.g), min(problem.g.shape)
    steps = growth.leaves * (10 + devices / 2 + size**2 * (size + devices) / 400)  # as specified
    return max(growth.size / settings.MOST_CHARACTERS, steps / settings.MOST_CHECK_STEPS)
