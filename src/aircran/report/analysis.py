"""A study set against the best that is known of each of its instances."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from ..checker import TOLERANCE
from ..gap_split import GapSplit, split_gap
from ..instance import Instance
from ..library.catalog import instance_paths
from ..library.records import read_record
from ..library.submission import LEAST_GAIN
from ..method import DEFAULT_GAP
from ..solution import Solution, relative_gap
from ..study import Run, Study

LIBRARY = "library"


class Value(NamedTuple):
    value: float
    by: str


@dataclass
class Case:
    """One instance with its runs. `best` and `bound` draw on the library's record too."""

    instance: Instance
    suite: str
    runs: dict[str, list[Run]]  # by method; unavailable ones are left out
    record: Solution | None
    best: Value | None = None
    bound: Value | None = None
    split: GapSplit | None = None
    refuted: list[Value] = field(default_factory=list)  # bounds above a checked design

    @property
    def gap(self) -> float | None:
        return relative_gap(self.best.value, self.bound.value) if self.best and self.bound else None

    @property
    def proved(self) -> bool:
        return self.gap is not None and self.gap <= DEFAULT_GAP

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

    def solutions(self, method: str) -> list[Solution]:
        return [run.solution for run in self.runs.get(method, [])]

    def new_records(self) -> list[tuple[str, Value, float | None]]:
        """What beats the library: its kind, its value and method, and the library's value."""
        found = []
        if self.record and self.best and self.best.by != LIBRARY:
            found.append(("design", self.best, self.record.mse))
        if (
            self.record
            and self.bound
            and self.bound.by != LIBRARY
            and self.record.status != "optimal"
        ):
            found.append(("bound", self.bound, self.record.lower_bound))
        return found


@dataclass(frozen=True)
class Analysis:
    study: Study
    cases: list[Case]
    methods: list[str]  # that ran, in the order they were asked for

    @property
    def suites(self) -> dict[str, list[Case]]:
        grouped = defaultdict(list)
        for case in self.cases:
            grouped[case.suite].append(case)
        return grouped

    def shared(self, methods: Iterable[str]) -> list[Case]:
        """The cases that all these methods ran, on which alone they can be compared."""
        wanted = set(methods)
        return [case for case in self.cases if wanted <= case.runs.keys()]

    def methods_with(self, *fields: str) -> list[str]:
        """The methods that gave these fields of a solution, at least once."""
        giving = {
            run.solution.method
            for run in self.study.runs
            if all(getattr(run.solution, name) is not None for name in fields)
        }
        return [method for method in self.methods if method in giving]


def analyse(study: Study) -> Analysis:
    runs: dict[str, dict[str, list[Run]]] = {name: {} for name in study.instances}
    ran = [run for run in study.runs if run.solution.status != "unavailable"]
    for run in ran:
        runs[run.solution.instance].setdefault(run.solution.method, []).append(run)
    paths, cases = instance_paths(), []
    for name, instance in study.instances.items():
        record = read_record(paths[name]) if name in paths else None
        same = record and record.solution.instance_hash == instance.digest
        case = Case(
            instance, study.suites[name], runs[name], record.solution if record and same else None
        )
        _settle(case)
        cases.append(case)
    return Analysis(study, cases, [*dict.fromkeys(run.solution.method for run in ran)])


def _settle(case: Case) -> None:
    """Find the best design and bound, and the steps from the paper's design to them."""
    known = [(solution, method) for method in case.runs for solution in case.solutions(method)]
    if case.record:
        known.insert(0, (case.record, LIBRARY))
    best = None
    for solution, by in known:
        needed = 1 - LEAST_GAIN if case.best and case.best.by == LIBRARY else 1
        if solution.mse and (case.best is None or solution.mse < case.best.value * needed):
            case.best, best = Value(solution.mse, by), solution
    paper = next((s for s in case.solutions("paper") if s.design), None)
    if paper and best and case.best:
        designs = (
            Solution(s.instance, s.method, "feasible", design=s.design) for s in (paper, best)
        )
        case.split = split_gap(case.instance, *designs)
        if case.split.best < case.best.value * (1 - LEAST_GAIN):
            case.best = Value(case.split.best, "paper, polished")

    least = min((s.mse for s, _ in known if s.mse), default=float("inf"))
    least = min(least, case.split.best) if case.split else least
    for solution, by in known:
        if (bound := solution.lower_bound) is None:
            continue
        if bound > least * (1 + TOLERANCE):
            case.refuted.append(Value(bound, by))
        elif case.bound is None or bound > case.bound.value * (1 + LEAST_GAIN):
            case.bound = Value(bound, by)
    if case.split and case.bound:
        case.split = replace(case.split, lower_bound=case.bound.value)
