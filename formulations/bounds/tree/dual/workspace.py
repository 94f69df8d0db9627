"""The memory of one thread's solver, grouped by the terms that use it. Kernels allocate nothing.

Matrices are laid out and padded as `simd` and `dense` need them. An axis called "side" has the
multiplier X first, and then the slack's inverse Y.
"""

from dataclasses import dataclass

import numpy as np

from aircran.arrays import Complexes, Floats, Ints

from ....compiled import Group, Records
from ....kernels.problem import Problem
from ....kernels.simd import WIDTH, aligned_zeros, padded
from .program import Slots, make_slots
from .settings import MAX_BLOCK, MAX_CUTS, POOL

X, Y = 0, 1

STATE = np.dtype(
    [
        ("gap", "f8"),  # the duality gap
        ("next_gap", "f8"),  # that the next step aims at
        ("barrier", "f8"),  # its value at the point; -inf if that is outside
        ("suboptimality", "f8"),  # about how far the optimum may be above the point's value
        ("accuracy", "f8"),  # that is wanted now
        ("steps", "i8"),
        ("visited", "i8"),  # partial allocations, in all enumerations of a solve
        ("last_visited", "i8"),  # and in the last, which a checker repeats
    ]
)

# The simple limits are K on lambda, and then these: K + KAPPA_LOW is kappa >= 0, and so on.
KAPPA_LOW, KAPPA_HIGH, PI_LOW, ETA_LOW = range(4)
POWER_LOW = ETA_LOW + MAX_CUTS


@dataclass(frozen=True)
class Devices(Group):
    """The objective. A probe moves one end of a range, or puts a ceiling on an antenna's power."""

    slots: Slots
    targets: Floats
    free: float  # 1 under free alignment, and 0 under exact
    ranges: Floats  # K x 2
    power: Floats  # Gamma at the antenna with the ceiling
    ceiling: Floats  # one number
    shares: Floats  # K x 2: the multipliers of the ends, which add up to 1
    share_steps: Floats
    response: Floats  # K x 4: how a step in lambda, mu, kappa and pi moves share to the high end


@dataclass(frozen=True)
class Margins(Group):
    """The simple limits: lambda >= 0, kappa >= 0, kappa <= 1, pi >= 0, eta >= 0 and S >= 0.

    One that a program lacks has the value 1 and no weight.
    """

    slots: Slots
    values: Floats  # how far inside each the point is
    value_steps: Floats
    power: Floats  # the part of the values that is S
    power_steps: Floats
    weights: Floats  # in the barrier
    multipliers: Floats
    multiplier_steps: Floats
    jacobian: Floats  # of S in mu and kappa
    transposed: Floats


@dataclass(frozen=True)
class Gains(Group):
    """Z = R + diag(epsilon mu) - G diag(lambda) G^H >= 0."""

    slots: Slots
    has_error: int
    error: Floats  # epsilon, laid out as `Margins.jacobian`
    error_transposed: Floats
    g: Floats
    adjoint: Floats
    groups: Ints  # the range of antennas in each antenna's group
    everything: Ints  # the same for a matrix without blocks
    q: Complexes  # as a node's, but zero on the free blocks
    linear: Floats  # the part of Z that is linear in the point
    linear_step: Floats
    factor: Floats  # of Z
    sides: Floats
    x_step: Floats
    slopes: Floats  # B: S_n moves Z along (e_n b_n^H + b_n e_n^H) / 2
    slopes_adjoint: Floats
    z_step: Floats  # dZ, and then X dZ Y
    x_scratch: Floats  # X dZ, or X after a trial step
    weighted: Floats  # -diag(lambda) G^H


@dataclass(frozen=True)
class Products(Group):
    """Each side between the directions in which variables move Z."""

    g: Floats  # G^H X
    gg: Floats  # G^H X G
    gb: Floats  # G^H X B
    b: Floats  # X B
    bb: Floats  # B^H X B
    spread: Floats  # rows of the sides, at the two antennas of each free entry


@dataclass(frozen=True)
class Pools(Group):
    """diag(1 + rho(C) S) - R >= 0, by block and lane."""

    factors: Floats
    sides: Floats
    x_steps: Floats
    rho: Floats
    slack_step: Floats  # of one block, and then X times that times Y
    x_scratch: Floats  # of one block: X times rho or a step, or X after a trial step
    flat_x: Floats  # entry x lane
    flat_y: Floats  # lane x entry
    pairs: Floats  # their product


