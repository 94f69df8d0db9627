"""What a prover is given, and what it gives back."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

from aircran.arrays import Complexes, Ints

from ..kernels.problem import Point, Problem
from ..running.clock import Clock

Certificate = dict[str, Any]


@dataclass
class Task:
    """Prove that no design is under the target, within a clock and a limit on work.

    Work is counted in the prover's own units, which are about in proportion to its time. Whatever
    holds under a target holds under a lower one, so the target may sink at any time: the driver
    lowers it for a better design, and the prover when it sees that the work will not suffice.
    """

    problem: Problem
    design: Point  # the best known
    target: float
    clock: Clock
    most_work: float = math.inf
    threads: int = 1
    work_limit: float = (
        math.inf
    )  # of the whole run; with the target in reach, most_work may rise to it
    earlier_work: float = 0.0  # of this prover's earlier tasks, to tell its speed by
    earlier_seconds: float = 0.0
    so_far: Callable[[], "Proof"] | None = None  # set by a prover that has one before it ends
    on_progress: Callable[[float], None] = lambda bound: None
    # Takes a node's receiver, its bits if it knows them, and the alarm, and makes a design of them.
    offer: Callable[[Complexes, Ints | None, Ints], None] = lambda m, bits, alarm: None
    work: float = field(default=0.0, init=False)
    nodes: int = field(default=0, init=False)

    def __post_init__(self) -> None:
        self._began = self.clock.elapsed()

    @property
    def seconds(self) -> float:
        return self.clock.elapsed() - self._began

    def work_left(self) -> float:
        """What the limit leaves, and what the clock leaves at the speed so far."""
        work, seconds = self.earlier_work + self.work, self.earlier_seconds + self.seconds
        by_time = self.clock.remaining() * work / seconds if work else math.inf
        return min(self.most_work - self.work, by_time)

    def advance(self, work: float, nodes: int, bound: float) -> None:
        """Count more work and nodes, and say what they have proved. One thread at a time."""
        self.work, self.nodes = self.work + work, self.nodes + nodes
        self.on_progress(bound)


class Proof(NamedTuple):
    """A bound that holds for all designs, whether or not it has reached the target."""

    bound: float
    write: Callable[[], Certificate | None]  # takes time, so it is called only for the best
    needed: float | None = None  # the whole work that the target would take, if that is known
    obstacle: str | None = None  # why no further task would do better, in words for the user


class Pace(NamedTuple):
    """How a prover's tasks are best planned."""

    first_work: float  # of the first of the rising targets
    direct_work: float = 0.0  # of one task before those, which aims straight at the goal
    forecasts: bool = False  # if so, every task aims at the goal, and the prover lowers that itself


class Prover(Protocol):
    """One serves a whole run, so it may learn from a task for the next."""

    pace: Pace

    def prove(self, task: Task) -> Proof: ...


def off_antennas(problem: Problem) -> Certificate:
    """The key with which a certificate says what rho it gave an antenna that is off."""
    return {} if problem.min_bits else {"rho_off": float(problem.rho[0])}
