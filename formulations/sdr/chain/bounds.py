"""The plain bound, and chains with rising targets for as long as they pay."""

import math
from typing import Any, NamedTuple

import numpy as np

from aircran import Limits, TracePoint, generate

from ...clock import Clock
from ...kernels.problem import MAX_BITS, RHO, Problem, scale
from ...stopping import gap_to_prove, show_progress
from .certificate import proved_bound, write_certificate
from .enumeration import MAX_BLOCK
from .growing import Chain
from .plain import best_multipliers, whiten
from .stages import first_stage
from .value import worth

MAX_STAGES = 6000  # of one chain, for the sake of memory and of its certificate's size
WRITING = 0.02  # of the time, kept for writing the certificate
SECONDS_PER_CUBE = 2e-9  # of the antennas: less time than that would not fit the blocks once


class Bound(NamedTuple):
    value: float
    certificate: dict[str, Any]


def plain_bound(problem: Problem, clock: Clock) -> Bound:
    """The bound that ignores quantisation."""
    free = np.zeros(len(problem.g))
    lam = best_multipliers(whiten(problem.g.T), free, 1e-7, clock)
    return Bound(worth(lam, free), {"kind": "sdr", "multipliers": lam.tolist()})


def chain_bound(
    problem: Problem, plain: Bound, upper: float, limits: Limits, clock: Clock
) -> tuple[Bound, list[TracePoint]]:
    """The best bound that chains reach, and its history. An iteration is a stage.

    `upper` is a design's MSE. A chain that meets its target early is followed by a bolder one.
    """
    best, trace, goal = plain, list[TracePoint](), upper * (1.0 - gap_to_prove(limits.gap, 0.0))
    if (
        not _can_help(problem, upper)
        or clock.remaining() < SECONDS_PER_CUBE * problem.first[-1] ** 3
    ):
        return best, trace
    clock, boldness, stages = clock.share(1.0 - WRITING), 1.0, 0
    left = limits.iterations or math.inf
    while best.value < goal and stages < left and not clock.expired():
        root = first_stage(problem, np.array(plain.certificate["multipliers"]), plain.value)
        chain, began = Chain(problem, root, upper, boldness), clock.elapsed()
        chain.target = goal

        def room(chain: Chain = chain, began: float = began, done: int = stages) -> float:
            by_count = min(left - done, MAX_STAGES) / max(chain.stages, 0.5)
            if limits.iterations:  # so that the course does not depend on time
                return by_count
            return min(by_count, 1.0 + clock.remaining() / (clock.elapsed() - began + 1e-9))

        def report(chain: Chain = chain, known: float = best.value, done: int = stages) -> None:
            bound = max(known, chain.bound)
            trace.append(TracePoint(done + chain.stages, clock.elapsed(), None, bound))
            show_progress(upper, bound)

        chain.grow(room, clock, report)
        before, bound = best.value, min(proved_bound(root), chain.target)
        if bound > best.value:
            best = Bound(bound, write_certificate(root, chain.target, bound))
        if bound < before * 1.003 or bound < chain.target * 0.998 or room() < 2.0:
            break
        boldness, stages = 2.0 * boldness, stages + chain.stages
    return best, trace


def warm_up_chain() -> None:
    problem, clock = scale(generate(devices=3, rrhs=1, antennas=3, bits_per_antenna=2)), Clock(3600)
    chain_bound(problem, plain_bound(problem, clock), 1.0, Limits(iterations=1), clock)


def _can_help(problem: Problem, upper: float) -> bool:
    """Whether some RRH has a block, or so few bits that even all of them leave noise."""
    sizes = np.diff(problem.first)
    if ((sizes > 1) & (sizes <= MAX_BLOCK)).any():
        return True
    likely_floor = 1.0 + 10.0 * len(problem.g) / (sizes.sum() * upper)
    return bool(RHO[min((problem.budget - sizes + 1).min(), MAX_BITS)] * likely_floor > 1e-2)
