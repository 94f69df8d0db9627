"""One walker of the search: rounds that each go from hot and soft to cold and stiff."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from aircran.arrays import Complexes, Ints

from ..kernels.problem import Point
from .hardening import harden
from .walking import ROUGH, settle, share_all_bits, walk
from .workspace import Network, make_workspace

LEVELS = 12  # in a round
HOT, COLD = 0.45, 0.07  # rises that the walk readily accepts, in units of the MSE per rich antenna
SOFT, STIFF = 10.0, 40.0  # the stiffness, in units of the MSE per device over its target squared
DEAR = 3.0  # a device with a higher price, in the same units, is stiffer in proportion
REFINING = 4.0  # times the stiffness, in a round that starts from the best design
FEWEST_DEVICES = 10  # with fewer, both units stay as they are for so many
AIM_SHARE = 0.6  # of its mean error, by which a device's aim is raised
HARDENINGS = 4  # rounds of the method of multipliers, from a soft optimum to a true one
SHORTEST = 24  # kicks of a level


class Level(NamedTuple):
    temperature: float
    stiffness: float
    kicks: int
    from_best: bool  # whether the walker first goes to the search's best design
    is_cold: bool  # whether the best that it meets here is worth a closer look
    is_last: bool  # of its round


class Walker:
    """Its course depends on the seed and the calls, not on time."""

    def __init__(self, network: Network, seed: int) -> None:
        self._work = make_workspace(network, seed)
        self._levels, self._left, self._taken = _levels(network), 0, 0
        self._aims = self._work.aims[: network.devices]
        self._stiffnesses = self._work.stiffness[: network.devices]
        self._prices = np.zeros(network.devices)  # stiffness times error, on average of late
        self._temperature = 1.0
        self.level = Level(0.0, 0.0, 0, False, False, False)

    def walk(self, best: Point, kicks: float, alarm: Ints) -> int:
        """At most so many kicks, and no further than the end of a level. Returns those made."""
        if self._left == 0:
            self._begin_level(best, alarm)
        count = int(min(self._left, kicks))
        made, taken = walk(self._work, self._temperature, count, alarm)
        self._left, self._taken = self._left - made, self._taken + taken
        return made

    def best_met(self, alarm: Ints) -> tuple[Complexes, Ints] | None:
        """The receiver and bits of this level's best design, taken to a true local optimum."""
        work, found = self._work, self._work.kicked
        if work.best.value[0] == np.inf:
            return None
        found.m[:], found.bits[:], found.value[0] = work.best.m, work.best.bits, work.best.value[0]
        found.response.error[:] = work.best.response.error
        aims, stiffnesses = self._aims.copy(), self._stiffnesses.copy()
        harden(work, found, ROUGH, HARDENINGS, alarm)
        self._aims[:], self._stiffnesses[:] = aims, stiffnesses
        return found.m.copy(), found.bits.copy()

    def _begin_level(self, best: Point, alarm: Ints) -> None:
        work, self.level = self._work, next(self._levels)
        devices = max(work.network.devices, FEWEST_DEVICES)
        above_average = int(np.count_nonzero(best.bits * len(best.bits) >= best.bits.sum()))
        rich = min(max(above_average, 3), 0.6 * devices)
        self._temperature, self._left = self.level.temperature / rich, self.level.kicks
        if self._taken:
            errors = work.error_sums[: len(self._prices)] / self._taken
            self._prices = 0.5 * (self._prices + self._stiffnesses * errors)
        targets, give = work.network.targets, work.network.give
        usual = (self.level.stiffness * best.mse / devices) / targets**2
        dearness = np.maximum(self._prices * targets * (devices / (DEAR * best.mse)), 1.0)
        softness = np.maximum(1.0 / (usual * dearness), give)
        self._stiffnesses[:] = 1.0 / softness
        self._aims[:] = targets + AIM_SHARE * self._prices * (softness - give)
        work.error_sums[:], self._taken, work.best.value[0] = 0.0, 0, np.inf
        if self.level.from_best:
            work.walker.m[:], work.walker.bits[:] = best.m, best.bits
        settle(work, work.walker, 10.0 * ROUGH, alarm)
        share_all_bits(work)


def _levels(network: Network) -> Iterator[Level]:
    """Rounds double in length, so that any limit sees a cold end.

    After each whole round, the best design gets the colder half of a shorter and stiffer one.
    """
    temperatures, stiffnesses = np.geomspace(HOT, COLD, LEVELS), np.geomspace(SOFT, STIFF, LEVELS)
    kicks, half, is_first = max(SHORTEST, 4 * len(network.rrhs)), LEVELS // 2, True
    while True:
        for start, length, stiffer in ((0, kicks, 1.0), (half, kicks // 2, REFINING)):
            for i in range(start, LEVELS):
                from_best, is_first = is_first or i == start == half, False
                stiffness, is_cold, is_last = stiffer * stiffnesses[i], i >= half, i == LEVELS - 1
                yield Level(temperatures[i], stiffness, length, from_best, is_cold, is_last)
        kicks = min(2 * kicks, SHORTEST + network.devices * len(network.channels))
