"""Processing one node: bound it, narrow its ranges while that pays, and then split it."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from aircran.arrays import Floats, Ints

from . import settings
from .box import HIGH, LOW, side, undecided
from .branching import Split, choose_split
from .dual.program import Aim
from .fits import Fit, Leaf
from .narrowing import Round, Starts, all_ends, narrow_ends, promising_ends
from .relaxation import Relaxation
from .sectors import NO_CUTS


@dataclass(slots=True)
class Branch:
    """What has been proved of a node: after its rounds of cuts, a leaf or a split."""

    rounds: list[Round] = field(default_factory=list)
    leaf: Leaf | None = None  # the best so far, and for the box after so many rounds:
    rounds_before_leaf: int = 0
    split: Split | None = None
    sides: tuple["Branch", ...] = ()

    @property
    def value(self) -> float:
        return self.leaf.value if self.leaf else -np.inf

    def offer(self, leaf: Leaf) -> None:
        if leaf.value > self.value:
            self.leaf, self.rounds_before_leaf = leaf, len(self.rounds)


class OpenNode(NamedTuple):
    branch: Branch
    box: Floats
    bound: float  # of an ancestor
    start: Fit | None  # the parent's
    probe_starts: Starts
    changed: tuple[int, ...]  # groups whose bits differ from the parent's


class NodeSolver:
    """Each of its steps returns whether the node is still open, and can be worked on."""

    def __init__(
        self, relaxation: Relaxation, node: OpenNode, target: float, tolerance: float, alarm: Ints
    ) -> None:
        self.relaxation, self.layout, self.alarm = relaxation, relaxation.layout, alarm
        self.node, self.branch, self.box = node, node.branch, node.box
        self.target, self.tolerance, self.is_root = target, tolerance, node.start is None
        self.fit = node.start or relaxation.first_fit(node.box, target)
        self.starts, self.undecided = node.probe_starts.copy(), undecided(self.layout, node.box)

    def run(self) -> list[OpenNode]:
        """The two children, or none if the node is closed, cannot be split, or ran out of time."""
        still_open = (
            self._has_full_power()
            and self._solve(self.undecided if self.is_root else [*self.node.changed])
            and self._narrow_while_it_pays()
            and self._has_full_power()
            and self._renew_stale_blocks()
        )
        return self._children() if still_open else []

    def _aim(self) -> Aim:
        return Aim(
            self.target, max(self.target - self.fit.leaf.value, self.tolerance), self.tolerance
        )

    def _has_full_power(self) -> bool:
        """False if no device of some component can be at full power. That needs no multipliers."""
        weight = max(float(self.box[each, LOW].min()) for each in self.layout.components)
        if weight < self.target:
            return True
        zeros, no_blocks = np.zeros(self.layout.slots.eta), (None,) * len(self.layout.spans)
        self.branch.offer(Leaf(weight, zeros, NO_CUTS.places, no_blocks))
        return False

    def _solve(self, groups: list[int]) -> bool:
        """With these groups' blocks free, a few at a time.

        A solve that fails, or runs off to a bound far under zero, gets a cold start.
        """
        relaxation, box, at_once = self.relaxation, self.box, settings.MAX_FREE
        groups = [group for group in groups if group in self.undecided]
        for first in range(0, max(len(groups), 1), at_once):
            fit = relaxation.fit(
                box, self.fit, groups[first : first + at_once], self._aim(), self.alarm
            )
            if (fit is None or fit.leaf.value < -self.target) and not self.alarm[0]:
                self.fit, self.starts = relaxation.first_fit(box, self.target), {}
                fit = relaxation.fit(
                    box, self.fit, self.undecided[:at_once], self._aim(), self.alarm
                )
            if fit is None:
                return False
            self.fit = fit
            self.branch.offer(fit.leaf)
            if fit.leaf.value >= self.target:
                return False
        return True

    def _narrow_while_it_pays(self) -> bool:
        enough = settings.GAIN_WITH_BLOCKS if self.undecided else settings.GAIN
        enough, full_rounds = (
            (settings.ROOT_GAIN, settings.FULL_ROUNDS) if self.is_root else (enough, 0)
        )
        for number in range(1, settings.MAX_ROUNDS + 1):
            before = self.fit.leaf.value
            # A bound far under the target grows by factors, so it is measured against itself.
            missing = min(self.target - before, max(before, self.tolerance))
            if number <= full_rounds:
                ends = all_ends(self.layout, self.fit)
            else:
                ends = promising_ends(self.layout, self.fit, missing, bool(self.undecided))
            if len(ends) == 0:
                break
            if not (self._narrow(ends) and self._solve(self.undecided if self.is_root else [])):
                return False
            if number >= full_rounds and self.fit.leaf.value - before < enough * missing:
                break
        return True

    def _narrow(self, ends: Ints) -> bool:
        """False if the last probe cut off all that was left."""
        made = narrow_ends(
            self.relaxation, self.box, self.fit, self.starts, ends, self._aim(), self.alarm
        )
        weights = self.box[self.layout.weights]
        if (weights[:, LOW] < weights[:, HIGH]).all():
            self.branch.rounds.append(made)
            return True
        self.branch.rounds.append(Round(made.records[:-1], made.proofs[:-1], made.like))
        self.branch.offer(made.like._replace(value=made.records["value"][-1], y=made.proofs[-1]))
        return False

    def _renew_stale_blocks(self) -> bool:
        """A block that was fitted further up may not suit the receivers that are left here."""
        extra = self.fit.block_losses - self.fit.losses_when_new
        stale = [
            each for each in self.undecided if extra[each] > settings.STALE * self._aim().distance
        ]
        return not stale or self._solve(stale)

    def _children(self) -> list[OpenNode]:
        layout, box, branch = self.layout, self.box, self.branch
        split = choose_split(layout, box, self.fit, bool(self.undecided), self.target)
        if split is None:
            return []
        branch.split, branch.sides = split, (Branch(), Branch())
        bound, children = max(self.node.bound, branch.value), []
        for which, below in zip((LOW, HIGH), branch.sides, strict=True):
            part = side(layout, box, split.variable, split.at, which)
            changed = {
                *layout.group_of[(part[layout.bits] != box[layout.bits]).any(axis=1)].tolist()
            }
            changed |= {*np.flatnonzero(part[layout.sums, HIGH] != box[layout.sums, HIGH]).tolist()}
            children.append(
                OpenNode(below, part, bound, self.fit, self.starts, (*sorted(changed),))
            )
        return children
