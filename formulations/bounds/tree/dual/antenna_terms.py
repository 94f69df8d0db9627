"""The terms of Newton's equations in mu and kappa, which move Z through two sums at each antenna.

One is the power S_n, which moves Z along (e_n b_n^H + b_n e_n^H) / 2. The other is the channel
error's (epsilon mu)_n, for which b_n is e_n. Each sum first gets terms as if it were a variable,
and the chain rule then carries those over.
"""

from aircran.arrays import Floats

from ....compiled import lean_kernel
from ....kernels.simd import WIDTH, conjugate, fused, get, imag, load, real, repeated, store
from .dense import real_product
from .program import Blocks, Slots, cut_term
from .workspace import Gains, Products, System, Workspace, X, Y


@lean_kernel
def set_power_terms(
    gains: Gains, products: Products, power: Floats, tau: float, system: System
) -> None:
    """The gradient and the Hessian in S."""
    sides, b, bb, hessian = gains.sides, products.b, products.bb, system.power_hessian
    for n in range(len(power)):
        system.power_gradient[n] = tau * get(b, (Y, n, n)).real
        for p in range(n + 1):
            hessian[n, p] = hessian[p, n] = 0.25 * (
                (get(b, (X, n, p)) * get(b, (Y, p, n)) + get(b, (X, p, n)) * get(b, (Y, n, p))).real
                + _paired(bb, sides, n, p)
            )
        # A fixed block is curved in S. The part of that which keeps the system definite counts.
        for p in range(gains.groups[n, 0], n):
            along = get(sides, (X, n, p)) * get(gains.slopes, (n, p)).conjugate()
            bend = max(0.5 * along.real, 0.0)
            hessian[n, n] += bend * power[p] / power[n] ** 2
            hessian[p, p] += bend / power[p]
            hessian[n, p] = hessian[p, n] = hessian[n, p] - bend / power[n]


@lean_kernel
def set_cross_terms(work: Workspace, blocks: Blocks, gb: Floats, xb: Floats) -> None:
    """Between each sum and lambda, eta and the free entries, from each side's G^H X B and X B."""
    g, sides, cross, slots = work.products.g, work.gains.sides, work.system.cross, work.slots
    for n in range(0, cross.shape[1], WIDTH):
        for k in range(slots.devices):
            terms = load(gb, (X, k, n)) * conjugate(load(g, (Y, k, n)))
            terms = fused(terms, load(g, (X, k, n)), conjugate(load(gb, (Y, k, n))))
            store(cross, (k, n), real(terms) * -0.5)
        for term in range(4 * len(blocks.cuts)):
            (a, b, weight), at = cut_term(blocks.cuts, term), slots.eta + term // 4
            terms = load(gb, (X, b, n)) * conjugate(load(g, (Y, a, n)))
            terms = fused(terms, load(g, (X, b, n)), conjugate(load(gb, (Y, a, n))))
            before = load(cross, (at, n)) if term % 4 else repeated(0.0)
            store(cross, (at, n), fused(before, real(terms * weight), -0.5))
        for block in range(len(blocks.sizes)):
            members, at = blocks.members[block, : blocks.sizes[block]], blocks.starts[block]
            for p in members:
                for r in members:
                    ones = conjugate(load(xb, (X, p, n))) * load(sides, (Y, r, n))
                    ones = fused(ones, conjugate(load(sides, (X, p, n))), load(xb, (Y, r, n)))
                    twos = conjugate(load(xb, (X, r, n))) * load(sides, (Y, p, n))
                    twos = fused(twos, conjugate(load(sides, (X, r, n))), load(xb, (Y, p, n)))
                    store(cross, (at, n), (real(ones + twos) + imag(twos - ones)) * 0.25)
                    at += 1


@lean_kernel
def carry_over_power(work: Workspace, length: int) -> None:
    system, margins = work.system, work.margins
    real_product(margins.transposed, system.power_hessian, system.curved)
    _carry_over(system, work.slots, margins.jacobian, length)


@lean_kernel
def add_error_terms(work: Workspace, blocks: Blocks, tau: float) -> None:
    """It uses the memory of the terms in S again, so those must have been carried over."""
    gains, system, antennas = work.gains, work.system, len(work.gains.q)
    set_cross_terms(work, blocks, work.products.g, gains.sides)
    for n in range(antennas):
        system.power_gradient[n] = tau * get(gains.sides, (Y, n, n)).real
        for p in range(antennas):
            system.power_hessian[n, p] = 0.5 * _paired(gains.sides, gains.sides, n, p)
    real_product(gains.error_transposed, system.power_hessian, system.error_curved)
    for n in range(antennas):
        for p in range(antennas):  # twice the term in S_n and the error's sum at p
            system.power_hessian[n, p] = _paired(work.products.b, gains.sides, p, n)
    real_product(work.margins.transposed, system.power_hessian, system.curved)
    for i in range(work.slots.devices):
        for n in range(antennas):
            system.curved[i, n] += system.error_curved[i, n]
    _carry_over(system, work.slots, gains.error, blocks.starts[-1])


@lean_kernel
def _paired(left: Floats, right: Floats, n: int, p: int) -> float:
    """Each side of one entry against the other side of another."""
    one = get(left, (X, n, p)) * get(right, (Y, n, p)).conjugate()
    return float((one + get(right, (X, n, p)) * get(left, (Y, n, p)).conjugate()).real)


@lean_kernel
def _carry_over(system: System, slots: Slots, jacobian: Floats, length: int) -> None:
    """The chain rule. Of `curved` times the Jacobian, only the symmetric part counts."""
    cross, substituted = system.cross, system.substituted
    for n in range(cross.shape[1]):
        cross[slots.pi, n] = system.power_gradient[n]  # in the row of pi, which is empty
        for i in range(slots.devices + 1):
            cross[slots.mu + i, n] = 0.5 * system.curved[i, n]
    real_product(cross[:length], jacobian, substituted)
    for i in range(slots.devices + 1):
        at = slots.mu + i
        system.gradient[at] += substituted[slots.pi, i]
        for j in range(at + 1):
            system.hessian[at, j] += substituted[j, i]
        for j in range(i + 1):
            system.hessian[at, slots.mu + j] += substituted[at, j]
        for e in range(slots.eta, length):
            system.hessian[e, at] += substituted[e, i]
