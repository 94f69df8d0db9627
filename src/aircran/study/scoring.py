"""Adding solutions that were made elsewhere to a study."""

from collections.abc import Iterable
from dataclasses import replace

from ..errors import InputError
from ..instance import Instance
from ..io.native.documents import solution_document
from ..io.writing import StrPath
from ..library.catalog import expand, instance_paths, load
from ..method import DEFAULT_GAP, Answer
from ..solution import Solution
from ..solving import judge
from .plan import key_of
from .store import Entry, Store, writing
from .task import outcome_of

_ELSEWHERE = {
    "cpu": "another machine: scored from files, with the times they state",
    "versions": {},
}


def score_solutions(
    solutions: Iterable[Solution],
    out: StrPath,
    *,
    method: str | None = None,
    instances: Iterable[StrPath] = (),
) -> list[Solution]:
    """Check solutions and store them as runs, under `method` or the method that each names.

    A solution's instance is looked up by name in `instances`, the study and the library. Several
    solutions of one method and instance count as its seeds. Returns them as the checker saw them.
    """
    given = {each.name: (each, suite) for suite, path in expand(instances) for each in [load(path)]}
    scored: list[Solution] = []
    with writing(out) as store:
        for solution in solutions:
            instance, suite = given.get(solution.instance) or _find(store, solution.instance)
            if solution.instance_hash not in (None, instance.digest):
                raise InputError(
                    f"instance_hash shows that a solution is for another instance named "
                    f"{instance.name!r}; give that one with --instances"
                )
            answer = Answer(
                solution.design, solution.lower_bound, solution.certificate, trace=solution.trace
            )
            label = method or solution.method
            judged = judge(instance, label, answer, solution.seconds, DEFAULT_GAP)
            judged = replace(
                judged, build_seconds=solution.build_seconds, iterations=solution.iterations
            )
            seed = sum((s.instance, s.method) == (instance.name, label) for s in scored)
            if store.was_run(instance.name, label):
                raise InputError(
                    f"the study has run {label!r} itself; give another name with --method"
                )
            key = key_of(solution_document(judged))
            store.plan(instance, suite, [Entry(label, seed, key, "{}")])
            store.record(outcome_of(key, judged, _ELSEWHERE))
            scored.append(judged)
        store.commit()
    return scored


def _find(store: Store, name: str) -> tuple[Instance, str]:
    if found := store.instance(name):
        return found
    if path := instance_paths().get(name):
        return load(path), path.parent.name
    raise InputError(
        f"instance is {name!r}, which is neither in the study nor in the library; "
        "give its file with --instances"
    )
