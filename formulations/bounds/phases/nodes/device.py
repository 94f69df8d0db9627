"""One step of coordinate ascent: the best multipliers of one device, given all the others.

The ascent maximises the bound plus mu (log det M - tr M). This barrier keeps M positive definite,
and is greatest at lam = 0, so a large mu leads back to the bound in which nothing is lent.

The rest of the node acts on a device through two numbers. With its `reach` r = g^H M^-1 g and the
`pull` z = u / r - v, any new multipliers give 1 / r' = 1 / r - (lam' - lam) and u' = r' (z + v').
"""

import math
from typing import NamedTuple

import numpy as np

from ....compiled import Records, inlined_kernel, lean_kernel
from ....kernels.simd import (
    WIDTH,
    conjugate,
    fused,
    get,
    imag,
    lane_sum,
    load,
    real,
    repeated,
    store,
)
from .storage import TURN, Tree, add_outer, add_to_last

LARGEST = 1e30  # of a multiplier, which must fit single precision


class Sweep(NamedTuple):
    """What is the same for every step of a sweep."""

    mu: float
    dropped: int  # of the 23 bits in a multiplier's fraction


class _Seen(NamedTuple):
    """A device, and how the rest of the node acts on it."""

    reach: float
    along: float  # the pull's parts along the sector's middle ...
    across: float  # ... and across it
    lam: float
    target: float
    gain: float
    free: float


@lean_kernel
def improve(tree: Tree, node: int, k: int, sweep: Sweep) -> None:
    """The multipliers are rounded at once, so a leaf's are those that its certificate holds."""
    device, free, target = tree.devices[node, k], tree.free, tree.targets[k]
    reach, u = _reach_and_gain(tree, node, k)
    stiffness = 1.0 / reach
    pull = _times(u, stiffness) - device.v
    turned = pull * device.middle.conjugate()
    seen = _Seen(reach, turned.real, turned.imag, device.lam, target, tree.gains[k], free)
    lam = _cut(_best_lam(seen, device, sweep.mu), sweep.dropped, 0) if tree.rules.lends else 0.0
    lent = lam - device.lam
    new_stiffness, chord, edge = stiffness - lent, 0.0, 0.0
    if device.width < TURN:
        chord, edge = _sector_multipliers(seen, device, lam, new_stiffness)
        chord, edge = _cut(chord, sweep.dropped, 1), _cut(edge, sweep.dropped, 1)
    v = device.middle * complex(chord + abs(edge) * device.sin, -edge * device.cos)
    new_reach = 1.0 / new_stiffness
    # u' - u, in a form that loses no digits when it is small.
    move = _times(v - device.v + _times(u, lent), new_reach)
    term, device.radius = device_term(lam, chord * device.cos, target, free)
    loss = (2.0 * u + move) * (v - device.v).conjugate() + lent * (u + move) * u.conjugate()
    tree.heads[node].bound += term - device.term - loss.real
    add_to_last(tree.inverses, node, tree.column, 0, _times(move, stiffness))
    if lent != 0.0:
        add_outer(tree.inverses, node, tree.column, 0, lent * new_reach * stiffness)
    device.lam, device.chord, device.edge, device.v = lam, chord, edge, v
    device.term, device.reach = term, new_reach


@inlined_kernel
def device_term(lam: float, a: float, target: float, free: float) -> tuple[float, float]:
    """The least of (t - s)^2 + lam s^2 + 2 a s over s >= 0, and that s. If exact, s is t."""
    a = min(a, target) if free else a
    radius = (target - free * a) / (1.0 + free * lam)
    return radius * (lam * target + a) + a * target, radius


