"""One step of coordinate ascent: the best multipliers of one device, given all the others.

The ascent maximises the bound plus mu (log det M - tr M). This barrier keeps M positive definite,
and is greatest at lam = 0, so a large mu leads back to the bound in which nothing is lent.

The rest of the node acts on a device through two numbers. With its `reach` r = g^H M^-1 g and the
`pull` w = u / r - v, any new multipliers give 1 / r' = 1 / r - (lam' - lam) and u' = r' (w + v').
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
    device = tree.devices[node, k]
    reach, u = reach_and_gain(tree, node, k)
    stiffness = 1.0 / reach
    pull = (_times(u, stiffness) - device.v) * device.middle.conjugate()
    seen = _Seen(reach, pull.real, pull.imag, device.lam, tree.targets[k], tree.gains[k], tree.free)
    lam = 0.0 if tree.rules.lu_liu else rounded(_best_lam(seen, device, sweep.mu), sweep.dropped, 0)
    chord = edge = 0.0
    if device.width < TURN:
        chord, edge = _sector_multipliers(seen, device, lam, stiffness - (lam - device.lam))
        chord, edge = rounded(chord, sweep.dropped, 1), rounded(edge, sweep.dropped, 1)
    assign(tree, node, k, (lam, chord, edge), reach, u)


@inlined_kernel
def assign(
    tree: Tree, node: int, k: int, multipliers: tuple[float, float, float], reach: float, u: complex
) -> None:
    """Give a device its lam, chord and edge, straight after `reach_and_gain`."""
    device, (lam, chord, edge), stiffness = tree.devices[node, k], multipliers, 1.0 / reach
    v = device.middle * complex(chord + abs(edge) * device.sin, -edge * device.cos)
    lent, pushed = lam - device.lam, v - device.v
    new_reach = 1.0 / (stiffness - lent)
    move = _times(pushed + _times(u, lent), new_reach)  # u' - u
    term, device.radius = _term(lam, chord * device.cos, tree.targets[k], tree.free)
    loss = ((u + u + move) * pushed.conjugate()).real + lent * ((u + move) * u.conjugate()).real
    tree.heads[node].bound += term - device.term - loss
    add_to_last(tree.inverses, node, tree.column, 0, _times(move, stiffness))
    if lent != 0.0:
        add_outer(tree.inverses, node, tree.column, 0, lent * new_reach * stiffness)
    device.lam, device.chord, device.edge, device.v = lam, chord, edge, v
    device.term = term


@inlined_kernel
def _term(lam: float, a: float, target: float, free: float) -> tuple[float, float]:
    """The least of (t - s)^2 + lam s^2 + 2 a s over s >= 0, and that s. If exact, s is t."""
    a = min(a, target) if free else a
    radius = (target - free * a) / (1.0 + free * lam)
    return radius * (lam * target + a) + a * target, radius


@inlined_kernel
def reach_and_gain(tree: Tree, node: int, k: int) -> tuple[float, complex]:
    """g^H M^-1 g and u. It leaves M^-1 g in `tree.column`."""
    inverses, g, antennas = tree.inverses, tree.g, len(tree.adjoint)
    reach = u = repeated(0j)
    for at in range(0, g.shape[2], WIDTH):
        column = own = load(g, (k, at))
        if not tree.rules.lu_liu:  # where M is I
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
        rise, base, radius = _growth(seen, seen.across**2, device.cos, device.sin, mu)
        if seen.along * seen.reach * (base + rise) <= radius * device.cos * base:
            return _lam_for(seen, rise, base)
    rise, base, _ = _growth(seen, seen.along**2 + seen.across**2, 0.0, 1.0, mu)
    return _lam_for(seen, rise, base)


@inlined_kernel
def _growth(seen: _Seen, pull2: float, cos: float, sin: float, mu: float) -> tuple[float, ...]:
    """The r' / r = 1 + rise / base that gives |u'|^2 + mu (r' - |g|^2) = s^2. Also the present s.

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
    return wanted - had, half + root, radius


@inlined_kernel
def _lam_for(seen: _Seen, rise: float, base: float) -> float:
    lam = seen.lam + rise / ((base + rise) * seen.reach)
    return lam if base + rise > 0.0 and lam > 0.0 else 0.0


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
def rounded(x: float, dropped: int, to_nearest: int) -> float:
    """In single precision, with the last bits 0 so that it packs well."""
    bits = np.float32(min(max(x, -LARGEST), LARGEST)).view(np.int32)
    bits = (bits + (to_nearest << dropped >> 1)) >> dropped << dropped
    return np.float64(np.int32(bits).view(np.float32))


@inlined_kernel
def _times(z: complex, x: float) -> complex:
    """Numba would make x complex first."""
    return complex(z.real * x, z.imag * x)
