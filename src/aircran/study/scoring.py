"""Adding solutions that were made elsewhere to a study."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

from ..errors import InputError, naming
from ..instance import Instance
from ..io.native import read_document
from ..io.native.documents import INSTANCE_FORMAT, solution_from
from ..io.writing import StrPath
from ..library.catalog import instance_paths, load
from ..method import DEFAULT_GAP, Answer
from ..solution import Solution
from ..solving import judge
from .instances import Sources, instances_in
from .plan import key_of
from .store import Entry, Store, writing
from .task import outcome_of

LABELS = "labels"  # a data set's own designs, as a method
_ELSEWHERE = {
    "cpu": "another machine: scored from files, with the times they state",
    "versions": {},
}
_SUFFIXES = (".json", ".json.gz", ".mat", ".npz")


def score_solutions(
    solutions: Iterable[Solution],
    out: StrPath,
    *,
    method: str | None = None,
    instances: Sources = (),
    supersede: bool = False,
) -> list[Solution]:
    """Check solutions and store them as runs, under `method` or the method that each names.

    A solution's instance is looked up by name in `instances`, the study and the library. Several
    solutions of one method and instance count as its seeds. Returns them as the checker saw them.
    A name under which the study has run a method itself is refused, unless `supersede`.
    """
    given = {each.name: (each, suite) for suite, each in instances_in(instances)}
    scored: list[Solution] = []
    seeds: Counter[tuple[str, str]] = Counter()
    with writing(out) as store:
        for solution in solutions:
            instance, suite = given.get(solution.instance) or _find(store, solution.instance)
            label = method or solution.method
            judged = _judged(instance, label, solution)
            store_scored(store, instance, suite, judged, seeds[instance.name, label], supersede)
            seeds[instance.name, label] += 1
            scored.append(judged)
        store.commit()
    return scored


def store_scored(
    store: Store,
    instance: Instance,
    suite: str,
    judged: Solution,
    seed: int = 0,
    supersede: bool = False,
) -> None:
    if not supersede and store.was_run(instance.name, judged.method):
        raise InputError(
            f"the study has run {judged.method!r} itself; give another name with --method"
        )
    outcome = outcome_of("", judged, _ELSEWHERE)
    key = key_of(outcome.solution, outcome.certificate)
    store.plan(instance, suite, [Entry(judged.method, seed, key, "{}")])
    store.record(outcome._replace(key=key))


def solutions_in(source: StrPath) -> Iterator[Solution]:
    """The solution in a file, or those in a folder, which may hold their instances too.

    A solution that does not name its instance is for the one that its file is named after.
    """
    is_folder, found = Path(source).is_dir(), False
    inside = (p for p in Path(source).glob("[!.]*") if p.name.lower().endswith(_SUFFIXES))
    for path in sorted(inside) if is_folder else [Path(source)]:
        with naming(path):
            document = read_document(path)
            if (
                is_folder
                and isinstance(document, dict)
                and document.get("format") == INSTANCE_FORMAT
            ):
                continue
            solution, found = solution_from(document), True
        stem = Path(path.name.removesuffix(".gz")).stem.removesuffix(".solution")
        yield replace(solution, instance=solution.instance or stem)
    if not found:
        raise InputError(f"{source}: the folder holds no solution files (.json, .mat or .npz)")


def _judged(instance: Instance, label: str, solution: Solution) -> Solution:
    if solution.instance_hash not in (None, instance.digest):
        raise InputError(
            f"instance_hash shows that a solution is for another instance named "
            f"{instance.name!r}; give that one with --instances"
        )
    answer = Answer(
        solution.design,
        solution.lower_bound,
        solution.certificate,
        iterations=solution.iterations,
        nodes=solution.nodes,
        trace=solution.trace,
        solver_seconds=solution.solver_seconds,
    )
    judged = judge(instance, label, answer, solution.seconds, DEFAULT_GAP)
    return replace(judged, build_seconds=solution.build_seconds)


def _find(store: Store, name: str) -> tuple[Instance, str]:
    if found := store.instance(name):
        return found
    if path := instance_paths().get(name):
        return load(path), path.parent.name
    raise InputError(
        f"instance is {name!r}, which is neither in the study nor in the library; "
        "give its file with --instances"
    )
