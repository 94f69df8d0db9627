"""The work at one node: fit, narrow and fit again while that pays, and then choose a split."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from aircran.arrays import Floats, Ints

from .box import HIGH, LOW, Layout, side, undecided
from .branching import Split, choose_split
from .dual.program import Aim
from .fits import Fit, Leaf
from .narrowing import Hints, Round, all_ends, narrow_ends, no_hints, promising_ends
from .relaxation import MAX_FREE, Relaxation
from .sectors import NO_CUTS

FULL_ROUNDS, MAX_ROUNDS = 4, 30  # of probes; a visit that starts afresh first probes every end
# Shares of what is missing that a round must gain to earn another.
GAIN, GAIN_WITH_BLOCKS, GAIN_AFRESH = 0.2, 0.5, 0.02
NEARLY = 10.0  # times the finest accuracy: a bound this near the target has all blocks refitted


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


class Open(NamedTuple):
    """A node that waits for its visit."""

    branch: Branch
    box: Floats
    bound: float  # of an ancestor
    start: Fit | None  # None where the visit starts afresh, as at the root
    hints: Hints
    stale: tuple[int, ...]  # groups whose bits have changed since their blocks were fitted


def root_node(layout: Layout, box: Floats) -> Open:
    return Open(Branch(), box, 0.0, None, no_hints(layout), ())


class Visit:
    """`least` is the finest accuracy worth having."""

    def __init__(
        self, relaxation: Relaxation, node: Open, target: float, least: float, alarm: Ints
    ) -> None:
        self.relaxation, self.layout, self.alarm = relaxation, relaxation.layout, alarm
        self.node, self.branch, self.box = node, node.branch, node.box
        self.target, self.least = target, least
        self.fit = node.start or relaxation.first_fit(node.box, target)
        self.hints, self.choices = node.hints.inherited(), undecided(self.layout, node.box)

    def run(self) -> list[Open]:
        """The two sides, or none if the node is closed, cannot be split, or ran out of time."""
        afresh = self.node.start is None
        still_open = (
            self._has_full_power()
            and self._refit(self.choices if afresh else [*self.node.stale])
            and self._narrow_while_it_pays(afresh)
            and self._has_full_power()
        )
        # Blocks that were fitted further up have gone stale, and new ones may close the node.
        if (
            still_open
            and self.choices
            and not afresh
            and self._aim().distance < NEARLY * self.least
        ):
            still_open = self._refit(self.choices)
        return self._sides() if still_open else []

    def _has_full_power(self) -> bool:
        """False if every device's weight is too high for full power. That needs no multipliers."""
        if (weight := float(self.box[self.layout.weights, LOW].min())) < self.target:
            return True
        zeros, no_blocks = np.zeros(self.layout.slots.eta), (None,) * len(self.layout.spans)
        self.branch.offer(Leaf(weight, zeros, NO_CUTS.places, no_blocks))
        return False

    def _narrow_while_it_pays(self, afresh: bool) -> bool:
        """False once the visit is over."""
        enough = GAIN_AFRESH if afresh else GAIN_WITH_BLOCKS if self.choices else GAIN
        for done in range(MAX_ROUNDS):
            before = self.fit.leaf.value
            # A bound far under the target grows by factors, so it is measured against itself.
            missing = min(self.target - before, max(before, self.least))
            if afresh and done < FULL_ROUNDS:
                ends = all_ends(self.layout)
            else:
                ends = promising_ends(
                    self.layout, self.fit, self.hints, missing, bool(self.choices)
                )
                if len(ends) == 0 or self.fit.relaxed.secant_losses.sum() < 0.5 * missing:
                    break
            if not (self._narrow(ends) and self._refit(self.choices if afresh else [])):
                return False
            more_to_come = afresh and done + 1 < FULL_ROUNDS
            if self.fit.leaf.value - before < enough * missing and not more_to_come:
                break
        return True

    def _aim(self) -> Aim:
        return Aim(self.target, max(self.target - self.fit.leaf.value, self.least), self.least)

    def _refit(self, groups: list[int]) -> bool:
        """With these groups' blocks free, a few at a time. False once the visit is over."""
        groups = [group for group in groups if group in self.choices]
        for start in range(0, max(len(groups), 1), MAX_FREE):
            free = groups[start : start + MAX_FREE]
            fit = self.relaxation.fit(self.box, self.fit, free, self._aim(), self.alarm)
            worst = self.node.bound - 0.5 * self._aim().distance - self.least
            if (fit is None or fit.leaf.value < worst) and not self.alarm[0]:  # a poor start
                self.fit = self.relaxation.first_fit(self.box, self.target)
                self.hints = no_hints(self.layout)
                fit = self.relaxation.fit(
                    self.box, self.fit, self.choices[:MAX_FREE], self._aim(), self.alarm
                )
            if fit is None:
                return False
            self.fit = fit
            self.branch.offer(fit.leaf)
            if fit.leaf.value >= self.target:
                return False
        return True

    def _narrow(self, ends: Ints) -> bool:
        """False if the last probe cut off all that was left."""
        made = narrow_ends(
            self.relaxation, self.box, self.fit, self.hints, ends, self._aim(), self.alarm
        )
        weights = self.box[self.layout.weights]
        if (weights[:, LOW] < weights[:, HIGH]).all():
            self.branch.rounds.append(made)
            return True
        self.branch.rounds.append(Round(made.records[:-1], made.proofs[:-1], made.like))
        self.branch.offer(made.like._replace(value=made.records["value"][-1], y=made.proofs[-1]))
        return False

    def _sides(self) -> list[Open]:
        layout, box, branch = self.layout, self.box, self.branch
        split = choose_split(layout, box, self.fit, bool(self.choices), self.target)
        if split is None:
            return []
        branch.split, branch.sides = split, (Branch(), Branch())
        bound, sides = max(self.node.bound, branch.value), []
        for which, below in zip((LOW, HIGH), branch.sides, strict=True):
            part = side(layout, box, split.variable, split.at, which)
            changed = (part[layout.bits] != box[layout.bits]).any(axis=1)
            stale = {*layout.group_of[changed].tolist()}
            stale |= {*np.flatnonzero(part[layout.sums, HIGH] != box[layout.sums, HIGH]).tolist()}
            if split.rescales and bound < 0.25 * self.target:
                sides.append(Open(below, part, bound, None, no_hints(layout), ()))
            else:
                sides.append(Open(below, part, bound, self.fit, self.hints, tuple(sorted(stale))))
        return sides
