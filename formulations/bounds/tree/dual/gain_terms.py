"""What the inequality on the gains adds to Newton's equations.

Two variables that move Z along A and B have the entry Re tr(A X B Y).
"""

from aircran.arrays import Floats

from ....compiled import lean_kernel
from ....kernels.simd import WIDTH, conjugate, fused, get, imag, load, put, real, store
from .dense import product
from .program import Blocks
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
def _inner(a: complex, b: complex) -> float:
    return a.real * b.real + a.imag * b.imag


@lean_kernel
def add_gain_terms(
    gains: Gains, products: Products, power: Floats, tau: float, system: System
) -> None:
    """The terms in lambda and S. They come first, and so set `cross` and `power_hessian`."""
    sides, b, bb = gains.sides, products.b, products.bb
    g, gg, gb = products.g, products.gg, products.gb
    for k in range(gains.slots.devices):
        system.gradient[k] -= tau * get(gg, (Y, k, k)).real
        for j in range(0, k + 1, WIDTH):
            terms = real(load(gg, (X, k, j)) * conjugate(load(gg, (Y, k, j))))
            store(system.hessian, (k, j), load(system.hessian, (k, j)) + terms)
        for n in range(0, len(power), WIDTH):
            terms = load(gb, (X, k, n)) * conjugate(load(g, (Y, k, n)))
            terms = fused(terms, load(g, (X, k, n)), conjugate(load(gb, (Y, k, n))))
            store(system.cross, (k, n), real(terms) * -0.5)
    hessian = system.power_hessian
    for n in range(len(power)):
        system.power_gradient[n] = tau * get(b, (Y, n, n)).real
        for p in range(n + 1):
            hessian[n, p] = hessian[p, n] = 0.25 * (
                (get(b, (X, n, p)) * get(b, (Y, p, n)) + get(b, (X, p, n)) * get(b, (Y, n, p))).real
                + _inner(get(bb, (X, n, p)), get(sides, (Y, n, p)))
                + _inner(get(sides, (X, n, p)), get(bb, (Y, n, p)))
            )
        # A fixed block is curved in S. The part of that which keeps the system definite counts.
        for p in range(gains.groups[n, 0], n):
            bend = max(0.5 * _inner(get(sides, (X, n, p)), get(gains.slopes, (n, p))), 0.0)
            hessian[n, n] += bend * power[p] / power[n] ** 2
            hessian[p, p] += bend / power[p]
            hessian[n, p] = hessian[p, n] = hessian[n, p] - bend / power[n]


@lean_kernel
def add_entry_terms(
    gains: Gains, products: Products, blocks: Blocks, tau: float, system: System
) -> None:
    """The terms in a free entry and lambda or S. Entry (p, r) moves R_pr by (1 + i) / 2."""
    sides, g, b = gains.sides, products.g, products.b
    for block in range(len(blocks.sizes)):
        size, members = blocks.sizes[block], blocks.members[block]
        for e in range(size * size):
            at, p, r = blocks.starts[block] + e, members[e // size], members[e % size]
            system.gradient[at] += tau * (get(sides, (Y, p, r)).real + get(sides, (Y, p, r)).imag)
            for k in range(gains.slots.devices):
                one = get(g, (X, k, p)) * get(g, (Y, k, r)).conjugate()
                two = get(g, (X, k, r)) * get(g, (Y, k, p)).conjugate()
                system.hessian[at, k] -= 0.5 * (one.real - one.imag + two.real + two.imag)
            for n in range(0, len(gains.q), WIDTH):
                ones = conjugate(load(b, (X, p, n))) * load(sides, (Y, r, n))
                ones = fused(ones, conjugate(load(sides, (X, p, n))), load(b, (Y, r, n)))
                twos = conjugate(load(b, (X, r, n))) * load(sides, (Y, p, n))
                twos = fused(twos, conjugate(load(sides, (X, r, n))), load(b, (Y, p, n)))
                store(system.cross, (at, n), (real(ones + twos) + imag(twos - ones)) * 0.25)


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
