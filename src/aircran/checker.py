"""The judge of every result: its design, its bound and what it states of them.

No method shares this code, and it calls no solver.
"""

import math
from dataclasses import dataclass

import numpy as np

from .arrays import number
from .certificate.bound import certified_bound
from .certificate.work import TooMuchWorkError
from .errors import InputError
from .feasibility import mean_squared_error, misfits, undercut, violations, within_power
from .instance import Instance
from .solution import WORTH_IN_WORDS, Design, Solution, Worth, gap_in_words, relative_gap, worth

STATED_MSE_TOLERANCE = 1e-6  # relative, so that a file may round the MSE it states


@dataclass(frozen=True, repr=False)
class Verdict:
    """What the checker found. `mse` is None without a design that fits the instance.

    `bound` says what the stated lower bound is worth: "verified" by its certificate, only
    "claimed", or "refuted" by a design. `certified` is what the certificate proves.
    """

    mse: float | None
    lower_bound: float | None
    bound: Worth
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
            lines.append(f"  lower bound  {self.lower_bound:.12g} ({WORTH_IN_WORDS[self.bound]})")
        if self.certified is not None and self.bound != "verified":
            lines.append(f"  certificate  proves {self.certified:.12g}")
        if gap := gap_in_words(relative_gap(self.mse, self.lower_bound), self.bound):
            lines += [f"  gap          {gap}"] * self.ok
        return "\n".join(lines)


def check(instance: Instance, solution: Solution | Design, *, work_limit: float = 1.0) -> Verdict:
    """The verdict on the solution alone. `aircran.check` also consults the library."""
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

    if mse is not None and certified is not None and refutes(instance, mse, certified):
        problems.append(f"the certificate proves {certified:.12g}, above the design's MSE")
        certified = None

    stated = solution.lower_bound
    bound = worth(stated, certified)
    if mse is not None and stated is not None and refutes(instance, mse, stated):
        problems.append(f"the lower bound {stated:.12g} is above the design's MSE {mse:.12g}")
        bound = "refuted"
    if mse and solution.status == "optimal" and (stated is None or stated <= 0):
        problems.append("the status is optimal, but no positive lower bound supports it")
    return Verdict(mse, stated, bound, certified, tuple(problems))


def refutes(instance: Instance, mse: float, bound: float) -> bool:
    """Whether the MSE of a checked design shows a lower bound to be false."""
    return not bound <= mse * (1 + undercut(instance))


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
    judged = within_power(instance, design)
    problems += violations(instance, judged)
    mse = mean_squared_error(instance, judged)
    if not np.isfinite(mse):
        problems.append("the MSE overflows")
        return None
    either = (mse, mean_squared_error(instance, design))
    if solution.mse is not None and not any(
        abs(solution.mse - each) <= STATED_MSE_TOLERANCE * mse for each in either
    ):
        problems.append(f"the stated mse {solution.mse:.12g} is not the design's {mse:.12g}")
    return mse
