"""The memory in which one thread bounds a box. docs/appendix/exact.md derives the symbols.

The *relaxed point* is a distribution on the box, of which only some means are kept. It gives the
*multipliers*, and they give the *least corner* of the box, towards which the point then moves.
"""

from dataclasses import dataclass

import numpy as np

from aircran.arrays import Complexes, Floats, Ints

from ..compiled import Group, Records
from ..kernels.problem import MAX_BITS, Problem

PIECES = 4  # of an amplitude range, each enclosed by a quartic Bernstein polygon
VERTICES = 4 * PIECES + 1

# A device's term is linear in these functions of its amplitude a, where P = 1 / (a^2 + lambda).
P, AP, A2P, A2 = range(4)  # P, a P, a^2 P and a^2

DEVICE_STATE = np.dtype(
    [
        # Fixed for a box.
        ("lam", "f8"),  # lambda, the curvature that the device is lent
        ("axis", "c16"),  # exp(i centre) of its sector
        ("edge", "c16"),  # exp(i half)
        ("cuts", "f8", PIECES + 1),  # the amplitudes at which pieces meet
        ("hull", "f8", (4, VERTICES)),  # control points of P, AP, A2P and A2
        # The relaxed point.
        ("mean", "f8", 4),  # of P, AP, A2P and A2
        ("phasor", "c16"),  # the mean of exp(i phase)
        ("amplitude", "f8"),  # the one at which P has its mean
        # Multipliers.
        ("z", "c16"),  # z^0 = g^H m^0
        ("zeta", "c16"),
        ("price", "f8"),  # of a^2, through the quantisation noise
        # The least corner.
        ("corner_phasor", "c16"),
        ("chi", "f8"),  # Re(conj(zeta) corner_phasor)
        ("corner_vertex", "i8"),
        ("corner_term", "f8"),
        # Scores for branching.
        ("stiffness", "f8"),  # curvature of the relaxation in the mean of exp(i phase) AP
        ("phase_error", "f8"),
        ("amplitude_error", "f8"),
    ],
    align=True,
)
ANTENNA_STATE = np.dtype(
    [
        # Fixed for a box: 1 / (D - tau) <= intercept[bits] - slope (S - least_power).
        ("least_power", "f8"),
        ("power_range", "f8"),  # the greatest S less the least
        ("tau", "f8"),
        ("slope", "f8"),
        ("intercept", "f8", MAX_BITS + 1),
        # The relaxed point.
        ("mean_intercept", "f8"),
        ("mean_intercept_squared", "f8"),
        ("mean_bits", "f8"),
        ("power_above_least", "f8"),
        ("inverse_noise", "f8"),  # the line's value there, which stands for 1 / (D - tau)
        ("damping", "f8"),  # 1 / (1 + tau inverse_noise), which stands for (D - tau) / D
        # Multipliers.
        ("m", "c16"),  # m^0
        ("eta", "c16"),
        ("eta_squared", "f8"),
        # The least corner.
        ("corner_bits", "i8"),
        # Steps and branching.
        ("inverse_noise_step", "f8"),  # of the move that is being weighed
        ("bits_error", "f8"),
    ],
    align=True,
)


@dataclass(frozen=True)
class Model(Group):
    """What all threads read."""

    g: Complexes
    gamma: Floats
    first: Ints
    budget: Ints  # what can be spent below the top classes
    top: Ints  # each antenna's last class of bits, which stands for all above it
    offset: float  # the MSE of the devices that were left out


@dataclass(frozen=True)
class Workspace(Group):
    devices: Records
    antennas: Records
    v: Complexes  # K: the multipliers of z = G^H m
    scaled_g: Complexes  # K x N: conj(g), scaled as the Gram matrix at hand needs it
    factor: Complexes  # K x K: L, of the system that gives v
    inverse: Complexes  # K x K: see `moves.invert_factor`
    move: Complexes  # K: the right-hand side of the move that is being weighed
    moves_made: Complexes  # K: L^-1 times the sum of those that were taken
    before: Floats  # the knapsack over an RRH's bits, from its first antenna on
    after: Floats  # and from its last one back


def make_model(problem: Problem, top: Ints, offset: float) -> Model:
    budget = np.minimum(problem.budget, np.add.reduceat(top, problem.first[:-1]))
    return Model(problem.g, problem.gamma, problem.first, budget, top, offset)


def table_shape(model: Model) -> tuple[int, int]:
    """Of a knapsack: by antennas of one RRH, and by spare bits."""
    antennas = np.diff(model.first)
    return int(antennas.max()) + 1, int((model.budget - antennas).max()) + 1


def make_workspace(model: Model) -> Workspace:
    devices, antennas = model.g.shape
    return Workspace(
        devices=np.zeros(devices, DEVICE_STATE),
        antennas=np.zeros(antennas, ANTENNA_STATE),
        v=np.zeros(devices, np.complex128),
        scaled_g=np.zeros((devices, antennas), np.complex128),
        factor=np.zeros((devices, devices), np.complex128),
        inverse=np.zeros((devices, devices), np.complex128),
        move=np.zeros(devices, np.complex128),
        moves_made=np.zeros(devices, np.complex128),
        before=np.zeros(table_shape(model)),
        after=np.zeros(table_shape(model)),
    )
