"""Newton's method on the multipliers of all sectors at once, for nodes where the sweeps crawl.

That happens near an optimum, where about as many chords and edges hold m as it has coordinates.
With lam fixed the bound is a concave quadratic in them. Only those that are above 0 take part, and
one that a step brings to 0 stays there.
"""

import math

from aircran.arrays import Floats

from ....compiled import Records, inlined_kernel, lean_kernel
from ....kernels.simd import WIDTH, conjugate, fused, lane_sum, load, real, repeated, store
from .device import assign, reach_and_gain, rounded
from .storage import Tree

RIDGE = 1e-10  # relative, on the diagonal, since there may be more multipliers than coordinates
PINNED = 1e100  # on the diagonal, it keeps a multiplier where it is
OVERSHOOT = 1.5  # a step aims at no more than this times what the bound lacks


@lean_kernel
def newton_steps(tree: Tree, node: int, lacking: float, dropped: int) -> int:
    """Returns its work, in steps of a sweep."""
    count = _gather(tree, node)
    unknowns = tree.unknowns
    for _ in range(count):
        _solve(tree.hessian, tree.factor, unknowns, count)
        promise, length, blocked = 0.0, 1.0, -1
        for i in range(count):
            promise += unknowns[i].slope * unknowns[i].step
            if unknowns[i].value + length * unknowns[i].step < 0.0:
                length, blocked = -unknowns[i].value / unknowns[i].step, i
        if not 0.0 < promise < math.inf:
            break
        if length * promise > OVERSHOOT * lacking:
            length, blocked = OVERSHOOT * lacking / promise, -1
        for i in range(count):
            unknowns[i].value += length * unknowns[i].step
            unknowns[i].slope *= 1.0 - length
        if blocked < 0:
            break
        unknowns[blocked].value = unknowns[blocked].slope = 0.0
        tree.hessian[blocked, blocked] = PINNED
    _scatter(tree, node, count, dropped)
    return count * (2 + count // 8)


@inlined_kernel
def _gather(tree: Tree, node: int) -> int:
    """List the unknowns, with half the bound's slope and curvature. 0 if there are too many."""
    count = 0
    for k in range(len(tree.g)):
        device = tree.devices[node, k]
        if device.chord == 0.0 and device.edge == 0.0:
            continue
        if count + 2 > len(tree.unknowns):
            return 0
        u = reach_and_gain(tree, node, k)[1]
        for is_edge in range(2):
            value = abs(device.edge) if is_edge else device.chord
            if value > 0.0:
                normal, cos = device.middle, device.cos
                if is_edge:
                    normal, cos = (
                        normal * complex(device.sin, -math.copysign(cos, device.edge)),
                        0.0,
                    )
                unknown = tree.unknowns[count]
                unknown.device, unknown.is_edge, unknown.value = k, is_edge, value
                unknown.slope = cos * device.radius - (normal.conjugate() * u).real
                own = tree.free * cos * cos / (1.0 + device.lam)
                _add_row(tree, count, k, normal, own)
                count += 1
    return count


@inlined_kernel
def _add_row(tree: Tree, row: int, k: int, normal: complex, own: float) -> None:
    """Re(b_i^H M^-1 b_j), where b is g times the direction in which an unknown moves v."""
    for at in range(0, tree.g.shape[2], WIDTH):
        store(tree.normals, (row, at), load(tree.g, (k, at)) * normal)
    for j in range(row + 1):
        total = repeated(0j)
        for at in range(0, tree.g.shape[2], WIDTH):
            column = load(tree.column, (0, at)) * normal
            total = fused(total, conjugate(load(tree.normals, (j, at))), column)
        tree.hessian[row, j] = lane_sum(real(total))
    tree.hessian[row, row] = (1.0 + RIDGE) * tree.hessian[row, row] + own


@inlined_kernel
def _solve(hessian: Floats, factor: Floats, unknowns: Records, count: int) -> None:
    """For the steps, by a Cholesky factor whose diagonal is kept inverted."""
    for i in range(count):
        step = unknowns[i].slope
        for j in range(i + 1):
            entry = hessian[i, j]
            for n in range(j):
                entry -= factor[i, n] * factor[j, n]
            if j < i:
                factor[i, j] = entry * factor[j, j]
                step -= factor[i, j] * unknowns[j].step
            else:
                factor[i, i] = 1.0 / math.sqrt(entry)
        unknowns[i].step = step * factor[i, i]
    for i in range(count - 1, -1, -1):
        unknowns[i].step *= factor[i, i]
        for j in range(i):
            unknowns[j].step -= factor[i, j] * unknowns[i].step


@inlined_kernel
def _scatter(tree: Tree, node: int, count: int, dropped: int) -> None:
    for i in range(count):
        unknown = tree.unknowns[i]
        device = tree.devices[node, unknown.device]
        value = rounded(max(unknown.value, 0.0), dropped, 1)
        chord = device.chord if unknown.is_edge else value
        edge = math.copysign(value, device.edge) if unknown.is_edge else device.edge
        reach, u = reach_and_gain(tree, node, unknown.device)
        assign(tree, node, unknown.device, (device.lam, chord, edge), reach, u)
