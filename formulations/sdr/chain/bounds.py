"""The plain bound, and chains with rising targets for as long as they pay."""

import math
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import LinAlgError

from aircran import Limits, TracePoint, generate

from ...kernels.problem import MAX_BITS, RHO, Problem, scale
from ...running.clock import Clock
from ...running.stopping import gap_to_prove, show_progress
from .certificate import proved_bound, write_certificate
from .enumeration import MAX_BLOCK
from .growing import NEAR_ENOUGH, Ambition, Chain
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
    least_seconds = SECONDS_PER_CUBE * float(problem.first[-1]) ** 3
    if not _can_help(problem, upper) or clock.remaining() < least_seconds:
        return best, trace
    clock, boldness, done = clock.share(1.0 - WRITING), 1.0, 0
    most = limits.iterations or math.inf
    while best.value < goal and done < most and not clock.expired():
        root = first_stage(problem, np.array(plain.certificate["multipliers"]), plain.value)
        stages, known = min(most - done, MAX_STAGES), best.value
        ambition = Ambition(upper, goal, boldness, stages, timed=limits.iterations is None)
        chain = Chain(problem, root, ambition, clock)
        with suppress(LinAlgError):  # rounding has broken a solve, but the stages before it hold
            chain.grow(partial(_show, upper, known))
        trace += [
            TracePoint(done + p.iteration, p.seconds, None, max(known, p.lower_bound or 0.0))
            for p in chain.trace
        ]
        if (bound := min(proved_bound(root), chain.target)) > known:
            best = Bound(bound, write_certificate(root, chain.target, bound))
        met_target = bound >= chain.target * (1.0 - 2 * NEAR_ENOUGH)
        if not (met_target and bound > known * (1.0 + 3 * NEAR_ENOUGH) and chain.room() >= 2.0):
            break
        boldness, done = 2.0 * boldness, done + chain.stages
    return best, trace


def _show(upper: float, known: float, bound: float) -> None:
    show_progress(upper, max(known, bound))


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
