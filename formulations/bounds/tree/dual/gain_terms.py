"""What the inequality Z >= 0 adds to Newton's equations, in lambda, eta and the free entries.

Two variables that move Z along A and B have the entry Re tr(A X B Y).
"""

from aircran.arrays import Floats

from ....compiled import inlined_kernel, lean_kernel
from ....kernels.simd import WIDTH, conjugate, fused, get, imag, load, put, real, store
from .dense import product
from .program import Blocks, Slots, cut_term
from .workspace import Gains, Products, System, X, Y


@lean_kernel
def multiply_sides(gains: Gains, products: Products) -> None:
    dense, groups = gains.everything, gains.groups
    for side in range(2):
        product(gains.adjoint, gains.sides[side], products.g[side], dense, dense)
        product(products.g[side], gains.g, products.gg[side], dense, dense)
        product(products.g[side], gains.slopes, products.gb[side], dense, groups)
        product(gains.sides[side], gains.slopes, products.b[side], dense, groups)
        product(gains.slopes_adjoint, products.b[side], products.bb[side], groups, dense)


@lean_kernel
def add_lambda_terms(gg: Floats, devices: int, tau: float, system: System) -> None:
    for k in range(devices):
        system.gradient[k] -= tau * get(gg, (Y, k, k)).real
        for j in range(0, k + 1, WIDTH):
            terms = real(load(gg, (X, k, j)) * conjugate(load(gg, (Y, k, j))))
            store(system.hessian, (k, j), load(system.hessian, (k, j)) + terms)


@lean_kernel
def add_cut_terms(
    products: Products, blocks: Blocks, slots: Slots, tau: float, system: System
) -> None:
    """Each entry of a B_c acts as a lambda does."""
    g, gg, hessian, first = products.g, products.gg, system.hessian, slots.eta
    for term in range(4 * len(blocks.cuts)):
        (a, b, weight), at = cut_term(blocks.cuts, term), first + term // 4
        system.gradient[at] -= tau * (weight * get(gg, (Y, b, a))).real
        for k in range(slots.devices):
            hessian[at, k] += (weight * get(gg, (X, b, k)) * get(gg, (Y, k, a))).real
        for other in range(4 * (term // 4 + 1)):
            c, d, second = cut_term(blocks.cuts, other)
            both = weight * get(gg, (X, b, c)) * second * get(gg, (Y, d, a))
            hessian[at, first + other // 4] += both.real
        for block in range(len(blocks.sizes)):
            size, members = blocks.sizes[block], blocks.members[block]
            for e in range(size * size):
                pair = _with_entry(g, weight, a, b, members[e // size], members[e % size])
                hessian[blocks.starts[block] + e, at] -= pair


@lean_kernel
def add_entry_terms(
    gains: Gains, products: Products, blocks: Blocks, tau: float, system: System
) -> None:
    """The terms in a free entry, alone and with lambda. Entry (p, r) moves R_pr by (1 + i) / 2."""
    for block in range(len(blocks.sizes)):
        size, members = blocks.sizes[block], blocks.members[block]
        for e in range(size * size):
            at, p, r = blocks.starts[block] + e, members[e // size], members[e % size]
            inverse = get(gains.sides, (Y, p, r))
            system.gradient[at] += tau * (inverse.real + inverse.imag)
            for k in range(gains.slots.devices):
                system.hessian[at, k] -= _with_entry(products.g, 1.0 + 0j, k, k, p, r)


@inlined_kernel
def _with_entry(g: Floats, weight: complex, a: int, b: int, p: int, r: int) -> float:
    """Between the direction weight g_a g_b^H and the free entry (p, r)."""
    one = weight * get(g, (X, b, p)) * get(g, (Y, a, r)).conjugate()
    two = weight * get(g, (X, b, r)) * get(g, (Y, a, p)).conjugate()
    return float(0.5 * (one.real - one.imag + two.real + two.imag))


@lean_kernel
def add_entry_pairs(sides: Floats, spread: Floats, blocks: Blocks, hessian: Floats) -> None:
    """The terms in two free entries. Rows are spread over the entries first, to fill vectors."""
    first = blocks.starts[0]
    for block in range(len(blocks.sizes)):
        size = blocks.sizes[block]
        for a in range(size):
            n, e = blocks.members[block, a], 0
            for other in range(block + 1):
                members = blocks.members[other, : blocks.sizes[other]]
                for p in members:
                    for r in members:
                        for side in range(2):
                            put(spread, (a, side, 0, e), get(sides, (side, n, p)))
                            put(spread, (a, side, 1, e), get(sides, (side, n, r)))
                        e += 1
        for at in range(blocks.starts[block], blocks.starts[block + 1]):
            a, b = divmod(at - blocks.starts[block], size)
            for e in range(0, at - first + 1, WIDTH):
                plain = load(spread, (a, X, 0, e)) * conjugate(load(spread, (b, Y, 1, e)))
                plain = fused(
                    plain, load(spread, (b, X, 1, e)), conjugate(load(spread, (a, Y, 0, e)))
                )
                mixed = load(spread, (a, X, 1, e)) * conjugate(load(spread, (b, Y, 0, e)))
                mixed = fused(
                    mixed, conjugate(load(spread, (b, X, 0, e))), load(spread, (a, Y, 1, e))
                )
                row = fused(load(hessian, (at, first + e)), real(plain) + imag(mixed), 0.5)
                store(hessian, (at, first + e), row)
