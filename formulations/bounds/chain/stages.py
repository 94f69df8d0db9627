"""A stage: a box of designs, its blocks, the bound that they give, and what was deduced there."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from aircran.arrays import Floats, Ints

from ...kernels.problem import MAX_BITS, Problem
from ...running.clock import Clock
from ..plain.multipliers import centre, filled
from ..plain.value import worth
from .blocks import Block, Box, Effort, fit_blocks, rrh_rows, whitened
from .digits import SLACK, rounded_down
from .floors import Deduction, deduce_floors
from .splits import Split

DISTANCES = (0.02, 0.003)  # from the best multipliers, relatively, at which they are centred
DIGITS = 5  # significant ones, of a leaf's multipliers


@dataclass(eq=False)
class Stage:
    parent: "Stage | None"
    fewest: Ints  # bits, by antenna
    most: Ints
    blocks: list[Block]
    ages: Ints  # of the blocks: the stages since each was fitted, so 0 for this stage's own
    central: Floats  # multipliers well inside, from which the next fit starts
    lam: Floats  # and those that give the value
    value: float
    deductions: list[Deduction] = field(default_factory=list)  # for the children
    split: Split | None = None
    children: list["Stage"] = field(default_factory=list)

    def floors(self, target: float) -> Floats:
        """From all that was deduced down to here. They rise as the target sinks."""
        floors = np.ones(len(self.most))
        stage: Stage | None = self
        while stage:
            for each in stage.deductions:
                floors[each.antennas] = np.maximum(floors[each.antennas], each.floors(target))
            stage = stage.parent
        return floors


def first_stage(problem: Problem, lam: Floats, value: float) -> Stage:
    """All designs, with R = I and the plain bound's multipliers."""
    blocks = [Block(np.eye(size, dtype=np.complex128)) for size in np.diff(problem.first)]
    ones = np.ones(problem.g.shape[1], np.int64)
    gains = np.maximum(problem.gamma.sum(axis=1), 1e-20)
    central = lam + 1.0 / (gains * len(gains))
    return Stage(None, ones, MAX_BITS * ones, blocks, ones[: len(blocks)], central, lam, value)


def raise_floors(
    problem: Problem, stage: Stage, groups: Iterable[Ints], target: float, clock: Clock
) -> None:
    """One solve for each group of antennas, while there is time."""
    columns, floors = whitened(problem, stage.blocks), stage.floors(target)
    for antennas in groups:
        if clock.expired():
            return
        found = deduce_floors(columns, problem.gamma, antennas, stage.value, target, clock)
        if (found.floors(target) > floors[antennas]).any():
            stage.deductions.append(found)


def next_stage(
    problem: Problem, parent: Stage, box: Box, rrhs: list[int], effort: Effort, clock: Clock
) -> Stage | None:
    """With the blocks of these RRHs fitted to a box within the parent's. None if time runs out."""
    fit = fit_blocks(problem, box, parent.blocks, parent.central, rrhs, effort, clock)
    if fit is None or clock.expired():
        return None
    blocks, central = fit
    columns, no_price = whitened(problem, blocks), np.zeros(len(central))
    lam = 0.97 * filled(columns, central)
    for distance in DISTANCES:
        lam = centre(columns, lam, no_price, distance * worth(lam, no_price) / len(lam), clock)
    lam, ages = rounded_down(filled(columns, lam), DIGITS), parent.ages + 1
    ages[rrhs] = 0
    value = worth(lam, no_price) * (1.0 - SLACK)
    return Stage(parent, box.fewest, box.most, blocks, ages, central, lam, value)


def antennas_of(problem: Problem, rrhs: Iterable[int]) -> list[Ints]:
    rows = rrh_rows(problem)
    return [np.arange(rows[rrh].start, rows[rrh].stop) for rrh in rrhs]
