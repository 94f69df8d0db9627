"""Iterated local search: kick a design, let it settle, and keep it unless it is much worse."""

import numpy as np

from aircran.arrays import Complexes, Floats, Ints

from ..compiled import kernel, lean_kernel
from .bit_moves import move_bits
from .descent import descend
from .kicks import RandomState, kick, uniform

ROUGH = 1e-4  # tolerance of a descent during the walk
FINE = 1e-12  # and of one that polishes a design
BIT_MOVES_GAIN = 0.2  # in log MSE: the most that bit moves are expected to make up


@kernel
def settle(
    g: Complexes,
    gamma: Floats,
    first: Ints,
    b: Complexes,
    bits: Ints,
    by_receiver: bool,
    tolerance: float,
    goal: float,
    alarm: Ints,
) -> float:
    """Alternate descent and bit moves in place; return the log MSE. Gives up far from `goal`."""
    value = descend(g, gamma, b, bits, by_receiver, tolerance, goal, alarm)
    while value < goal + BIT_MOVES_GAIN and not alarm[0]:
        trial_b, trial_bits = b.copy(), bits.copy()
        if move_bits(g, gamma, first, b, trial_bits, tolerance * np.exp(value), alarm) == 0:
            break
        trial = descend(g, gamma, trial_b, trial_bits, by_receiver, tolerance, goal, alarm)
        if not trial < value:
            break
        value = trial
        _copy(trial_b, trial_bits, b, bits)
    return value


@kernel
def walk(
    g: Complexes,
    gamma: Floats,
    first: Ints,
    b: Complexes,
    bits: Ints,
    values: Floats,
    temperature: float,
    kicks: int,
    state: RandomState,
    alarm: Ints,
) -> int:
    """Row 0 of b, bits and values is the walker and row 1 its best. Returns the kicks made."""
    by_receiver = kicks > 0  # always; a literal True would have every callee compiled twice
    for made in range(kicks):
        if alarm[0]:
            return made
        trial_b, trial_bits = b[0].copy(), bits[0].copy()
        kick(gamma, first, trial_b, trial_bits, state)
        goal = values[0] - temperature * np.log(1.0 - uniform(state))
        value = settle(g, gamma, first, trial_b, trial_bits, by_receiver, ROUGH, goal, alarm)
        for row in range(2):
            if value < (goal if row == 0 else values[1]):
                values[row] = value
                _copy(trial_b, trial_bits, b[row], bits[row])
    return kicks


@lean_kernel
def _copy(b: Complexes, bits: Ints, to_b: Complexes, to_bits: Ints) -> None:
    for k in range(len(b)):
        to_b[k] = b[k]
    for n in range(len(bits)):
        to_bits[n] = bits[n]
