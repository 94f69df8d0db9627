"""Taking a design to its local optimum of the true MSE, with all antennas awake that are on."""

from collections.abc import Iterator
from weakref import WeakKeyDictionary

import numpy as np

from aircran.arrays import Ints

from ..kernels.problem import MAX_BITS, Point, Problem
from ..points import point_at, point_of_receiver
from .bit_moves import move_bits, nearest_ties
from .by_transmit import better_transmit
from .hardening import harden
from .walking import ROUGH, settle
from .workspace import Workspace, make_network, make_workspace

FINE = 1e-12  # a relative tolerance on the MSE that leaves nothing to gain
LEAST_GAP = 1e-9  # that the multipliers can close, before rounding error blurs the gains
FIRST_STIFFNESS = 10.0  # in units of the MSE: enough to keep a design in its basin
AWAKE = 1e-12  # of the largest m_n: given to an antenna that sleeps, for a descent to move it
MAX_ROUNDS = 40  # of the method of multipliers

# Workspaces that no thread is using. On a small problem, making one takes longer than a descent.
_IDLE = WeakKeyDictionary[Problem, list[Workspace]]()


def polish(problem: Problem, point: Point, tolerance: float, alarm: Ints) -> Point:
    """Alternate descent and bit moves."""
    point = converge(problem, point, tolerance, alarm)
    while not alarm[0] and point.mse < np.inf:
        for moved in _with_other_bits(problem, point, tolerance, alarm):
            if (trial := converge(problem, moved, tolerance, alarm)).mse < point.mse:
                point = trial
                break
        else:
            break
    return point


def _with_other_bits(
    problem: Problem, point: Point, tolerance: float, alarm: Ints
) -> Iterator[Point]:
    """Designs from which a descent may end lower, the likeliest first."""
    if (problem.budget == MAX_BITS * np.diff(problem.first)).all():
        return
    bits = point.bits.copy()
    if move_bits(problem, point.b, bits, tolerance * point.mse, alarm):
        yield point_at(problem, point.b, bits)
    if problem.exact and tolerance == FINE:  # `move_bits` judges by the MSE of free alignment
        for bits in nearest_ties(problem, point):
            yield point_of_receiver(problem, point.m, bits)


def converge(problem: Problem, point: Point, tolerance: float, alarm: Ints) -> Point:
    """For these bits, over b or m, whichever is shorter. Under exact alignment only m is free."""
    if alarm[0] or point.mse == np.inf:
        return point
    if problem.exact or len(point.b) > len(point.m):
        better = _by_receiver(problem, point, tolerance, alarm)
    else:
        b = better_transmit(problem, point.b, point.bits, tolerance, alarm)
        better = point_at(problem, b, point.bits)
    return better if better.mse < point.mse else point


def _by_receiver(problem: Problem, point: Point, tolerance: float, alarm: Ints) -> Point:
    idle = _IDLE.setdefault(problem, [])
    try:
        work = idle.pop()
    except IndexError:
        work = make_workspace(make_network(problem), seed=0)
    design, devices = work.walker, len(point.b)
    design.m[:], design.bits[:] = point.m, point.bits
    design.m[(point.m == 0) & (point.bits > 0)] = AWAKE * np.abs(point.m).max()
    stiffness = FIRST_STIFFNESS * point.mse / problem.targets**2
    work.stiffness[:devices] = stiffness if problem.exact else np.minimum(stiffness, 1.0)
    work.aims[:devices] = problem.targets
    settle(work, design, ROUGH, alarm)
    harden(work, design, max(tolerance, LEAST_GAP), MAX_ROUNDS, alarm)
    point = point_of_receiver(problem, design.m, point.bits)
    idle.append(work)
    return point