@dataclass(frozen=True)
class System(Group):
    """Newton's equations. S counts as N variables, until `antenna_terms`. Hessians are negated."""

    gradient: Floats
    hessian: Floats  # the lower triangle
    step: Floats
    power_gradient: Floats
    power_hessian: Floats
    curved: Floats  # (mu and kappa) x antenna
    error_curved: Floats
    cross: Floats  # variable x antenna
    substituted: Floats  # variable x (mu and kappa)


@dataclass(frozen=True)
class Workspace(Group):
    slots: Slots
    y: Floats  # the point
    trial: Floats  # another, on its way to being y or a proof
    state: Records  # one, of the type STATE
    devices: Devices
    margins: Margins
    gains: Gains
    products: Products
    pools: Pools
    system: System


def make_workspace(problem: Problem, groups: Ints, blocks: int) -> Workspace:
    """For each antenna's group, and at most so many free blocks at once."""
    g, (devices, antennas) = problem.g.T, problem.g.shape
    n, k, j, zeros = padded(antennas), padded(devices), padded(devices + 1), aligned_zeros
    entries, stack = MAX_BLOCK**2, (MAX_BLOCK, MAX_BLOCK, 2, POOL)
    slots = make_slots(devices)
    length = padded(slots.eta + MAX_CUTS + blocks * entries) + 2 * WIDTH
    gains = Gains(
        slots=slots,
        has_error=int(problem.error.any()),
        error=zeros(n, j),
        error_transposed=zeros(j, n),
        g=zeros(n, 2, k),
        adjoint=zeros(k, 2, n),
        groups=np.vstack((groups, np.full((n - antennas, 2), antennas))),
        everything=np.tile([0, max(n, k)], (max(n, k), 1)),
        q=np.zeros((antennas, MAX_BLOCK), np.complex128),
        linear=zeros(n, 2, n),
        linear_step=zeros(n, 2, n),
        factor=zeros(n, 2, n),
        sides=zeros(2, n, 2, n),
        x_step=zeros(n, 2, n),
        slopes=zeros(n, 2, n),
        slopes_adjoint=zeros(n, 2, n),
        z_step=zeros(n, 2, n),
        x_scratch=zeros(n, 2, n),
        weighted=zeros(k, 2, n),
    )
    gains.g[:antennas, :, :devices] = np.stack((g.real, g.imag), axis=1)
    gains.error[:antennas, :devices] = problem.error.T
    gains.error_transposed[:] = gains.error.T
    gains.adjoint[:devices, :, :antennas] = np.stack((g.real.T, -g.imag.T), axis=1)
    values, steps, weights, multipliers, multiplier_steps = np.zeros(
        (5, devices + POWER_LOW + antennas + WIDTH)
    )[:, :-WIDTH]
    margins = Margins(
        slots=slots,
        values=values,
        value_steps=steps,
        power=values[-antennas:],
        power_steps=steps[-antennas:],
        weights=weights,
        multipliers=multipliers,
        multiplier_steps=multiplier_steps,
        jacobian=zeros(n, j),
        transposed=zeros(j, n),
    )
    margins.jacobian[:antennas, :devices] = problem.power.T
    margins.transposed[:] = margins.jacobian.T
    objective = Devices(
        slots=slots,
        targets=problem.targets,
        free=float(not problem.exact),
        ranges=zeros(devices, 2),
        power=zeros(devices),
        ceiling=zeros(1),
        shares=zeros(devices, 2),
        share_steps=zeros(devices, 2),
        response=zeros(devices, 4),
    )
    products = Products(
        g=zeros(2, k, 2, n),
        gg=zeros(2, k, 2, k),
        gb=zeros(2, k, 2, n),
        b=zeros(2, n, 2, n),
        bb=zeros(2, n, 2, n),
        spread=zeros(MAX_BLOCK, 2, 2, 2, length),
    )
    pools = Pools(
        factors=zeros(blocks, *stack),
        sides=zeros(blocks, 2, *stack),
        x_steps=zeros(blocks, *stack),
        rho=zeros(blocks, MAX_BLOCK, POOL),
        slack_step=zeros(*stack),
        x_scratch=zeros(*stack),
        flat_x=zeros(entries, POOL),
        flat_y=zeros(POOL, entries),
        pairs=zeros(entries, entries),
    )
    system = System(
        gradient=zeros(length),
        hessian=zeros(length, length | WIDTH),  # an odd number of cache lines to a row
        step=zeros(length),
        power_gradient=zeros(n),
        power_hessian=zeros(n, n),
        curved=zeros(j, n),
        error_curved=zeros(j, n),
        cross=zeros(length, n),
        substituted=zeros(length, j),
    )
    y, trial, state = zeros(length), zeros(length), np.zeros(1, STATE)
    return Workspace(slots, y, trial, state, objective, margins, gains, products, pools, system)
