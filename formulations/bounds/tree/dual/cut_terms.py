"""What the sectors' cuts add to Newton's equations. Each entry of a B_c acts as a lambda does."""

from ....compiled import lean_kernel
from ....kernels.simd import WIDTH, conjugate, fused, get, load, real, repeated, store
from .program import Blocks, Slots, cut_term
from .workspace import Products, System, X, Y


@lean_kernel
def add_cut_terms(
    products: Products, blocks: Blocks, slots: Slots, tau: float, system: System
) -> None:
    g, gg, gb, hessian, first = products.g, products.gg, products.gb, system.hessian, slots.eta
    for term in range(4 * len(blocks.cuts)):
        (a, b, weight), at = cut_term(blocks.cuts, term), first + term // 4
        system.gradient[at] -= tau * (weight * get(gg, (Y, b, a))).real
        for k in range(slots.devices):
            hessian[at, k] += (weight * get(gg, (X, b, k)) * get(gg, (Y, k, a))).real
        for other in range(4 * (term // 4 + 1)):
            c, d, second = cut_term(blocks.cuts, other)
            both = weight * get(gg, (X, b, c)) * second * get(gg, (Y, d, a))
            hessian[at, first + other // 4] += both.real
        for n in range(0, system.cross.shape[1], WIDTH):
            terms = load(gb, (X, b, n)) * conjugate(load(g, (Y, a, n)))
            terms = fused(terms, load(g, (X, b, n)), conjugate(load(gb, (Y, a, n))))
            before = load(system.cross, (at, n)) if term % 4 else repeated(0.0)
            store(system.cross, (at, n), fused(before, real(terms * weight), -0.5))
        for block in range(len(blocks.sizes)):
            size, members = blocks.sizes[block], blocks.members[block]
            for e in range(size * size):
                p, r = members[e // size], members[e % size]
                one = weight * get(g, (X, b, p)) * get(g, (Y, a, r)).conjugate()
                two = weight * get(g, (X, b, r)) * get(g, (Y, a, p)).conjugate()
                hessian[blocks.starts[block] + e, at] -= 0.5 * (
                    one.real - one.imag + two.real + two.imag
                )
