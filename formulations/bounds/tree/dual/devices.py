"""The objective: what each device is worth, at the worse end of its noise weight's range.

    psi(lambda, c) = min over x in [0, 1] of t^2 lambda / (free lambda + x) + c x

The lesser of the two ends is smoothed by a barrier. Its multipliers, theta and 1 - theta, say where
between the ends the relaxation puts the weight.
"""

import numpy as np

from aircran.arrays import Floats

from ....compiled import lean_kernel
from .workspace import Devices, System


@lean_kernel
def psi(devices: Devices, k: int, lam: float, cost: float) -> tuple[float, float]:
    """Its value for device k at this cost c of power, and the x that attains it."""
    target, shift = devices.targets[k], devices.free * lam
    if cost * (1.0 + shift) ** 2 <= target**2 * lam:
        return target**2 * lam / (1.0 + shift) + cost, 1.0
    if shift * cost >= target**2:
        return target**2, 0.0
    root = target * np.sqrt(lam * cost)
    return 2.0 * root - shift * cost, root / cost - shift


@lean_kernel
def power_cost(devices: Devices, y: Floats, k: int, weight: float) -> float:
    """The c of device k's psi, if its noise weight were this."""
    return float((1.0 - y[devices.slots.kappa]) * weight + y[devices.slots.pi] * devices.power[k])


@lean_kernel
def end_value(devices: Devices, y: Floats, k: int, weight: float) -> float:
    """Device k's term, if its noise weight were this."""
    value = psi(devices, k, y[k], power_cost(devices, y, k, weight))[0]
    return float(value - y[devices.slots.mu + k] * weight)


@lean_kernel
def end_values(devices: Devices, y: Floats, k: int) -> tuple[float, float]:
    low, high = devices.ranges[k, 0], devices.ranges[k, 1]
    return end_value(devices, y, k, low), end_value(devices, y, k, high)


@lean_kernel
def dual_value(devices: Devices, y: Floats) -> float:
    """The bound that a feasible point gives."""
    total = -y[devices.slots.pi] * (devices.ceiling[0] - 1.0)
    for k in range(devices.slots.devices):
        low, high = end_values(devices, y, k)
        total += min(low, high)
    return float(total)


@lean_kernel
def _slacks(devices: Devices, y: Floats, k: int, tau: float) -> tuple[float, float, float]:
    """The z that maximises z + tau sum log(end - z), and how far each end is above it."""
    low, high = end_values(devices, y, k)
    apart = abs(low - high)
    near = tau + 2.0 * tau * tau / (np.sqrt(apart * apart + 4.0 * tau * tau) + apart)
    if low < high:
        return low - near, near, near + apart
    return high - near, near + apart, near


@lean_kernel
def smoothed_value(devices: Devices, y: Floats, tau: float) -> float:
    total = -y[devices.slots.pi] * (devices.ceiling[0] - 1.0)
    for k in range(devices.slots.devices):
        z, low, high = _slacks(devices, y, k, tau)
        total += z + tau * np.log(low * high)
    return float(total)


@lean_kernel
def add_device_terms(devices: Devices, y: Floats, tau: float, system: System) -> None:
    """Shares that are still zero start as the barrier's own."""
    gradient, hessian, shares = system.gradient, system.hessian, devices.shares
    kappa, pi = devices.slots.kappa, devices.slots.pi
    gradient[pi] -= devices.ceiling[0] - 1.0
    for k in range(devices.slots.devices):
        lam, gain, place = y[k], devices.power[k], (k, devices.slots.mu + k, kappa, pi)
        square, shift = devices.targets[k] ** 2, devices.free * lam
        _, low, high = _slacks(devices, y, k, tau)
        apart = devices.response[k]  # the slope at the low end, less that at the high one
        for end in range(2):
            central = tau / (high if end else low)
            share = shares[k, end] = shares[k, end] or central
            devices.share_steps[k, end] = central - share
            weight = devices.ranges[k, end]
            cost = power_cost(devices, y, k, weight)
            power = psi(devices, k, lam, cost)[1]
            slopes = (square * power / (shift + power) ** 2, -weight, -weight * power, gain * power)
            for a in range(4):
                gradient[place[a]] += central * slopes[a]
                apart[a] = apart[a] - slopes[a] if end else slopes[a]
            if power == 1.0:
                hessian[k, k] += share * 2.0 * devices.free * square / (1.0 + lam) ** 3
            elif power > 0.0:
                root = np.sqrt(square * lam * cost)
                mixed = share * (devices.free - 0.5 * square / root)
                bend = share * 0.5 * root / cost**2
                hessian[k, k] += share * 0.5 * root / lam**2
                hessian[kappa, k] -= mixed * weight
                hessian[pi, k] += mixed * gain
                hessian[kappa, kappa] += bend * weight * weight
                hessian[pi, kappa] -= bend * weight * gain
                hessian[pi, pi] += bend * gain * gain
        stiffness = 1.0 / (low / shares[k, 0] + high / shares[k, 1])
        for a in range(3, -1, -1):
            for b in range(a + 1):
                hessian[place[a], place[b]] += stiffness * apart[a] * apart[b]
            apart[a] *= stiffness


@lean_kernel
def finish_share_steps(devices: Devices, step: Floats) -> None:
    slots, response = devices.slots, devices.response
    for k in range(slots.devices):
        moved = response[k, 0] * step[k] + response[k, 1] * step[slots.mu + k]
        moved += response[k, 2] * step[slots.kappa] + response[k, 3] * step[slots.pi]
        devices.share_steps[k, 0] -= moved
        devices.share_steps[k, 1] += moved
