"""A study set against the best that is known of each of its instances."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations
from pathlib import Path

from tqdm import tqdm

from ..checker import check
from ..errors import InputError
from ..instance import Instance
from ..io.writing import StrPath
from ..library.catalog import instance_paths
from ..library.records import NOT_SHIPPED, read_record
from ..solution import Solution
from ..study import Run, Study, read_study
from .case import Case
from .runs import is_users
from .splits import SPLIT_SECONDS, split_all


@dataclass(frozen=True)
class Analysis:
    folder: Path
    study: Study
    cases: list[Case]
    methods: list[str]  # that ran, in the order they were asked for

    @property
    def suites(self) -> dict[str, list[Case]]:
        """A suite of several variants counts as one suite for each."""
        variants = Counter(suite for suite, _ in {(c.suite, c.variant) for c in self.cases})
        grouped = defaultdict(list)
        for case in self.cases:
            is_marked = case.variant and variants[case.suite] > 1
            grouped[f"{case.suite}, with {case.variant}" if is_marked else case.suite].append(case)
        return grouped

    @property
    def runs(self) -> list[tuple[Case, Run]]:
        """Those that took place, without the unavailable."""
        return [(case, run) for case in self.cases for run in case.all_runs]

    @cached_property
    def users_methods(self) -> set[str]:
        """Those that are there to be judged. The others are baselines."""
        return {run.solution.method for _, run in self.runs if is_users(run)}

    def methods_with(self, *fields: str) -> list[str]:
        """The methods that gave these fields of a solution, at least once."""
        giving = {
            run.solution.method
            for run in self.study.runs
            if all(getattr(run.solution, name) is not None for name in fields)
        }
        return [method for method in self.methods if method in giving]


def common_ground(cases: Sequence[Case], methods: Sequence[str]) -> list[Case]:
    """The cases to compare methods on, which a method with few runs must not shrink.

    They are the most that two methods both ran, or if those are under half of what one ran, that.
    """
    ran = [{i for i, case in enumerate(cases) if method in case.runs} for method in methods]
    most = max(ran, key=len, default=set())
    shared = max((first & second for first, second in combinations(ran, 2)), key=len, default=most)
    return [cases[i] for i in sorted(shared if 2 * len(shared) > len(most) else most)]


def analyse(
    folder: StrPath, split_seconds: float = SPLIT_SECONDS, progress: bool = False
) -> Analysis:
    study = read_study(folder, certificates=False)
    if not study.runs:
        raise InputError(f"{folder}: no run has finished; resume the study with `aircran run`")
    if any(map(_lacks_verdict, study.runs)):
        study = _verified(read_study(folder), progress)
    runs: dict[str, dict[str, list[Run]]] = {name: {} for name in study.instances}
    ran = [run for run in study.runs if run.solution.status != "unavailable"]
    for run in ran:
        runs[run.solution.instance].setdefault(run.solution.method, []).append(run)
    paths = instance_paths()
    cases = [
        Case(instance, study.suites[name], runs[name], *_record(instance, paths.get(name)))
        for name, instance in study.instances.items()
    ]
    split_all(cases, Path(folder, "splits"), split_seconds, progress)
    for case in cases:
        case.settle()
    methods = [*dict.fromkeys(run.solution.method for run in ran)]
    return Analysis(Path(folder), study, cases, methods)


def _lacks_verdict(run: Run) -> bool:
    """Earlier releases did not store what a certificate proves, and a run may claim more."""
    return run.has_certificate and run.solution.certified is None


def _verified(study: Study, progress: bool) -> Study:
    def verified(run: Run) -> Run:
        solution, certified = run.solution, run.solution.certified
        if _lacks_verdict(run):
            certified = check(study.instances[solution.instance], solution).certified
        return replace(run, solution=replace(solution, certificate=None, certified=certified))

    runs = tqdm(study.runs, "verifying certificates", disable=not progress, delay=1, mininterval=1)
    return replace(study, runs=[*map(verified, runs)])


def _record(instance: Instance, path: Path | None) -> tuple[Solution | None, str]:
    """The library's and its bound's source, unless the instance only shares a name with one."""
    record = read_record(path) if path else None
    if record is None or record.solution.instance_hash != instance.digest:
        return None, ""
    source = record.bound_by.replace(NOT_SHIPPED, "certificate not shipped")
    return replace(record.solution, certificate=None), source  # a certificate is large
