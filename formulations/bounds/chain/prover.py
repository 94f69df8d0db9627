"""The chain as a prover."""

import math
from contextlib import suppress

import numpy as np
from scipy.linalg import LinAlgError

from aircran import generate
from aircran.arrays import Floats

from ...kernels.problem import MAX_BITS, Problem, scale
from ...points import equal_bits, point_at
from ...running.clock import Clock
from ...running.stopping import NO_GAIN, NO_TIME
from ..contract import Pace, Proof, Task
from ..plain.bound import plain_multipliers, plain_proof
from . import settings
from .growing import Chain
from .stages import first_stage


class ChainProver:
    """Its work is counted in stages. One chain takes all of it, unless its target was too low."""

    pace = Pace(first_work=math.inf, forecasts=True)

    def __init__(self, plain: Floats) -> None:
        self._plain, self._boldness, self._known = plain, 1.0, 0.0

    def prove(self, task: Task) -> Proof:
        problem, plain = task.problem, plain_proof(task.problem, self._plain)
        if not _can_help(problem, task.design.mse):
            return plain._replace(obstacle=NO_GAIN)
        if task.clock.remaining() < settings.SECONDS_PER_CUBE * float(problem.first[-1]) ** 3:
            return plain._replace(obstacle=NO_TIME)
        chain = Chain(task, first_stage(problem, self._plain, plain.bound), self._boldness)
        task.so_far = chain.proof
        with suppress(LinAlgError):  # rounding has broken a solve, but the stages before it hold
            chain.grow()
        proof = chain.proof()
        bound, known = proof.bound, max(self._known, plain.bound)
        if bound >= task.target * (1.0 - 2 * settings.NEAR_ENOUGH):
            task.target = bound
        gained = bound == task.target and bound > known * (1.0 + 3 * settings.NEAR_ENOUGH)
        self._boldness, self._known = settings.BOLDER * self._boldness, bound
        return proof._replace(obstacle=None if gained else NO_GAIN)


def warm_up_chain() -> None:
    problem, clock = scale(generate(devices=3, rrhs=1, antennas=3, bits_per_antenna=2)), Clock(3600)
    design = point_at(problem, np.ones(3, np.complex128), equal_bits(problem))
    ChainProver(plain_multipliers(problem, clock)).prove(Task(problem, design, 1.0, clock, 1))


def _can_help(problem: Problem, upper: float) -> bool:
    """Whether some RRH has a block, or so few bits that even all of them leave noise."""
    sizes = np.diff(problem.first)
    if ((sizes > 1) & (sizes <= settings.MAX_BLOCK) & (problem.budget < MAX_BITS * sizes)).any():
        return True
    likely_floor = 1.0 + settings.LIKELY_FLOOR * float(problem.targets @ problem.targets) / (
        sizes.sum() * upper
    )
    most_bits = min((problem.budget - problem.min_bits * (sizes - 1)).min(), MAX_BITS)
    return bool(problem.rho[most_bits] * likely_floor > settings.NOTICEABLE)
