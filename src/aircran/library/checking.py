"""The check that users get: the checker's, with the library's best design as a further witness."""

import re
from dataclasses import replace
from functools import cache

from .. import checker
from ..checker import Verdict, refutes
from ..instance import Instance
from ..solution import Design, Solution
from .catalog import ROOT, instance_paths
from .integrity import CHECKSUMS
from .records import read_record


def check(instance: Instance, solution: Solution | Design, *, work_limit: float = 1.0) -> Verdict:
    """Recompute feasibility, the MSE and any certificate, and compare them with what is stated.

    A bound is also set against the library's design, whatever the instance has been renamed to.
    A certificate that asks for more than `work_limit` times the default limit on work, which is
    some minutes, is refused.
    """
    return against_the_library(instance, checker.check(instance, solution, work_limit=work_limit))


def against_the_library(instance: Instance, verdict: Verdict) -> Verdict:
    bound = verdict.lower_bound
    if bound is None or verdict.bound == "refuted" or not (known := _known(instance.digest)):
        return verdict
    name, mse = known
    if not refutes(instance, mse, bound):
        return verdict
    problem = (
        f"the lower bound {bound:.12g} is false: it is above the library's design for {name}, "
        f"whose MSE is {mse:.12g}"
    )
    return replace(verdict, bound="refuted", problems=(*verdict.problems, problem))


@cache
def _known(digest: str) -> tuple[str, float] | None:
    """The library's name for the instance with this digest, and the MSE of its best design."""
    listed = re.search(rf"^{digest} +(.+)$", (ROOT / CHECKSUMS).read_text("utf-8"), re.MULTILINE)
    path = instance_paths().get(listed[1]) if listed else None
    record = read_record(path) if path else None
    if record is None or record.solution.mse is None:
        return None
    return record.solution.instance, record.solution.mse
