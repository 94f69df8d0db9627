"""One thread's solver, as the tree sees it: it fits multipliers to a box, and probes its ends."""

import numpy as np
from numpy.typing import NDArray

from aircran.arrays import Complexes, Floats, Ints

from .box import HIGH, LOW, Layout, undecided
from .dual.exhaustive import make_search
from .dual.finishing import Relaxed
from .dual.probing import Probes, probe_ends
from .dual.program import LEAST_RHO, MAX_BLOCK, POOL, Aim, Blocks, Node
from .dual.solver import solve
from .dual.workspace import X, make_workspace
from .fits import Block, Fit, Leaf
from .sectors import KINDS, NO_CUTS, Cuts, cuts_of, first_prices

MAX_FREE = 3  # blocks in one solve

# Effort is counted in steps without a free block. These are about as much:
BLOCK_STEP = 3.0  # a step, for each free block
ALLOCATION = 1e-3  # a partial allocation
CALL = 2.0  # setting up a call


class Relaxation:
    def __init__(self, layout: Layout) -> None:
        self.layout, self.effort = layout, 0.0
        groups = layout.spans[layout.group_of]
        self._work = make_workspace(layout.g, groups, min(len(layout.spans), MAX_FREE))
        self._search, self._diagonal = make_search(), np.arange(len(groups)) - groups[:, 0]
        self._no_blocks = self._blocks(
            np.zeros((layout.sums.stop, 2)), NO_CUTS, [], np.zeros(0, np.int8)
        )

    def first_fit(self, box: Floats, target: float) -> Fit:
        """A point well inside, with each multiplier on the scale of its device and the box."""
        (antennas, devices), gamma = self.layout.g.shape, self.layout.gamma
        fewest, most = box[self.layout.bits].T.astype(np.int64)
        mu = np.minimum(0.1 * target / (devices * box[self.layout.weights, HIGH]), 0.5)
        power = 0.5 * (1.0 + box[self.layout.powers, LOW]) + gamma @ mu
        lam = 0.5 / (devices * np.maximum(1.0 / (1.0 + LEAST_RHO[most] * power) @ gamma, 1e-20))
        y, zeros = np.concatenate((lam, mu, [0.5, 0.0])), np.zeros(devices)
        shares = np.random.default_rng(0).random((POOL, antennas)) ** 3
        return Fit(
            Leaf(0.0, y, NO_CUTS.places, (None,) * len(self.layout.spans)),
            np.zeros((antennas, MAX_BLOCK), np.complex128),
            Relaxed(power, zeros, zeros, zeros, np.zeros((antennas, 2), np.int64)),
            (fewest + shares * np.minimum(most - fewest + 1, 12)).astype(np.int8),
            np.zeros((POOL, antennas)),
            zeros,
            zeros.astype(np.complex128),
        )

    def fit(self, box: Floats, start: Fit, free: list[int], aim: Aim, alarm: Ints) -> Fit | None:
        """Solve with the blocks of these undecided groups free. None if that fails."""
        layout, cuts = self.layout, cuts_of(self.layout, box)
        q, blocks = self._starting_blocks(box, start, free)
        freed = (
            self._blocks(box, cuts, free, start.pools)
            if free or len(cuts.places)
            else self._no_blocks
        )
        node = Node(
            box[layout.powers, LOW].copy(), box[layout.weights], q, self._point(start.leaf, cuts)
        )
        count = len(node.ranges)
        most = box[layout.bits, HIGH].astype(np.int64)
        relaxed = Relaxed(
            power=start.relaxed.power.copy(),
            weights=np.empty(count),
            secant_losses=np.empty(count),
            losses=np.empty(count),
            plan=np.outer(most, (1, 0)),
        )
        value, steps, visited, last = solve(
            self._work, self._search, node, freed, aim, relaxed, alarm
        )
        self.effort += CALL + steps * (1.0 + BLOCK_STEP * len(free)) + ALLOCATION * visited
        if value == -np.inf:
            return None
        pools, uses = (start.pools.copy(), start.uses.copy()) if free else (start.pools, start.uses)
        for row, group in enumerate(free):
            (first, end), size = layout.spans[group], freed.sizes[row]
            members, x = freed.members[row, :size], self._work.pools.sides[row, X, :size, :size, 0]
            pools[:, first:end], uses[:, first:end] = most[first:end], 0.0
            pools[:, members] = freed.pool[row, :, :size]
            uses[:, members] = np.where(np.isfinite(x[0, 0])[:, None], x.diagonal(), 0.0)
            blocks[group] = Block(
                q[first:end].copy(), relaxed.plan[first:end].copy(), last // len(free)
            )
        gram = self._work.products.gg[X, :count]
        beside = gram[:, 0, layout.anchor] - 1j * gram[:, 1, layout.anchor]
        leaf = Leaf(value, node.y, cuts.places, tuple(blocks))
        return Fit(leaf, q, relaxed, pools, uses, gram[:, 0].diagonal().copy(), beside)

    def receiver(self) -> Complexes | None:
        """About the leading eigenvector of the last solve's m m^H, if it left one."""
        count = len(self.layout.g)
        parts = self._work.gains.sides[X, :count, :, :count]
        x = parts[:, 0] + 1j * parts[:, 1]
        if not 0.0 < (trace := x.trace().real) < np.inf:
            return None
        x /= trace
        m: Complexes = x @ (x @ x[:, x.diagonal().real.argmax()])
        return m * float(np.sqrt(trace) / np.linalg.norm(m))

    def probe(self, box: Floats, fit: Fit, probes: Probes, aim: Aim, alarm: Ints) -> int:
        """Returns how many of the probes were made. The box is left as it is."""
        layout, cuts = self.layout, cuts_of(self.layout, box) if len(fit.leaf.places) else NO_CUTS
        node = Node(box[layout.powers, LOW].copy(), box[layout.weights].copy(), fit.q, fit.leaf.y)
        fixed = self._blocks(box, cuts, [], fit.pools) if len(cuts.places) else self._no_blocks
        made = probe_ends(self._work, node, fixed, probes, aim, alarm)
        self.effort += CALL + made + int(probes.records["steps"].sum())
        return made

    def _point(self, start: Leaf, cuts: Cuts) -> Floats:
        """The start, with a price for each of these cuts."""
        if len(cuts.places) == 0:
            return start.y.copy()
        eta, prices = self.layout.slots.eta, np.zeros(KINDS * self.layout.slots.devices)
        prices[cuts.places] = first_prices(self.layout, cuts)
        prices[start.places] = np.maximum(start.y[eta:], 1e-3 * prices[start.places])
        return np.concatenate((start.y[:eta], prices[cuts.places]))

    def _starting_blocks(
        self, box: Floats, start: Fit, free: list[int]
    ) -> tuple[Complexes, list[Block | None]]:
        layout, q = self.layout, start.q.copy()
        fewest, most = box[layout.bits].T.astype(np.int64)
        has_choice = set(undecided(layout, box))
        blocks = [each if i in has_choice else None for i, each in enumerate(start.leaf.blocks)]
        plain = np.flatnonzero(np.array([each is None for each in blocks])[layout.group_of])
        q[plain] = 0.0
        q[plain, self._diagonal[plain]] = LEAST_RHO[most[plain]]
        for first, end in layout.spans[free].tolist():
            square = q[first:end, : end - first]
            decided = (fewest == most)[first:end] & (np.count_nonzero(square, axis=1) > 1)
            for a in np.flatnonzero(decided).tolist():
                _detach(square, a, LEAST_RHO[most[first + a]])
        return q, blocks

    def _blocks(self, box: Floats, cuts: Cuts, free: list[int], pools: NDArray[np.int8]) -> Blocks:
        count, layout = len(free), self.layout
        bits = box[layout.bits].astype(np.int64)
        members, fewest, most = np.zeros((3, count, MAX_BLOCK), np.int64)
        sizes, budget = np.zeros((2, count), np.int64)
        pool = np.zeros((count, POOL, MAX_BLOCK), np.int64)
        starts = [layout.slots.eta + len(cuts.places)]
        for row, group in enumerate(free):
            first, end = layout.spans[group]
            own = bits[first:end]
            chosen = np.flatnonzero(own[:, LOW] < own[:, HIGH])
            sizes[row] = size = len(chosen)
            members[row, :size] = first + chosen
            fewest[row, :size], most[row, :size] = own[chosen].T
            budget[row] = (
                box[layout.sums.start + group, HIGH] - own[:, HIGH].sum() + most[row].sum()
            )
            pool[row, :, :size] = pools[:, first + chosen]
            starts.append(starts[-1] + size**2)
        return Blocks(cuts.records, sizes, np.array(starts), members, fewest, most, budget, pool)


def _detach(q: Complexes, a: int, rho: float) -> None:
    """Take a decided antenna out of its block. The Schur complement loses nothing."""
    if (pivot := rho - q[a, a].real) > 0.0:
        q += np.outer(q[:, a], q[a] / pivot)
    q[a], q[:, a], q[a, a] = 0.0, 0.0, rho
