"""The judge of every result: its design, its bound and what it states of them.

No method shares this code, and it calls no solver.
"""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from .arrays import number
from .certificate.bound import certified_bound
from .certificate.work import TooMuchWorkError
from .errors import InputError
from .feasibility import mean_squared_error, misfits, violations
from .instance import Instance
from .solution import Design, Solution, relative_gap

TOLERANCE = 1e-9  # relative, between a bound and an MSE
STATED_MSE_TOLERANCE = 1e-6  # relative, so that a file may round the MSE it states


@dataclass(frozen=True, repr=False)
class Verdict:
    """What the checker found. `mse` is None without a design that fits the instance.

    `bound` says what the stated lower bound is worth: "verified" by its certificate, only
    "claimed", or "refuted" by the design itself. `certified` is what the certificate proves.
    """

    mse: float | None
    lower_bound: float | None
    bound: Literal["none", "verified", "claimed", "refuted"]
    certified: float | None
    problems: tuple[str, ...]

    @property
    def ok(self) -> bool:
        return not self.problems

    def __repr__(self) -> str:
        lines = ["check passed" if self.ok else "check FAILED"]
        lines += [f"  problem      {problem}" for problem in self.problems]
        if self.mse is not None:
            feasible = " (the design is feasible)" if self.ok else ""
            lines.append(f"  MSE          {self.mse:.12g}{feasible}")
        if self.lower_bound is not None:
            worth = {"verified": "verified by its certificate", "claimed": "only claimed"}
            lines.append(
                f"  lower bound  {self.lower_bound:.12g} ({worth.get(self.bound, self.bound)})"
            )
        if self.certified is not None and self.bound != "verified":
            lines.append(f"  certificate  proves {self.certified:.12g}")
        if (gap := relative_gap(self.mse, self.lower_bound)) is not None:
            lines.append(f"  gap          {gap:.3%}")
        return "\n".join(lines)


def check(instance: Instance, solution: Solution | Design, *, work_limit: float = 1.0) -> Verdict:
    """Recompute feasibility, the MSE and any certificate, and compare them with what is stated.

    A certificate that asks for more than `work_limit` times the default limit on work, which is
    some minutes, is refused.
    """
    if work_limit != math.inf and number("the work limit", work_limit) <= 0:
        raise InputError(f"the work limit is {work_limit:g}; give a positive multiple")
    if isinstance(solution, Design):
        solution = Solution(instance.name, "", "feasible", design=solution)
    problems: list[str] = []
    if solution.instance_hash not in (None, instance.digest):
        problems.append(f"instance_hash is that of another instance ({solution.instance})")
    mse = _check_design(instance, solution, problems)
    certified = None
    if solution.certificate is not None:
        try:
            certified = certified_bound(instance, solution.certificate, work_limit)
        except TooMuchWorkError as error:
            problems.append(f"the certificate is refused: {error}")
        except InputError as error:
            problems.append(f"the certificate is invalid: {error}")

    if mse is not None and certified is not None and certified > mse * (1 + TOLERANCE):
        problems.append(f"the certificate proves {certified:.12g}, above the design's MSE")
        certified = None

    stated = solution.lower_bound
    if stated is None:
        return Verdict(mse, None, "none", certified, tuple(problems))
    if mse is not None and not stated <= mse * (1 + TOLERANCE):
        problems.append(f"the lower bound {stated:.12g} is above the design's MSE {mse:.12g}")
        return Verdict(mse, stated, "refuted", certified, tuple(problems))
    verified = certified is not None and stated <= certified * (1 + TOLERANCE)
    return Verdict(mse, stated, "verified" if verified else "claimed", certified, tuple(problems))


def _check_design(instance: Instance, solution: Solution, problems: list[str]) -> float | None:
    design = solution.design
    if design is None:
        if solution.lower_bound is None:
            problems.append("there is neither a design nor a lower bound")
        elif solution.mse is not None or solution.status in ("optimal", "feasible"):
            problems.append("an MSE or a status is stated without the design that reaches it")
        return None
    if wrong_sizes := misfits(instance, design):
        problems += wrong_sizes
        return None
    problems += violations(instance, design)
    mse = mean_squared_error(instance, design)
    if not np.isfinite(mse):
        problems.append("the MSE overflows")
        return None
    if solution.mse is not None and not abs(solution.mse - mse) <= STATED_MSE_TOLERANCE * mse:
        problems.append(f"the stated mse {solution.mse:.12g} is not the design's {mse:.12g}")
    return mse
