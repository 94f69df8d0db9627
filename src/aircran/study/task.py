"""One run, as it goes to a worker and as it comes back."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from ..instance import Instance
from ..io.native.documents import solution_document
from ..io.writing import to_json
from ..method import Limits
from ..solution import Solution
from .provenance import provenance
from .sources import MethodSource


@dataclass(frozen=True)
class Task:
    key: str
    instance: Instance
    method: MethodSource
    limits: Limits
    memory_gb: float
    command: str  # differs for each call of `run_study`, between which code may have been edited


class Outcome(NamedTuple):
    """Plain text, so that nothing a method made has to be unpickled outside its worker."""

    key: str
    status: str
    solution: str  # without its certificate
    certificate: str | None
    provenance: str


def outcome_of(key: str, solution: Solution, made_with: dict[str, Any]) -> Outcome:
    plain = solution_document(replace(solution, certificate=None))
    document = to_json(plain | {"certified": solution.certified})
    certificate = None if solution.certificate is None else to_json(solution.certificate)
    return Outcome(key, solution.status, document, certificate, to_json(made_with))


def failure(task: Task, made_with: dict[str, Any] | None = None, **details: Any) -> Outcome:
    """The outcome of a run that gave no solution. `details` are fields of Solution."""
    name, digest = task.instance.name, task.instance.digest
    solution = Solution(name, task.method.spec, "error", instance_hash=digest, **details)
    return outcome_of(task.key, solution, made_with or provenance())
