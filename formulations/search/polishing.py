"""Taking a design to its local optimum of the true MSE, with all antennas awake that are on."""

from dataclasses import replace

import numpy as np

from aircran.arrays import Ints

from ..kernels.problem import MAX_BITS, Point, Problem
from ..points import point_at, point_of_receiver
from .bit_moves import move_bits
from .by_transmit import better_transmit
from .hardening import harden
from .walking import ROUGH, settle, share_all_bits
from .workspace import make_network, make_workspace

FINE = 1e-12  # a relative tolerance on the MSE that leaves nothing to gain
LEAST_GAP = 1e-9  # that the multipliers can close, before rounding error blurs the gains
FIRST_STIFFNESS = 10.0  # in units of the MSE: enough to keep a design in its basin
MAX_ROUNDS = 40  # of the method of multipliers


def polish(problem: Problem, point: Point, tolerance: float, alarm: Ints) -> Point:
    """Alternate descent and bit moves."""
    point = converge(problem, point, tolerance, alarm)
    while not alarm[0] and has_choice_of_bits(problem):
        bits = point.bits.copy()
        if not move_bits(problem, point.b, bits, tolerance * point.mse, alarm):
            break
        moved = point_at(problem, point.b, bits)
        if not (moved := converge(problem, moved, tolerance, alarm)).mse < point.mse:
            break
        point = moved
    return point


def has_choice_of_bits(problem: Problem) -> bool:
    antennas = np.diff(problem.first)
    between = (problem.min_bits * antennas < problem.budget) & (
        problem.budget < MAX_BITS * antennas
    )
    return bool((between & (antennas > 1)).any())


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
    work = make_workspace(replace(make_network(problem), drowned=np.inf), seed=0)
    design, devices = work.walker, len(point.b)
    design.m[:], design.bits[:] = point.m, point.bits
    stiffness = FIRST_STIFFNESS * point.mse / problem.targets**2
    work.stiffness[:devices] = stiffness if problem.exact else np.minimum(stiffness, 1.0)
    work.aims[:devices] = problem.targets
    settle(work, design, ROUGH, alarm)
    share_all_bits(work)
    harden(work, design, max(tolerance, LEAST_GAP), MAX_ROUNDS, alarm)
    return point_of_receiver(problem, design.m, design.bits)
