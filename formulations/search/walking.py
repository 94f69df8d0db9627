"""Iterated local search: kick a design, let it settle, and keep it unless it is much worse."""

import numpy as np

from aircran.arrays import Ints

from ..compiled import lean_kernel
from ..kernels.simd import WIDTH, load, store
from .by_receiver import descend, hold_others
from .chance import below, uniform
from .kicks import kick, listen, share_bits
from .softened import set_sums
from .workspace import Design, Workspace

ROUGH = 1e-4  # tolerance of the descent after a kick


@lean_kernel
def walk(work: Workspace, temperature: float, kicks: int, alarm: Ints) -> tuple[int, int]:
    """Settle the whole walker, and then kick it. Returns the kicks made, and those taken."""
    walker, kicked, taken = work.walker, work.kicked, 0
    count, reach = work.network.neighbours.shape
    for made in range(kicks):
        if made == 0 or (reach < count and made % count == 0):  # so that no RRH is held for long
            settle(work, walker, ROUGH, alarm)
        if alarm[0]:
            return made, taken
        rrhs = work.network.neighbours[below(work.random, count)]
        hold_others(work, walker, rrhs)
        _copy(walker, kicked)
        kick(work, kicked, rrhs)
        goal = walker.value[0] * (1.0 - temperature * np.log(1.0 - uniform(work.random)))
        descend(work, kicked, rrhs, ROUGH, goal, alarm)
        if kicked.value[0] < goal:
            _copy(kicked, walker)
            taken += 1
            for k in range(0, len(work.aims), WIDTH):
                error = load(walker.response.error, (k,))
                store(work.error_sums, (k,), load(work.error_sums, (k,)) + error)
        if walker.value[0] < work.best.value[0]:
            _copy(walker, work.best)
    return kicks, taken


@lean_kernel
def settle(work: Workspace, design: Design, tolerance: float, alarm: Ints) -> None:
    """Descend over the whole network."""
    hold_others(work, design, work.network.rrhs)
    descend(work, design, work.network.rrhs, tolerance, np.inf, alarm)


@lean_kernel
def share_all_bits(work: Workspace) -> None:
    """For the walker, whose response must be up to date."""
    for rrh in work.network.rrhs:
        listen(work, rrh)
        share_bits(work, work.walker, rrh)


@lean_kernel
def _copy(source: Design, target: Design) -> None:
    for n in range(len(source.m)):
        target.m[n], target.bits[n] = source.m[n], source.bits[n]
    target.value[0] = source.value[0]
    set_sums(target.sums, source.sums, 1.0)
    for k in range(0, len(source.response.power), WIDTH):
        store(target.response.power, (k,), load(source.response.power, (k,)))
        store(target.response.error, (k,), load(source.response.error, (k,)))
        store(target.response.pull, (k,), load(source.response.pull, (k,)))