@inlined_kernel
def _reach_and_gain(tree: Tree, node: int, k: int) -> tuple[float, complex]:
    """g^H M^-1 g and u. It leaves M^-1 g in `tree.column`."""
    inverses, g, antennas = tree.inverses, tree.g, len(tree.adjoint)
    reach = u = repeated(0j)
    for at in range(0, g.shape[2], WIDTH):
        column = own = load(g, (k, at))
        if tree.rules.lends:
            column = other = repeated(0j)  # two sums, which the processor works on at once
            for n in range(0, antennas - 1, 2):
                column = fused(column, load(inverses, (node, n, at)), get(g, (k, n)))
                other = fused(other, load(inverses, (node, n + 1, at)), get(g, (k, n + 1)))
            if antennas & 1:
                last = antennas - 1
                other = fused(other, load(inverses, (node, last, at)), get(g, (k, last)))
            column = column + other
        store(tree.column, (0, at), column)
        reach = fused(reach, conjugate(own), column)
        u = fused(u, conjugate(own), load(inverses, (node, antennas, at)))
    return lane_sum(real(reach)), complex(lane_sum(real(u)), lane_sum(imag(u)))


@inlined_kernel
def _best_lam(seen: _Seen, device: Records, mu: float) -> float:
    """For u on the chord of its sector, if the pull holds it there, and otherwise for a loose u."""
    if device.width < TURN:
        growth, radius = _growth(seen, seen.across**2, device.cos, device.sin, mu)
        if seen.along * seen.reach * growth <= radius * device.cos:
            return _lam_for(seen, growth)
    return _lam_for(seen, _growth(seen, seen.along**2 + seen.across**2, 0.0, 1.0, mu)[0])


@inlined_kernel
def _growth(seen: _Seen, pull2: float, cos: float, sin: float, mu: float) -> tuple[float, float]:
    """The r' / r that gives |u'|^2 + mu (r' - |g|^2) = s^2, and the present radius s.

    On the chord, (s cos)^2 leaves both sides. Under free alignment s falls as lam rises. A line
    stands for that, with a slope that keeps the step short of the solution.
    """
    reach, free = seen.reach, seen.free
    scale = 1.0 / (reach + free * (seen.lam * reach + cos * cos))
    radius = max(seen.target + free * cos * seen.along, 0.0) * reach * scale
    wanted, loose = (radius * sin) ** 2, pull2 * reach * reach
    had = loose + mu * (reach - seen.gain)
    slope = 2.0 * free * max(wanted, had) * sin * sin * scale
    half = loose + 0.5 * (mu * reach + slope)
    root = math.sqrt(max(half * half + loose * (wanted - had), 0.0))
    return 1.0 + (wanted - had) / (half + root), radius


@inlined_kernel
def _lam_for(seen: _Seen, growth: float) -> float:
    lam = seen.lam + (growth - 1.0) / (growth * seen.reach)
    return lam if growth > 0.0 and lam > 0.0 else 0.0


@inlined_kernel
def _sector_multipliers(
    seen: _Seen, device: Records, lam: float, stiffness: float
) -> tuple[float, float]:
    """Those that bring u to its best point in the sector, on or beyond the chord at radius s."""
    cos, sin, free, side = device.cos, device.sin, seen.free, abs(seen.across)
    soft = 1.0 + free * lam
    chord = (stiffness * cos * seen.target - soft * seen.along) / (
        soft + free * stiffness * cos * cos
    )
    chord = max(chord, -seen.along, 0.0)
    if lam > 0.0 or side * cos <= (seen.along + chord) * sin:
        return chord, 0.0
    outward = seen.along * cos + side * sin  # the pull along the nearer edge
    a = max((stiffness * seen.target - outward) / (1.0 + free * stiffness), -outward, 0.0)
    edge = max(side * cos - (seen.along + a / cos) * sin, 0.0)
    return a / cos, math.copysign(edge, seen.across)


@inlined_kernel
def _cut(x: float, dropped: int, to_nearest: int) -> float:
    """In single precision, with the last bits 0 so that it packs well."""
    bits = np.float32(min(max(x, -LARGEST), LARGEST)).view(np.int32)
    bits = (bits + (to_nearest << dropped >> 1)) >> dropped << dropped
    return np.float64(np.int32(bits).view(np.float32))


@inlined_kernel
def _times(z: complex, x: float) -> complex:
    """Numba would make x complex first."""
    return complex(z.real * x, z.imag * x)
