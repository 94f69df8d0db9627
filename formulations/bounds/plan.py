"""Which provers suit a problem, and in which order they run."""

import math
from collections.abc import Callable

from aircran import Design, Limits

from ..kernels.problem import Problem
from ..running.clock import Clock
from ..search.annealing import Search
from .chain.prover import ChainProver
from .driver import Driver
from .plain.bound import plain_multipliers, plain_proof
from .tree.prover import TreeProver

CHAIN_FROM = 70  # devices plus antennas from which the chain is quicker than the root of a tree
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
    ) -> None:
        super().__init__(search, limits, clock, design)
        self.plain = plain_multipliers(search.problem, clock.share(PLAIN_SHARE))
        self.keep(plain_proof(search.problem, self.plain))

    def prove(self, clock: Clock, tree_work: float) -> int:
        """Returns the iterations made. One is a stage of the chain, or so much work of the tree."""
        problem, most = self.search.problem, self.limits.iterations or math.inf
        done = 0.0
        if is_large(problem):
            done = self.run(ChainProver(self.plain), clock, most)
            if self.limits.iterations or clock.remaining() < TREE_AFTER_CHAIN * clock.elapsed():
                return int(done)
        done += self.run(TreeProver(problem), clock, most * tree_work) / tree_work
        return int(min(math.ceil(done), most))
