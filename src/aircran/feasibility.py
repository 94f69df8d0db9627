"""The model's constraints and MSE, in physical units. No method shares this code."""

from dataclasses import replace

import numpy as np

from .arrays import Bools, Complexes, Floats
from .instance import Instance
from .solution import Design

# All are relative.
POWER_TOLERANCE = 1e-9
ROUNDED_POWER_TOLERANCE = 1e-6  # what a design that was saved in single precision needs
ALIGNMENT_TOLERANCE = 1e-6


def mean_squared_error(instance: Instance, design: Design) -> float:
    """sum_k |m^H h_k b_k - t_k|^2 + sum_n |m_n|^2 (e_n + rho_n (e_n + sum_k |h_nk b_k|^2)).

    Here e_n = sigma^2 + sum_k eps_nk |b_k|^2. An antenna that is off adds nothing.
    """
    sigma = np.sqrt(instance.noise_power_w)
    rho = np.where(quantised(instance) & (design.bits > 0), instance.rho(design.bits), 0.0)
    with np.errstate(over="ignore", invalid="ignore"):
        # Amplitudes are taken over sigma before they are squared, so that no power underflows.
        heard, m = _over_noise(instance, design)
        stray = np.sqrt(instance.channel_error) * np.abs(design.transmit) / sigma
        unwanted = 1 + (stray**2).sum(axis=1)
        received = (np.abs(heard) ** 2).sum(axis=1) + unwanted
        misalignment = np.abs(m.conj() @ heard - instance.targets) ** 2
        noise = (unwanted + rho * received) * np.abs(m) ** 2
        return float(misalignment.sum() + noise.sum())


def quantised(instance: Instance) -> Bools:
    """Whether each antenna has a quantiser. The bits of the others mean nothing."""
    return np.repeat(~instance.unlimited, instance.antennas)


def switched_off(instance: Instance, design: Design) -> Bools:
    return quantised(instance) & (design.bits < 1)


def undercut(instance: Instance) -> float:
    """What the tolerances can gain a design: a true bound is at most its MSE times 1 + this.

    Under exact alignment, dividing the receiver by 1 - tolerance lets every device turn down until
    it is aligned, and that multiplies the noise by at most 1 / (1 - tolerance)^2.
    """
    if instance.alignment == "exact":
        return (1 + 2 * POWER_TOLERANCE) / (1 - ALIGNMENT_TOLERANCE) ** 2 - 1
    return POWER_TOLERANCE


def within_power(instance: Instance, design: Design) -> Design:
    """The design, with each device that rounding took over its power scaled back to the limit."""
    if len(design.transmit) != instance.device_count:
        return design
    share = _power_shares(instance, design)
    rounded = (share > 1 + POWER_TOLERANCE) & (share <= 1 + ROUNDED_POWER_TOLERANCE)
    if not rounded.any():
        return design
    return replace(design, transmit=design.transmit / np.sqrt(np.where(rounded, share, 1.0)))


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
    problems = [
        f"device {k} transmits {power_w[k]:.9g} W, over its power of {instance.power_w[k]:.9g} W"
        for k in np.flatnonzero(_power_shares(instance, design) > 1 + POWER_TOLERANCE)
    ]
    return problems + (_bit_violations(instance, design) or _misalignments(instance, design))


def _bit_violations(instance: Instance, design: Design) -> list[str]:
    unheard = switched_off(instance, design) & (design.receive != 0)
    if unheard.any() and not design.bits.any():
        return [
            f"antenna {unheard.argmax()} has 0 bits, like all the others; "
            "bits may be left out only where every fronthaul is unlimited"
        ]
    too_few = quantised(instance) & (design.bits < instance.min_bits)
    problems = [
        f"antenna {n} has {design.bits[n]} bits, under the least of {instance.min_bits}"
        for n in np.flatnonzero(too_few)
    ]
    problems += [
        f"antenna {n} has no bits and so is off, but its entry of receive is not 0"
        for n in np.flatnonzero(unheard & ~too_few)
    ]
    per_rrh = np.split(design.bits * quantised(instance), np.cumsum(instance.antennas)[:-1])
    for rrh, (bits, budget) in enumerate(zip(per_rrh, instance.bit_budget, strict=True)):
        if (spent := sum(bits.tolist())) > budget:
            problems.append(f"RRH {rrh} spends {spent} bits but its fronthaul carries {budget}")
    return problems


def _misalignments(instance: Instance, design: Design) -> list[str]:
    if instance.alignment != "exact":
        return []
    with np.errstate(over="ignore", invalid="ignore"):
        heard, m = _over_noise(instance, design)
        miss = np.abs(m.conj() @ heard / instance.targets - 1)
    return [
        f"device {k} misses its target by {miss[k]:.3g} of it, and exact alignment allows "
        f"{ALIGNMENT_TOLERANCE:g}"
        for k in np.flatnonzero(~(miss <= ALIGNMENT_TOLERANCE))
    ]


def _over_noise(instance: Instance, design: Design) -> tuple[Complexes, Complexes]:
    """h_nk b_k / sigma, and sigma m_n of the antennas that are on."""
    sigma = np.sqrt(instance.noise_power_w)
    m = np.where(switched_off(instance, design), 0.0, design.receive * sigma)
    return instance.channel * design.transmit / sigma, m


def _power_shares(instance: Instance, design: Design) -> Floats:
    with np.errstate(over="ignore"):
        shares: Floats = (np.abs(design.transmit) / np.sqrt(instance.power_w)) ** 2
    return shares
