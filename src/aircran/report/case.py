"""One instance of a study, with its runs and the best that is known of it."""

from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

from ..checker import refutes
from ..gap_split import GapSplit
from ..instance import Instance
from ..library.submission import LEAST_GAIN, is_record
from ..solution import Solution, Standing, Worth, relative_gap, standing
from ..study import Run
from .runs import ALGORITHM_1, BOUNDING_METHODS, cut_short, is_thorough, overran, own_method, spec

LIBRARY, POLISHED = "library", "Algorithm 1, polished"
CLAIM = "claimed bound"  # a kind of record
REFERENCE_GAP = 0.01  # within which a bound makes any design a strong reference

Outcome = Literal["proved", "solved", "unproved", "cut short", "bound only", "overran", "failed"]
CLOSED = ("proved", "solved")


class Value(NamedTuple):
    value: float
    by: str


@dataclass
class Case:
    """`best` and the bounds draw on the library's record too.

    `bound` is the `verified` one if that closes the gap, or else the highest, claims included.
    """

    instance: Instance
    suite: str
    runs: dict[str, list[Run]]  # by method; unavailable ones are left out
    record: Solution | None
    record_bound_by: str = ""
    best: Value | None = None
    bound: Value | None = None
    verified: Value | None = None
    split: GapSplit | None = None
    split_settled: bool = False
    split_refused: str | None = None  # why its steps do not apply to this variant
    refuted: list[Value] = field(default_factory=list)  # bounds above a checked design

    @property
    def variant(self) -> str:
        """How the problem differs from the paper's, in words. It is empty if it does not."""
        return ", ".join(self.instance.variants.values())

    @property
    def all_runs(self) -> list[Run]:
        return [run for runs in self.runs.values() for run in runs]

    @property
    def algorithm_1(self) -> Solution | None:
        found = (run.solution for run in self.all_runs if spec(run) == ALGORITHM_1)
        return next((solution for solution in found if solution.mse), None)

    @property
    def gap(self) -> float | None:
        return self.gap_to(self.bound)

    @property
    def worth(self) -> Worth:
        """Of `bound`."""
        if self.bound is None:
            return "none"
        return "verified" if self.bound is self.verified else "claimed"

    @property
    def standing(self) -> Standing:
        return standing(self.gap, self.worth)

    @property
    def has_reference(self) -> bool:
        """Whether the best design is good enough to measure the others against."""
        claimants = self.runs.get(self.bound.by, []) if self.bound else []
        is_ours = all(own_method(run) in BOUNDING_METHODS for run in claimants)
        gap = self.gap_to(self.bound if is_ours else self.verified)
        if self.record or (gap is not None and gap <= REFERENCE_GAP):
            return True
        return any(is_thorough(run, self.instance.device_count) for run in self.all_runs)

    def gap_to(self, bound: Value | None) -> float | None:
        return relative_gap(self.best.value, bound.value) if self.best and bound else None

    def excess(self, solution: Solution) -> float | None:
        return solution.mse / self.best.value - 1 if solution.mse and self.best else None

    def own_gap(self, solution: Solution) -> float | None:
        """The gap that a run states, or for a bound alone, its gap to the best design."""
        if self.is_refuted(solution):
            return None
        return relative_gap(solution.mse or (self.best and self.best.value), solution.lower_bound)

    def is_refuted(self, solution: Solution) -> bool:
        return (solution.lower_bound, solution.method) in self.refuted

    def status(self, solution: Solution) -> str:
        return "error" if self.is_refuted(solution) else solution.status

    def own_worth(self, solution: Solution) -> Worth:
        return "refuted" if self.is_refuted(solution) else solution.bound

    def outcome(self, run: Run) -> Outcome:
        """Every run has exactly one, so that counts add up."""
        status = self.status(run.solution)
        if status in ("error", "unknown"):
            return "failed"
        if overran(run):
            return "overran"
        if cut_short(run):
            return "cut short"
        if status == "bound":
            return "bound only"
        own = standing(run.solution.gap, run.solution.bound)
        return "unproved" if own == "open" else own

    def in_time(self, method: str) -> list[Solution]:
        """The answers of a method that count in a comparison."""
        runs = self.runs.get(method, [])
        return [run.solution for run in runs if self.outcome(run) not in ("failed", "overran")]

    def new_records(self) -> list[tuple[str, Value, float | None]]:
        """What beats the library: its kind, its value and method, and the library's value."""
        if not self.record:
            return []
        found = []
        if self.best and self.best.by != LIBRARY:
            found.append(("design", self.best, self.record.mse))
        old = self.record.lower_bound
        is_higher = self.bound and self.bound.value > (old or 0.0) * (1 + LEAST_GAIN)
        if self.bound and is_higher and self.record.status != "optimal":
            found.append(("bound" if self.worth == "verified" else CLAIM, self.bound, old))
        return found

    def settle(self) -> None:
        """Find the best design and bounds, and end the split at them."""
        known = [(self.record, LIBRARY)] if self.record else []
        known += [(run.solution, run.solution.method) for run in self.all_runs]
        designs = [Value(solution.mse, by) for solution, by in known if solution.mse]
        if self.split:
            designs.append(Value(self.split.best, POLISHED))
        for design in designs:
            old = self.best and self.best.value
            contested = design.by == POLISHED or (self.best and self.best.by == LIBRARY)
            if is_record(self.instance, design.value, old) or (
                old and design.value < old and not contested
            ):
                self.best = design

        least = min((design.value for design in designs), default=float("inf"))
        self._settle_bounds(known, least)
        if self.split:
            self.split = replace(
                self.split, best=least, lower_bound=self.bound and self.bound.value
            )

    def _settle_bounds(self, known: list[tuple[Solution, str]], least_mse: float) -> None:
        claimed = None
        for solution, by in known:
            if (bound := solution.lower_bound) is None:
                continue
            if refutes(self.instance, least_mse, bound):
                self.refuted.append(Value(bound, by))
            elif solution.bound == "verified":
                self.verified = _higher(self.verified, Value(bound, by))
            elif solution.bound == "claimed":
                named = f"{by} ({self.record_bound_by})" if solution is self.record else by
                claimed = _higher(claimed, Value(bound, named))
                if solution.certified is not None:
                    self.verified = _higher(self.verified, Value(solution.certified, by))
        self.bound = self.verified
        if claimed and self.standing != "proved":
            self.bound = _higher(self.verified, claimed)


def _higher(old: Value | None, new: Value) -> Value:
    return new if old is None or new.value > old.value * (1 + LEAST_GAIN) else old
