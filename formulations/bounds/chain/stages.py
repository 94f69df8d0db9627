"""A stage: a box of designs, its blocks, the bound that they give, and what was deduced there."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from aircran.arrays import Floats, Ints

from ...kernels.problem import MAX_BITS, Problem
from ...running.clock import Clock
from ..plain.multipliers import centre, filled
from ..plain.objective import objective_of
from ..plain.settings import LARGEST
from . import settings
from .blocks import Block, Box, fit_blocks, rrh_rows, whitened
from .digits import rounded_down
from .floors import Deduction, deduce_floors
from .splits import Split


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
    gains = np.maximum(problem.gamma.sum(axis=1), 1.0 / LARGEST)
    central = lam + 1.0 / (gains * len(gains))
    return Stage(
        None,
        problem.min_bits * ones,
        MAX_BITS * ones,
        blocks,
        ones[: len(blocks)],
        central,
        lam,
        value,
    )


def raise_floors(
    problem: Problem, stage: Stage, groups: Iterable[Ints], target: float, clock: Clock
) -> None:
    """One solve for each group of antennas, while there is time."""
    columns, floors = whitened(problem, stage.blocks), stage.floors(target)
    for antennas in groups:
        if clock.expired():
            return
        found = deduce_floors(problem, columns, antennas, stage.value, target, clock)
        if (found.floors(target) > floors[antennas]).any():
            stage.deductions.append(found)


def next_stage(
    problem: Problem,
    parent: Stage,
    box: Box,
    rrhs: list[int],
    accuracy: settings.Accuracy,
    clock: Clock,
) -> Stage | None:
    """With the blocks of these RRHs fitted to a box within the parent's. None if time runs out."""
    fit = fit_blocks(problem, box, parent.blocks, parent.central, rrhs, accuracy, clock)
    if fit is None or clock.expired():
        return None
    blocks, central = fit
    columns, objective = whitened(problem, blocks), objective_of(problem)
    lam = settings.INSIDE * filled(columns, central)
    for distance in settings.CENTRING_DISTANCES:
        lam = centre(columns, lam, objective, distance * objective.value(lam) / len(lam), clock)
    lam, ages = rounded_down(filled(columns, lam), settings.LEAF_DIGITS), parent.ages + 1
    ages[rrhs] = 0
    value = objective.value(lam) * (1.0 - settings.SLACK)
    return Stage(parent, box.fewest, box.most, blocks, ages, central, lam, value)


def antennas_of(problem: Problem, rrhs: Iterable[int]) -> list[Ints]:
    rows = rrh_rows(problem)
    return [np.arange(rows[rrh].start, rows[rrh].stop) for rrh in rrhs]
