"""A node of the tree: ranges of amplitudes, phases and bits, as one record per device and antenna.

A box also remembers where its parent's relaxation ended, to start its own from there.
"""

from typing import NamedTuple

import numpy as np

from aircran.arrays import Ints

from ..compiled import Records, lean_kernel
from ..kernels.problem import Point

DEVICE_RANGE = np.dtype(
    [
        ("low", "f8"),  # of the amplitude
        ("high", "f8"),
        ("centre", "f8"),  # of the phase
        ("half", "f8"),  # half the width of the phase's sector
        ("amplitude", "f8"),  # the relaxation's mean amplitude
        ("phasor", "c16"),  # its mean of exp(i phase)
        ("pull", "f8"),  # its wish for a share of the borrowed curvature
    ]
)
ANTENNA_RANGE = np.dtype([("fewest", "i8"), ("most", "i8"), ("bits", "f8")])


class Box(NamedTuple):
    devices: Records
    antennas: Records


def root_box(top: Ints, start: Point, anchor: int) -> Box:
    """A box that holds an optimum. The anchor's phase is fixed, since a common one is free."""
    devices = np.zeros(len(start.b), DEVICE_RANGE)
    devices["high"] = devices["pull"] = 1.0
    devices["half"] = np.where(np.arange(len(devices)) == anchor, 0.0, np.pi)
    # Off centre, so that no early cut passes through the starting design.
    devices["centre"] = np.angle(start.b) + devices["half"] / 3
    devices["amplitude"] = np.abs(start.b)
    devices["phasor"] = np.exp(1j * np.angle(start.b))
    antennas = np.zeros(len(top), ANTENNA_RANGE)
    antennas["fewest"], antennas["most"], antennas["bits"] = 1, top, start.bits
    return Box(devices, antennas)


@lean_kernel
def narrow_bits(antennas: Records, first: Ints, budget: Ints) -> bool:
    """Keep the allocations that spend the whole budget. False if there is none."""
    for i in range(len(budget)):
        spare, excess = budget[i], -budget[i]
        for n in range(first[i], first[i + 1]):
            spare -= antennas[n].fewest
            excess += antennas[n].most
        if spare < 0 or excess < 0:
            return False
        for n in range(first[i], first[i + 1]):
            antenna = antennas[n]
            fewest = antenna.fewest
            antenna.fewest = max(fewest, antenna.most - excess)
            antenna.most = min(antenna.most, fewest + spare)
    return True


@lean_kernel
def keep_full_power(devices: Records) -> bool:
    """Keep the designs in which some device is at full power. False if there is none.

    Raising all amplitudes by one factor never raises the MSE, so an optimum is among them.
    """
    count = last = 0
    for k in range(len(devices)):
        if devices[k].high == 1.0:
            count, last = count + 1, k
    if count == 1:
        devices[last].low = 1.0
    return count > 0


@lean_kernel
def copy_box(source: Box, target: Box) -> None:
    for k in range(len(source.devices)):
        target.devices[k] = source.devices[k]
    for n in range(len(source.antennas)):
        target.antennas[n] = source.antennas[n]
