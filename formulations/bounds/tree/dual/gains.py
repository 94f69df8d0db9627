"""The inequality on the gains, Z >= 0. Its multiplier X stands for m m^H."""

import numpy as np

from aircran.arrays import Floats

from ....compiled import Records, lean_kernel
from ....kernels.simd import WIDTH, get, load, put, store
from .dense import product
from .program import Blocks, cut_term, entry
from .workspace import Gains, X, Y


@lean_kernel
def set_multiplier_terms(gains: Gains, cuts: Records, y: Floats, out: Floats) -> None:
    """diag(epsilon mu) - G (diag(lambda) + sum_c eta_c B_c) G^H."""
    for n in range(0, len(gains.q), WIDTH):
        for k in range(gains.slots.devices):
            store(gains.weighted, (k, n), load(gains.adjoint, (k, n)) * -y[k])
        for term in range(4 * len(cuts)):
            a, b, weight = cut_term(cuts, term)
            row = load(gains.adjoint, (b, n)) * (weight * y[gains.slots.eta + term // 4])
            store(gains.weighted, (a, n), load(gains.weighted, (a, n)) - row)
    product(gains.g, gains.weighted, out, gains.everything, gains.everything)
    for n in range(len(gains.q) if gains.has_error else 0):
        for k in range(gains.slots.devices):
            out[n, 0, n] += gains.error[n, k] * y[gains.slots.mu + k]


@lean_kernel
def set_linear(gains: Gains, blocks: Blocks, y: Floats, out: Floats) -> None:
    """All of Z that is linear in the point: those terms, and the free blocks."""
    set_multiplier_terms(gains, blocks.cuts, y, out)
    for block in range(len(blocks.sizes)):
        size, members = blocks.sizes[block], blocks.members[block]
        for a in range(size):
            for b in range(size):
                at = members[a], members[b]
                put(out, at, get(out, at) + entry(y, blocks.starts[block], size, a, b))


@lean_kernel
def add_fixed_noise(gains: Gains, power: Floats, z: Floats) -> None:
    """Add I + S^(1/2) Q S^(1/2) to the lower triangle."""
    for n in range(len(power)):
        first = gains.groups[n, 0]
        z[n, 0, n] += 1.0 + gains.q[n, n - first].real * power[n]
        for p in range(first, n):
            scale, value = np.sqrt(power[n] * power[p]), gains.q[n, p - first]
            put(z, (n, p), get(z, (n, p)) + complex(value.real * scale, value.imag * scale))


@lean_kernel
def set_slack(gains: Gains, blocks: Blocks, length: float, power: Floats) -> None:
    """Put Z's lower triangle where its factor will be, for so much of the step from y."""
    z, step = gains.factor, gains.linear_step if length else gains.linear  # a stale one may be NaN
    move(gains.linear, step, length, z)
    add_fixed_noise(gains, power, z)
    for block in range(len(blocks.sizes)):  # whose entries have the I in them already
        for a in range(blocks.sizes[block]):
            z[blocks.members[block, a], 0, blocks.members[block, a]] -= 1.0


@lean_kernel
def set_slopes(gains: Gains, power: Floats) -> None:
    for n in range(len(power)):
        first = gains.groups[n, 0]
        for p in range(first, gains.groups[n, 1]):
            scale, value = np.sqrt(power[n] / power[p]), gains.q[n, p - first]
            put(gains.slopes, (n, p), complex(value.real * scale, value.imag * scale))
            put(gains.slopes_adjoint, (p, n), complex(value.real * scale, -value.imag * scale))


@lean_kernel
def set_x_step(gains: Gains, blocks: Blocks, step: Floats, power_step: Floats, tau: float) -> None:
    """tau Y - X - X dZ Y, made Hermitian."""
    change, dense, sides = gains.z_step, gains.everything, gains.sides
    set_linear(gains, blocks, step, gains.linear_step)
    move(gains.linear_step, gains.linear_step, 0.0, change)
    for n in range(len(power_step)):
        for p in range(gains.groups[n, 0], gains.groups[n, 1]):
            both = get(gains.slopes, (n, p)) * (0.5 * power_step[p])
            both += get(gains.slopes_adjoint, (n, p)) * (0.5 * power_step[n])
            put(change, (n, p), get(change, (n, p)) + both)
    product(sides[X], change, gains.x_scratch, dense, dense)
    product(gains.x_scratch, sides[Y], change, dense, dense)
    for n in range(len(power_step)):
        for p in range(n + 1):
            twice = get(change, (n, p)) + get(change, (p, n)).conjugate()
            x, inverse = get(sides, (X, n, p)), get(sides, (Y, n, p))
            real = tau * inverse.real - x.real - 0.5 * twice.real
            imag = tau * inverse.imag - x.imag - 0.5 * twice.imag if p < n else 0.0
            put(gains.x_step, (n, p), complex(real, imag))
            put(gains.x_step, (p, n), complex(real, -imag))


@lean_kernel
def move(start: Floats, step: Floats, length: float, out: Floats) -> None:
    for n in range(len(out)):
        for p in range(0, len(out), WIDTH):
            store(out, (n, p), load(start, (n, p)) + load(step, (n, p)) * length)
