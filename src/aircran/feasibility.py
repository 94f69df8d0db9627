"""The model's constraints and MSE, in physical units. No method shares this code."""

import numpy as np

from .instance import Instance
from .solution import Design

POWER_TOLERANCE = 1e-9  # relative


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


def misfits(instance: Instance, design: Design) -> list[str]:
    return [
        f"{field} has {len(values)} entries but the instance has {count} {what}"
        for field, values, count, what in (
            ("transmit", design.transmit, instance.device_count, "devices"),
            ("receive", design.receive, instance.antenna_count, "antennas"),
            ("bits", design.bits, instance.antenna_count, "antennas"),
        )
        if len(values) != count
    ]


def violations(instance: Instance, design: Design) -> list[str]:
    with np.errstate(over="ignore"):
        power_w = np.abs(design.transmit) ** 2
        share = (np.abs(design.transmit) / np.sqrt(instance.power_w)) ** 2
    problems = [
        f"device {k} transmits {power_w[k]:.9g} W, over its power of {instance.power_w[k]:.9g} W"
        for k in np.flatnonzero(share > 1 + POWER_TOLERANCE)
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
