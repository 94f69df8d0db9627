"""The target schedule: which gap a prover is asked for next, and with how much work.

What is deduced under one target does not hold under a higher one, so each task starts afresh. Their
work grows so fast that the last has most of the time. It is forecast as a power of 1 / gap.
"""

import math
from typing import NamedTuple

from .contract import Pace

GROWTH = 6.0  # in work, from task to task; all but the last then cost a fifth of it
FIRST_GAP = 0.6  # of the gap at the start, for a prover that has not yet shown what it can do
LEAST_STEP = 0.01  # of the gap; a task that aims at less is not worth starting afresh
LEAST_GROWTH = 1.2  # in work, that may still give a higher bound
PLANNED = 0.8  # of the work that is left; the rest allows for a forecast that is too low
OVERRUN = 2.5  # times its planned work, which a task may spend before it is given up
STRETCH = 2.0  # times its planned work, if that is forecast to reach the goal
PATIENCE = 1.5  # more work is allowed by this factor after each miss, and the step is halved
# The power of 1 / gap. The usual one is that of trees at the paper's size.
LEAST_POWER, USUAL_POWER, MOST_POWER = 1.5, 4.0, 25.0
FLATTEST_POWER = 0.3  # where a harder target has shown that the work hardly grows


class Trial(NamedTuple):
    """A gap, and the work that proved it, would have proved it, or may be spent on it."""

    gap: float
    work: float


class Schedule:
    def __init__(self, pace: Pace, goal: float) -> None:
        """`goal` is the gap at which the run may end."""
        self.misses = 0  # in a row
        self._pace, self._goal, self._trials = pace, goal, list[Trial]()
        self._best: Trial | None = None

    @property
    def is_direct(self) -> bool:
        """Whether the next task is the one that aims straight at the goal."""
        return self._pace.direct_work > 0 and not self._trials

    def proved(self, trial: Trial) -> None:
        self._best, self.misses = trial._replace(work=max(trial.work, 1.0)), 0
        self._trials.append(self._best)

    def missed(self, trial: Trial) -> None:
        self._trials.append(trial._replace(work=max(trial.work, 1.0)))
        self.misses += 1

    def next(self, reached: float, left: float) -> Trial | None:
        """From the gap so far and the work that is left. None if that buys no higher bound."""
        last = self._best.work if self._best else 0.0
        if left <= LEAST_GROWTH * last:
            return None
        if self.is_direct:
            return Trial(self._goal, self._pace.direct_work)
        planned = max(GROWTH * last, self._pace.first_work)
        if last and max(left, planned) < math.inf:  # so that the tasks to come use what is left
            tasks = max(math.ceil(math.log(left / last, GROWTH) - 0.5), 1)
            planned = PLANNED * left / GROWTH ** (tasks - 1)
        allowed = PATIENCE ** min(self.misses, 20)
        if self._pace.forecasts:
            return Trial(self._goal, allowed * planned / PLANNED)
        gap = FIRST_GAP * reached
        if self._best:
            is_near = self._gap_for(self._best, min(STRETCH * planned, left)) <= self._goal
            gap = self._goal if is_near else self._gap_for(self._best, planned)
        step = max(reached - gap, LEAST_STEP * reached) * 0.5 ** max(self.misses - 1, 0)
        allowed *= max(OVERRUN * planned, self._pace.first_work)
        return Trial(max(reached - step, self._goal), allowed)

    def _gap_for(self, best: Trial, work: float) -> float:
        """The power comes from the nearest harder trial, or else from the nearest easier one."""
        harder = [t for t in self._trials if t.gap < best.gap and t.work > best.work]
        is_telling = best.work >= self._pace.first_work  # a root alone shows no cost of splitting
        easier = [t for t in self._trials if t.gap > best.gap and is_telling]
        power = USUAL_POWER
        if (other := max(harder, default=None) or min(easier, default=None)) and best.gap > 0.0:
            power = math.log(other.work / best.work) / math.log(best.gap / other.gap)
        power = min(max(power, FLATTEST_POWER if harder else LEAST_POWER), MOST_POWER)
        return float(best.gap * (work / best.work) ** (-1.0 / power))
