"""The judge of every result: the paper's constraints and MSE in physical units.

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
from .instance import Instance
from .solution import Design, Solution, relative_gap

TOLERANCE = 1e-9  # relative, on transmit power and between a bound and an MSE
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


def mean_squared_error(instance: Instance, design: Design) -> float:
    """sum_k |m^H h_k b_k - 1|^2 + m^H (sigma^2 I + Omega) m, as in the paper."""
    sigma = np.sqrt(instance.noise_power_w)
    with np.errstate(over="ignore", invalid="ignore"):
        # Amplitudes are taken over sigma before they are squared, so that no power underflows.
        heard, m = instance.channel * design.transmit / sigma, design.receive * sigma
        received = (np.abs(heard) ** 2).sum(axis=1) + 1
        quantisation = 3 * received * 2.0 ** (-2.0 * design.bits)
        misalignment = np.abs(m.conj() @ heard - 1) ** 2
        noise = (1 + quantisation) * np.abs(m) ** 2
        return float(misalignment.sum() + noise.sum())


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
    if misfits := _misfits(instance, design):
        problems += misfits
        return None
    problems += _violations(instance, design)
    mse = mean_squared_error(instance, design)
    if not np.isfinite(mse):
        problems.append("the MSE overflows")
        return None
    if solution.mse is not None and not abs(solution.mse - mse) <= STATED_MSE_TOLERANCE * mse:
        problems.append(f"the stated mse {solution.mse:.12g} is not the design's {mse:.12g}")
    return mse


def _misfits(instance: Instance, design: Design) -> list[str]:
    return [
        f"{field} has {len(values)} entries but the instance has {count} {what}"
        for field, values, count, what in (
            ("transmit", design.transmit, instance.device_count, "devices"),
            ("receive", design.receive, instance.antenna_count, "antennas"),
            ("bits", design.bits, instance.antenna_count, "antennas"),
        )
        if len(values) != count
    ]


def _violations(instance: Instance, design: Design) -> list[str]:
    with np.errstate(over="ignore"):
        power_w = np.abs(design.transmit) ** 2
        share = (np.abs(design.transmit) / np.sqrt(instance.power_w)) ** 2
    problems = [
        f"device {k} transmits {power_w[k]:.9g} W, over its power of {instance.power_w[k]:.9g} W"
        for k in np.flatnonzero(share > 1 + TOLERANCE)
    ]
    problems += [
        f"antenna {n} has {design.bits[n]} bits, under the least of 1"
        for n in np.flatnonzero(design.bits < 1)
    ]
    per_rrh = np.split(design.bits, np.cumsum(instance.antennas)[:-1])
    for rrh, (bits, budget) in enumerate(zip(per_rrh, instance.bit_budget, strict=True)):
        if (spent := sum(bits.tolist())) > budget:
            problems.append(f"RRH {rrh} spends {spent} bits but its fronthaul carries {budget}")
    return problems
