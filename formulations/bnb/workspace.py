"""The memory in which one thread bounds a box. docs/exact.md derives the symbols."""

from typing import NamedTuple

import numpy as np

from aircran.arrays import Complexes, Floats, Ints

from ..kernels.problem import MAX_BITS, Problem
from .box import Records

PIECES = 4  # of an amplitude range, each enclosed by a quartic Bernstein polygon
VERTICES = 4 * PIECES + 1

# Rows of `Workspace.hull`: the functions of the amplitude a that a device's term is linear in.
P, AP, Q, X = range(4)  # 1 / (a^2 + lambda), a P, a^2 P, a^2

# Rows of `Workspace.vectors`: the multipliers v, and the right-hand sides of moves.
V, MADE, MOVE = range(3)

DEVICE_STATE = np.dtype(
    [
        # Fixed for a box.
        ("lam", "f8"),
        ("axis", "c16"),  # exp(i centre)
        ("edge", "c16"),  # exp(i half)
        ("cuts", "f8", PIECES + 1),
        # The relaxed point: means over a distribution on the box.
        ("mean", "f8", 4),
        ("phasor", "c16"),
        # Multipliers.
        ("u", "c16"),
        ("zeta", "c16"),
        ("price", "f8"),  # of a^2, through the quantisation noise
        ("root", "f8"),  # sqrt(a^2 + lambda, in harmonic mean, less lambda)
        # The least corner for these multipliers.
        ("corner", "c16"),
        ("chi", "f8"),
        ("vertex", "i8"),
        ("least", "f8"),
        # Scores for branching.
        ("stiffness", "f8"),  # curvature of the relaxation in the mean of exp(i phase) AP
        ("phase_error", "f8"),
        ("amplitude_error", "f8"),
    ],
    align=True,
)
ANTENNA_STATE = np.dtype(
    [
        # Fixed for a box.
        ("quiet", "f8"),  # least received power
        ("span", "f8"),  # its range
        ("tau", "f8"),
        ("slope", "f8"),
        ("kappa", "f8", MAX_BITS + 1),
        # The relaxed point.
        ("mean_kappa", "f8"),
        ("mean_square", "f8"),
        ("mean_bits", "f8"),
        ("extra", "f8"),  # received power above `quiet`
        ("d", "f8"),  # stands for 1 / (D - tau)
        ("damping", "f8"),  # 1 / (1 + tau d)
        # Multipliers.
        ("m", "c16"),
        ("eta", "c16"),
        ("weight", "f8"),  # |eta|^2
        # The least corner.
        ("choice", "i8"),
        # Steps and branching.
        ("shift", "f8"),
        ("bits_error", "f8"),
    ],
    align=True,
)


class Model(NamedTuple):
    """What all threads read."""

    g: Complexes
    gamma: Floats
    first: Ints
    budget: Ints  # what can be spent below the top classes
    top: Ints
    offset: float  # the MSE of the devices that were left out


class Workspace(NamedTuple):
    devices: Records
    antennas: Records
    hull: Floats  # K x 4 x VERTICES
    factor: Complexes  # K x K
    inverse: Complexes  # K x K
    rows: Complexes  # K x N
    vectors: Complexes  # 3 x K
    table: Floats  # of the knapsack over bits: two of (antennas of an RRH + 1) x (spare bits + 1)


def make_model(problem: Problem, top: Ints, offset: float) -> Model:
    budget = np.minimum(problem.budget, np.add.reduceat(top, problem.first[:-1]))
    return Model(problem.g, problem.gamma, problem.first, budget, top, offset)


def table_shape(model: Model) -> tuple[int, int, int]:
    antennas = np.diff(model.first)
    return 2, int(antennas.max()) + 1, int((model.budget - antennas).max()) + 1


def make_workspace(model: Model) -> Workspace:
    devices, antennas = model.g.shape
    return Workspace(
        np.zeros(devices, DEVICE_STATE),
        np.zeros(antennas, ANTENNA_STATE),
        np.zeros((devices, 4, VERTICES)),
        np.zeros((devices, devices), np.complex128),
        np.zeros((devices, devices), np.complex128),
        np.zeros((devices, antennas), np.complex128),
        np.zeros((3, devices), np.complex128),
        np.zeros(table_shape(model)),
    )
