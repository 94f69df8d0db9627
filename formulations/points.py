"""Making feasible designs, in any variant, from a part of one: bits, a receiver or a transmitter.

Under exact alignment a receiver decides the whole design. If the antennas that are on leave a
device unheard there is none, and the point's MSE is infinite.
"""

import math

import numpy as np

from aircran import UnavailableError
from aircran.arrays import Complexes, Floats, Ints

from .kernels.blocks import best_receiver, best_transmit, mse
from .kernels.problem import MAX_BITS, Point, Problem

# A gain m^H g_k under this share of its terms' sizes has too few digits left to be inverted.
UNHEARD = 1e-8
NUDGE = 0.1  # of a receiver's largest entry: the size of a change that lets it hear every device


def equal_bits(problem: Problem) -> Ints:
    """floor(Q_i / M_i) bits on every antenna. With Q_i < M_i, one on each of the Q_i strongest.

    If those would leave a device that must be aligned all but unheard, the listeners come first.
    """
    shares = problem.gamma / (problem.gamma.sum(axis=1, keepdims=True) + 1e-300)
    strength = shares.sum(axis=0)
    bits = _spread(problem, strength)
    if problem.exact and (shares @ (bits > 0)).min() < UNHEARD:
        strength[problem.listeners] = np.inf
        bits = _spread(problem, strength)
        if not (shares @ (bits > 0)).all():
            raise UnavailableError("found no antennas that can all be on and hear every device")
    return bits


def _spread(problem: Problem, strength: Floats) -> Ints:
    antennas = np.diff(problem.first)
    bits = np.repeat(problem.budget // antennas, antennas)
    for rrh in np.flatnonzero(problem.budget < antennas):
        start, end = problem.first[rrh : rrh + 2]
        bits[start + np.argsort(-strength[start:end], kind="stable")[: problem.budget[rrh]]] = 1
    return bits


def spend_budget(problem: Problem, bits: Ints, top: Ints | int = MAX_BITS) -> Ints:
    """The bits, made to fit: the richest antennas give up what is over, and the poorest that are
    under their top get what is unspent."""
    bits, first = np.clip(bits, problem.min_bits, top), problem.first
    tops = np.broadcast_to(top, bits.shape)
    for rrh, unspent in enumerate(problem.budget - np.add.reduceat(bits, first[:-1])):
        share, most = bits[first[rrh] : first[rrh + 1]], tops[first[rrh] : first[rrh + 1]]
        if problem.budget[rrh] >= most.sum():
            share[:] = most
            continue
        for _ in range(-unspent):
            share[share.argmax()] -= 1
        for _ in range(unspent):
            share[np.where(share < most, share, MAX_BITS).argmin()] += 1
    return bits


def point_at(problem: Problem, b: Complexes, bits: Ints) -> Point:
    """The design with the MMSE receiver for b. Exact alignment then replaces b."""
    m = best_receiver(problem, b, bits)
    return aligned(problem, m, bits) if problem.exact else _point(problem, b, m, bits)


def point_of_receiver(problem: Problem, m: Complexes, bits: Ints) -> Point:
    """A design that is at least as good as any with this receiver, on the antennas that are on."""
    if problem.exact:
        return aligned(problem, m, bits)
    return point_at(problem, best_transmit(problem, m * (bits > 0), bits), bits)


def aligned(problem: Problem, m: Complexes, bits: Ints) -> Point:
    """The exactly aligned design with the direction of m, or a near one if m misses a device."""
    point = inverting(problem, m, bits)
    if not point.b.all():
        generic = np.exp(2j * np.pi * np.random.default_rng(0).random(len(m)))
        size = NUDGE * np.abs(m * (bits > 0)).max() or 1.0
        point = inverting(problem, m + size * generic, bits)
    return point if point.b.all() else point._replace(mse=math.inf)


def inverting(problem: Problem, m: Complexes, bits: Ints) -> Point:
    """Each device sends t_k / u_k, with m scaled to put the neediest at full power.

    A device that m cannot hear stays silent.
    """
    m = m * (bits > 0)
    gains = problem.g @ m.conj()
    heard = np.abs(gains) > UNHEARD * (np.abs(problem.g) @ np.abs(m)) + 1e-150
    b = np.divide(problem.targets, gains, out=np.zeros_like(gains), where=heard)
    scale = np.abs(b).max()
    b /= scale or 1.0
    return _point(problem, b, m * scale, bits)


def _point(problem: Problem, b: Complexes, m: Complexes, bits: Ints) -> Point:
    return Point(b, m, bits, mse(problem, b, m, bits))


def anchor_device(problem: Problem, point: Point) -> int:
    """The device whose phase matters most in a design. A common phase is free, so trees fix its."""
    b, m, _, _ = point
    if problem.exact:  # of those near full power, the one that is dearest to hear
        return int(np.argmax(np.abs(b) ** 2 * problem.targets / np.linalg.norm(problem.g, axis=1)))
    arriving = (problem.g @ m.conj() * b).real
    return int(np.argmax(arriving * (problem.targets - arriving)))
