"""One instance of a study, with its runs and the best that is known of it."""

from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

from ..checker import TOLERANCE
from ..gap_split import GapSplit
from ..instance import Instance
from ..library.submission import LEAST_GAIN
from ..method import DEFAULT_GAP
from ..solution import Solution, relative_gap
from ..study import Run
from .runs import ALGORITHM_1, BOUNDING_METHODS, cut_short, is_thorough, overran, own_method, spec

LIBRARY, POLISHED = "library", "Algorithm 1, polished"
REFERENCE_GAP = 0.01  # within which a bound makes any design a strong reference

Outcome = Literal["proved", "unproved", "cut short", "bound only", "overran", "failed"]


class Value(NamedTuple):
    value: float
    by: str


@dataclass
class Case:
    """`best` and `bound` draw on the library's record too."""

    instance: Instance
    suite: str
    runs: dict[str, list[Run]]  # by method; unavailable ones are left out
    record: Solution | None
    best: Value | None = None
    bound: Value | None = None
    split: GapSplit | None = None
    split_settled: bool = False
    refuted: list[Value] = field(default_factory=list)  # bounds above a checked design

    @property
    def all_runs(self) -> list[Run]:
        return [run for runs in self.runs.values() for run in runs]

    @property
    def algorithm_1(self) -> Solution | None:
        found = (run.solution for run in self.all_runs if spec(run) == ALGORITHM_1)
        return next((solution for solution in found if solution.mse), None)

    @property
    def gap(self) -> float | None:
        return relative_gap(self.best.value, self.bound.value) if self.best and self.bound else None

    @property
    def proved(self) -> bool:
        return self.gap is not None and self.gap <= DEFAULT_GAP

    @property
    def bound_is_ours(self) -> bool:
        """Whether the best bound is the library's or a built-in method's, and not an outsider's."""
        if self.bound is None:
            return False
        runs = self.runs.get(self.bound.by, [])
        return all(own_method(run) in BOUNDING_METHODS for run in runs)

    @property
    def has_reference(self) -> bool:
        """Whether the best design is good enough to measure the others against."""
        if self.record or (
            self.gap is not None and self.gap <= REFERENCE_GAP and self.bound_is_ours
        ):
            return True
        return any(is_thorough(run, self.instance.device_count) for run in self.all_runs)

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
        return "proved" if status == "optimal" else "unproved"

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
        if self.bound and self.bound.by != LIBRARY and self.record.status != "optimal":
            found.append(("bound", self.bound, self.record.lower_bound))
        return found

    def settle(self) -> None:
        """Find the best design and bound, and end the split at them.

        Runs were checked when they were stored, so no certificate is verified again.
        """
        known = [(self.record, LIBRARY)] if self.record else []
        known += [(run.solution, run.solution.method) for run in self.all_runs]
        designs = [Value(solution.mse, by) for solution, by in known if solution.mse]
        if self.split:
            designs.append(Value(self.split.best, POLISHED))
        for design in designs:
            contested = design.by == POLISHED or (self.best and self.best.by == LIBRARY)
            if not self.best or design.value < self.best.value * (1 - LEAST_GAIN * bool(contested)):
                self.best = design

        least = min((design.value for design in designs), default=float("inf"))
        for solution, by in known:
            if (bound := solution.lower_bound) is None:
                continue
            if bound > least * (1 + TOLERANCE):
                self.refuted.append(Value(bound, by))
            elif solution.status == "error":
                continue
            elif self.bound is None or bound > self.bound.value * (1 + LEAST_GAIN):
                self.bound = Value(bound, by)
        if self.split:
            self.split = replace(
                self.split, best=least, lower_bound=self.bound and self.bound.value
            )
