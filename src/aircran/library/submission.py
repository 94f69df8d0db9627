"""Recording a better design or bound."""

import hashlib
import math
import tempfile
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..checker import Verdict, check
from ..errors import InputError
from ..feasibility import undercut, within_power
from ..instance import Instance
from ..io.locking import locked
from ..io.native import load_instance
from ..io.writing import to_json
from ..method import DEFAULT_GAP
from ..solution import Solution, relative_gap, within_gap
from .baseline import write_tables
from .catalog import ROOT, instance_paths
from .integrity import stale_tables
from .records import NOT_SHIPPED, REMAKING, SHIPPED, Record, read_record, write_record

LEAST_GAIN = 1e-7  # relative; less is the noise of a local optimiser, not a record
# The largest certificate that ships, and the most allocations that it may have a check visit.
SHIPPED_BYTES, SHIPPED_ALLOCATIONS = 100_000, 3e6
OPTIMUM_ALLOWANCE = 3  # times both, for a proof of the optimum; the package stays under 25 MB


class RejectedError(ValueError):
    """A submission failed the check, or contradicts the record."""


def submit(
    solutions: Iterable[Solution], root: Path = ROOT, trust: bool = False, work_limit: float = 1.0
) -> list[str]:
    """Check solutions, record what improves, and return a sentence on each.

    A bound counts as far as its certificate proves it. With `trust`, a bound without one counts
    too, under its method's name. If any solution is rejected, nothing is recorded.
    """
    paths, sentences = instance_paths(root), []
    key = hashlib.sha256(bytes(root.resolve())).hexdigest()[:16]
    with locked(Path(tempfile.gettempdir(), f"aircran-library-{key}.lock"), math.inf):
        improved: dict[Path, Record] = {}
        for solution in solutions:
            if solution.instance not in paths:
                raise InputError(
                    f"instance is {solution.instance!r}, which the library does not have; "
                    "`aircran library` lists the names"
                )
            path = paths[solution.instance]
            old, instance = improved.get(path) or read_record(path), load_instance(path)
            verdict = check(instance, solution, work_limit=work_limit)
            record, notes = _merged(instance, old, solution, verdict, trust)
            if record is not None:
                improved[path] = record
            sentences.append(f"{solution.instance}, {solution.method}: {'; '.join(notes)}")
        for path, record in improved.items():
            write_record(path, record)
        if improved or any(stale_tables(root)):
            write_tables(root)
    return sentences


def _merged(
    instance: Instance, old: Record | None, new: Solution, verdict: Verdict, trust: bool
) -> tuple[Record | None, list[str]]:
    """The record with all that is better in `new`, or None if nothing is; and what happened."""
    if not verdict.ok:
        raise RejectedError(f"{new.instance}, {new.method}: {verdict.problems[0]}")
    best = old.solution if old else Solution(new.instance, new.method, "bound")
    bounds, notes = dict(old.bounds) if old else {}, []

    if new.design and verdict.mse is not None and is_record(instance, verdict.mse, best.mse):
        notes.append(f"new best MSE {verdict.mse:.9g}")
        design = within_power(instance, new.design)
        best = replace(best, method=new.method, mse=verdict.mse, design=design)
    certified = verdict.certified or 0.0
    if certified and _beats(certified, bounds.get(SHIPPED)):
        if _ships(new.certificate or {}, within_gap(best.mse, certified, DEFAULT_GAP)):
            notes.append(f"new certified bound {certified:.9g}")
            best, bounds[SHIPPED] = replace(best, certificate=new.certificate), certified
        elif _beats(certified, bounds.get(NOT_SHIPPED)):
            notes.append(f"new verified bound {certified:.9g}; its proof is too large to ship")
            bounds[NOT_SHIPPED] = certified
    if bounds.get(NOT_SHIPPED, 0.0) <= bounds.get(SHIPPED, 0.0):
        bounds.pop(NOT_SHIPPED, None)
    claimed = _claim(verdict) if trust and new.method not in (SHIPPED, NOT_SHIPPED) else None
    if claimed and _worth_keeping(claimed, new.method, bounds, best.mse):
        notes.append(f"new bound {claimed:.9g}, on trust")
        bounds[new.method] = claimed
    if not notes:
        ignored = _claim(verdict) and not trust
        return None, [
            "no improvement" + (" (a bound with no certificate needs --trust)" if ignored else "")
        ]

    best = replace(
        best, lower_bound=max(bounds.values(), default=None), instance_hash=instance.digest
    )
    if best.design is not None:
        together = check(instance, replace(best, status="feasible", certificate=None))
        if not together.ok:
            raise RejectedError(
                f"{new.instance}, {new.method}: with the record, {together.problems[0]}; "
                "one of the two is false, so please report it"
            )
        closed = within_gap(best.mse, best.lower_bound, DEFAULT_GAP)
        best = replace(best, status="optimal" if closed else "feasible")
    return Record(best, bounds, _remake(best, bounds.get(NOT_SHIPPED))), notes


def is_record(instance: Instance, mse: float, old: float | None) -> bool:
    """Whether a design is better by more than noise or the checker's tolerances could make it."""
    return old is None or mse < old * (1 - LEAST_GAIN - undercut(instance))


def _ships(certificate: Mapping[str, Any], proves_optimum: bool) -> bool:
    allowance = OPTIMUM_ALLOWANCE if proves_optimum else 1
    quick: bool = certificate.get("allocations", 0) <= allowance * SHIPPED_ALLOCATIONS
    return quick and len(to_json(certificate)) <= allowance * SHIPPED_BYTES


def _remake(best: Solution, bound: float | None) -> str | None:
    if (gap := relative_gap(best.mse, bound)) is None:
        return None
    options = f"--gap {max(gap, 0.0):.4g} --time-limit inf --out proof.json"
    return f"aircran solve {best.instance} --method '{REMAKING}' {options}"


def _claim(verdict: Verdict) -> float | None:
    return verdict.lower_bound if verdict.bound == "claimed" else None


def _beats(bound: float, old: float | None) -> bool:
    return old is None or bound > old * (1 + LEAST_GAIN)


def _worth_keeping(bound: float, method: str, bounds: dict[str, float], mse: float | None) -> bool:
    """The best bound is, and so is a second method's that closes the gap."""
    closes = within_gap(mse, bound, DEFAULT_GAP)
    return _beats(bound, bounds.get(method) if closes else max(bounds.values(), default=None))
