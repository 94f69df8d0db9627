"""What a walk reads, and the memory in which one thread walks."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from aircran.arrays import Complexes, Floats, Ints

from ..compiled import Group
from ..kernels.problem import Problem, closeness
from ..kernels.simd import aligned_zeros, padded
from .lbfgs import Memory, make_memory

NEIGHBOURS = 20  # RRHs that settle again after a kick, while the others are held
POWER = 2  # in `Network.channels`, after the real and imaginary parts of g
ALL_AWAKE_UP_TO = 48  # antennas
DROWNED = 30.0  # noise over that of its RRH's best antenna, from which an antenna sleeps


@dataclass(frozen=True)
class Network(Group):
    """An antenna with few bits adds little, so in a large network it sleeps: its m_n is 0.

    One that is off sleeps too.
    """

    channels: Floats  # by antenna: Re g, Im g and power, each by device
    errors: Floats  # by antenna and device
    has_errors: bool  # so that a network without them is spared their sums
    targets: Floats
    give: float  # 1, or 0 under exact alignment: the least that 1 / stiffness may be
    rho: Floats
    min_bits: int
    first: Ints
    rrhs: Ints  # all of them
    neighbours: Ints  # by RRH, itself first
    devices: int
    drowned: float  # DROWNED, or infinity where none sleeps


@dataclass(frozen=True)
class Sums(Group):
    """What some antennas add up to. Arrays are by device, padded to whole vectors."""

    gain: Floats  # u, as real and imaginary parts
    weight: Floats  # w
    thermal: Floats  # one number: sum_n (1 + rho_n) |m_n|^2


@dataclass(frozen=True)
class Response(Group):
    """Of the devices, to their gains."""

    power: Floats  # |b|^2
    error: Floats  # the aim less |u b|
    pull: Floats  # stiffness times error times b, as real and imaginary parts


@dataclass(frozen=True)
class Design(Group):
    m: Complexes
    bits: Ints
    value: Floats  # one number: the softened MSE
    sums: Sums
    response: Response


@dataclass(frozen=True)
class Descent(Group):
    """Its variables are the real and imaginary part of each free antenna's m_n, in turn."""

    free: Ints  # the antennas
    held: Sums  # of all the others
    x: Floats
    gradient: Floats
    trial: Floats
    trial_gradient: Floats
    direction: Floats
    metric: Floats  # an estimate of the inverse curvatures
    memory: Memory


@dataclass(frozen=True)
class Workspace(Group):
    network: Network
    walker: Design
    best: Design  # that the walker has been since this was last reset
    kicked: Design  # a copy of the walker that is being tried
    descent: Descent
    aims: Floats  # by device: the value of |u b| that costs nothing
    stiffness: Floats  # by device: the weight of its squared error
    error_sums: Floats  # by device, over the designs that the walker has taken
    pulls: Complexes  # by antenna, as last heard: D_n m_n at a local optimum
    powers: Floats  # by antenna, as last heard: S_n
    floors: Floats  # by antenna, as last heard: D_n without the quantiser's part
    random: NDArray[np.uint64]


def make_network(problem: Problem) -> Network:
    devices, antennas = problem.g.shape
    channels = aligned_zeros(antennas, 3, padded(devices))
    channels[:, :, :devices] = np.stack((problem.g.real.T, problem.g.imag.T, problem.power.T), 1)
    errors = aligned_zeros(antennas, padded(devices))
    errors[:, :devices] = problem.error.T
    near = closeness(problem)
    np.fill_diagonal(near, np.inf)
    neighbours = np.argsort(-near, axis=1, kind="stable")[:, :NEIGHBOURS].copy()
    return Network(
        channels=channels,
        errors=errors,
        has_errors=bool(errors.any()),
        targets=problem.targets,
        give=0.0 if problem.exact else 1.0,
        rho=problem.rho,
        min_bits=problem.min_bits,
        first=problem.first,
        rrhs=np.arange(len(near)),
        neighbours=neighbours,
        devices=devices,
        drowned=DROWNED if antennas > ALL_AWAKE_UP_TO else np.inf,
    )


def make_workspace(network: Network, seed: int) -> Workspace:
    antennas, _, lanes = network.channels.shape

    def sums() -> Sums:
        return Sums(aligned_zeros(2, lanes), aligned_zeros(lanes), np.zeros(1))

    def design() -> Design:
        response = Response(aligned_zeros(lanes), aligned_zeros(lanes), aligned_zeros(2, lanes))
        m, bits = np.zeros(antennas, np.complex128), np.ones(antennas, np.int64)
        return Design(m, bits, np.zeros(1), sums(), response)

    size = padded(2 * antennas)
    descent = Descent(
        free=np.zeros(antennas, np.int64),
        held=sums(),
        x=aligned_zeros(size),
        gradient=aligned_zeros(size),
        trial=aligned_zeros(size),
        trial_gradient=aligned_zeros(size),
        direction=aligned_zeros(size),
        metric=aligned_zeros(size),
        memory=make_memory(size),
    )
    return Workspace(
        network=network,
        walker=design(),
        best=design(),
        kicked=design(),
        descent=descent,
        aims=aligned_zeros(lanes),
        stiffness=np.ones(lanes),
        error_sums=aligned_zeros(lanes),
        pulls=np.zeros(antennas, np.complex128),
        powers=np.ones(antennas),
        floors=np.ones(antennas),
        random=np.array([seed % 2**64], np.uint64),
    )
