"""The simple limits on a point, and S, which is a linear function of mu and kappa."""

import numpy as np

from aircran.arrays import Floats

from ....compiled import lean_kernel
from ....kernels.simd import WIDTH, fused, get, load, repeated, store
from .settings import MAX_CUTS
from .workspace import ETA_LOW, KAPPA_HIGH, KAPPA_LOW, PI_LOW, POWER_LOW, Margins, System


@lean_kernel
def measure(margins: Margins, cuts: int, y: Floats, constant: float, out: Floats) -> None:
    """How far a point is inside each limit. For a step, the constant is 0."""
    slots, count = margins.slots, margins.slots.devices
    for k in range(count):
        out[k] = y[k]
    out[count + KAPPA_LOW], out[count + KAPPA_HIGH] = y[slots.kappa], constant - y[slots.kappa]
    out[count + PI_LOW] = y[slots.pi] or constant  # pi stays 0 unless there is a ceiling
    for c in range(MAX_CUTS):
        out[count + ETA_LOW + c] = y[slots.eta + c] if c < cuts else constant
    for n in range(0, len(margins.power), WIDTH):  # the last vector runs into padding
        total = repeated(constant)
        for i in range(count + 1):  # mu, and then kappa
            total = fused(total, get(y, (slots.mu + i,)), load(margins.transposed, (i, n)))
        store(out, (count + POWER_LOW + n,), total)


@lean_kernel
def log_sum(values: Floats) -> float:
    """-inf unless all are positive."""
    total, pending = 0.0, 1.0
    for value in values:
        if not value > 0.0:
            return -np.inf
        pending *= value
        if not 1e-100 < pending < 1e100:
            total, pending = total + np.log(pending), 1.0
    return float(total + np.log(pending))


@lean_kernel
def add_margin_terms(margins: Margins, tau: float, system: System) -> None:
    """Multipliers that are still zero start as the barrier's own."""
    count = margins.slots.devices
    for i in range(len(margins.values)):
        slope, n = margins.weights[i] * tau / margins.values[i], i - count - POWER_LOW
        margins.multipliers[i] = margins.multipliers[i] or slope
        bend = margins.multipliers[i] / margins.values[i]
        if n >= 0:
            system.power_gradient[n] += slope
            system.power_hessian[n, n] += bend
        elif slope > 0.0:
            at = i if i < count else margins.slots.kappa + max(i - count - KAPPA_HIGH, 0)
            system.gradient[at] += -slope if i == count + KAPPA_HIGH else slope
            system.hessian[at, at] += bend


@lean_kernel
def longest_step(values: Floats, steps: Floats, most: float) -> float:
    """At most `most`, and no further than where a value reaches zero."""
    for i in range(len(values)):
        if values[i] + most * steps[i] < 0.0:
            most = -values[i] / steps[i]
    return most
