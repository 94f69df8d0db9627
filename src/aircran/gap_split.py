"""The distance of Algorithm 1 from the optimum, split into five steps."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from .checker import check, refutes
from .errors import InputError, UnavailableError
from .instance import Instance
from .registry import load_hook
from .solution import Design, Solution

STEPS = ("rounding", "early stop", "locked bits", "wrong basin", "unproved")
# The scheme aims at neither of these variants, so its loss there is none of the five steps.
UNSPLIT = ("alignment", "min_bits")


@dataclass(frozen=True, repr=False)
class GapSplit:
    """A falling ladder of MSEs. All but the bound belong to checked designs."""

    paper: float
    rounded: float  # exact integer bits for the same transmit and receive
    converged: float  # transmit and receive converged for those bits
    unlocked: float  # bits moved with the receiver optimised again
    best: float
    lower_bound: float | None

    @property
    def steps(self) -> dict[str, float | None]:
        """Each step as a share of the scheme's MSE. They add up to the scheme's gap."""
        ladder = (self.paper, self.rounded, self.converged, self.unlocked, self.best)
        drops: list[float | None] = [(high - low) / self.paper for high, low in pairwise(ladder)]
        bound = self.lower_bound
        drops.append(None if bound is None else (self.best - bound) / self.paper)
        return dict(zip(STEPS, drops, strict=True))

    @property
    def excess(self) -> float:
        """The scheme's MSE over the best known, less one."""
        return self.paper / self.best - 1

    def __repr__(self) -> str:
        lines = [f"MSE {self.paper:.6g}, {self.excess:.2%} above the best known {self.best:.6g}"]
        lines += [f"  {step:<12} {v:.2%}" for step, v in self.steps.items() if v is not None]
        return "\n".join(lines)


class Stages(NamedTuple):
    """The rounded, converged and unlocked designs. Unless `settled`, time ran out on the way."""

    designs: Sequence[Design]
    settled: bool


def find_stages(instance: Instance, paper: Design, seconds: float = math.inf) -> Stages:
    """Raises UnavailableError for a variant to which the steps do not apply."""
    if beyond := [words for key, words in instance.variants.items() if key in UNSPLIT]:
        raise UnavailableError(f"Algorithm 1 was not made for {' or '.join(beyond)}")
    return Stages(*load_hook("gap-stages")(instance, paper, seconds))


def split_gap(instance: Instance, paper: Solution, *others: Solution) -> GapSplit:
    """Split the gap of the scheme's solution. `others` supply the best design and bound.

    Raises InputError if a solution fails the check, or a bound is above any of the designs, and
    UnavailableError under exact alignment or with antennas that may be off.
    """
    if paper.design is None:
        raise InputError(f"the {paper.method} solution of {instance.name} has no design")
    usable = [s for s in (paper, *others) if s.status not in ("unknown", "unavailable", "error")]
    return split_at(instance, paper.design, find_stages(instance, paper.design), usable)


def split_at(
    instance: Instance, paper: Design, stages: Stages, others: Sequence[Solution] = ()
) -> GapSplit:
    """Check the designs of the ladder, and take their MSEs."""
    items: list[Design | Solution] = [paper, *stages.designs, *others]
    verdicts = [check(instance, item) for item in items]
    for verdict in verdicts:
        if not verdict.ok:
            raise InputError(f"{instance.name}: {verdict.problems[0]}")
    values = [verdict.mse for verdict in verdicts if verdict.mse is not None]
    bound = max((v.lower_bound for v in verdicts if v.lower_bound is not None), default=None)
    best = min(values)
    if bound is not None and refutes(instance, best, bound):
        raise InputError(
            f"{instance.name}: the lower bound {bound:.12g} is above a design's MSE {best:.12g}"
        )
    return GapSplit(values[0], min(values[:2]), min(values[:3]), min(values[:4]), best, bound)
