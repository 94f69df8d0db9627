"""The judge of every result: the paper's constraints and MSE in physical units.

No method shares this code, and it calls no solver.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from .certificate.bound import certified_bound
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
    h, b, m = instance.channel, design.transmit, design.receive
    with np.errstate(over="ignore", invalid="ignore"):
        received_w = np.abs(h) ** 2 @ np.abs(b) ** 2 + instance.noise_power_w
        quantisation_w = 3 * received_w * 2.0 ** (-2.0 * design.bits)
        misalignment = np.abs(m.conj() @ h * b - 1) ** 2
        noise = (instance.noise_power_w + quantisation_w) * np.abs(m) ** 2
        return float(misalignment.sum() + noise.sum())


def check(instance: Instance, solution: Solution | Design) -> Verdict:
    """Recompute feasibility, the MSE and any certificate, and compare them with what is stated."""
    if isinstance(solution, Design):
        solution = Solution(instance.name, "", "feasible", design=solution)
    problems: list[str] = []
    if solution.instance_hash not in (None, instance.digest):
        problems.append(f"instance_hash is that of another instance ({solution.instance})")
    mse = _check_design(instance, solution, problems)
    certified = None
    if solution.certificate is not None:
        try:
            certified = certified_bound(instance, solution.certificate)
        except InputError as error:
            problems.append(f"the certificate is invalid: {error}")

    stated = solution.lower_bound
    if stated is None:
        return Verdict(mse, None, "none", certified, tuple(problems))
    if mse is not None and stated > mse * (1 + TOLERANCE):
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
    if solution.mse is not None and abs(solution.mse - mse) > STATED_MSE_TOLERANCE * mse:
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
    problems = [
        f"device {k} transmits {power_w[k]:.9g} W, over its power of {instance.power_w[k]:.9g} W"
        for k in np.flatnonzero(power_w > instance.power_w * (1 + TOLERANCE))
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
