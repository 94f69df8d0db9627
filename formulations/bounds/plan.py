"""Which provers suit a problem, and in which order they run."""

import math
from collections.abc import Callable, Iterator

from aircran import Design, Limits

from ..kernels.problem import Problem
from ..running.clock import Clock
from ..search.annealing import Search
from .chain.prover import ChainProver, warm_up_chain
from .contract import Prover
from .driver import Driver
from .phases.prover import PhaseProver, compile_phases, suits_phases
from .plain.bound import plain_multipliers, plain_proof
from .tree.prover import TreeProver, compile_solver
from .tree.settings import TREE_MB

CHAIN_FROM = 70  # devices plus antennas from which the chain is quicker than the root of a tree
PHASES_WORK = 40.0  # of the tree of phases, which takes as long as a unit of the other tree's
PLAIN_SHARE = 0.5  # of the time, at most; only the largest networks need so much
TREE_AFTER_CHAIN = 0.25  # of the time spent, which must be left for a large tree to be worth it


def is_large(problem: Problem) -> bool:
    return sum(problem.g.shape) >= CHAIN_FROM


class Bounding(Driver):
    """A driver that begins with the plain bound, and chooses its provers."""

    def __init__(
        self,
        search: Search,
        limits: Limits,
        clock: Clock,
        design: Callable[[], Design | None] = lambda: None,
        tree_mb: int = TREE_MB,
    ) -> None:
        super().__init__(search, limits, clock, design)
        self._tree_mb = tree_mb
        self.plain = plain_multipliers(search.problem, clock.share(PLAIN_SHARE))
        self.keep(plain_proof(search.problem, self.plain))

    @property
    def wants_phases(self) -> bool:
        return suits_phases(self.search.problem, self.search.best, self.bound)

    def prove(self, clock: Clock, tree_work: float) -> int:
        """Returns the iterations made. One is a stage of the chain, or so much work of a tree."""
        problem, most, done = self.search.problem, self.limits.iterations or math.inf, 0.0
        for prover, unit in self._provers(problem, clock, tree_work):
            if self.finished or done >= most:
                break
            done += self.run(prover, clock, (most - done) * unit) / unit
            if not self.is_blocked:  # by anything but the limits, which the next would meet too
                break
        return int(min(math.ceil(done), most))

    def _provers(
        self, problem: Problem, clock: Clock, tree_work: float
    ) -> Iterator[tuple[Prover, float]]:
        """Each with its work in an iteration."""
        if self.wants_phases:
            yield PhaseProver(self.plain), tree_work * PHASES_WORK
        if is_large(problem):
            yield ChainProver(self.plain), 1.0
            if self.limits.iterations or clock.remaining() < TREE_AFTER_CHAIN * clock.elapsed():
                return
        yield TreeProver(problem, self._tree_mb), tree_work


def compile_trees() -> None:
    """The kernels that a second process can compile, while the first compiles the search."""
    compile_solver()
    compile_phases()


def warm_up_provers() -> None:
    """Load those that a small instance does not reach."""
    warm_up_chain()
    compile_phases()
