"""One thread's solver, as the tree sees it: it fits multipliers to a box, and probes its ends."""

import numpy as np
from numpy.typing import NDArray

from aircran.arrays import Complexes, Floats, Ints

from . import settings
from .box import HIGH, LOW, Layout, undecided
from .dual.exhaustive import best_bits, make_enumeration
from .dual.finishing import Relaxed
from .dual.probing import Probes, probe_ends
from .dual.program import Aim, Blocks, Node
from .dual.settings import MAX_BLOCK, POOL
from .dual.solver import solve
from .dual.workspace import X, make_workspace
from .fits import Block, Fit, Leaf
from .sectors import KINDS, NO_CUTS, Cuts, cuts_of, first_multipliers

LEAST_GAIN = 1e-20  # stands for that of a dead device


class Relaxation:
    def __init__(self, layout: Layout) -> None:
        self.layout, self.work, groups = layout, 0.0, layout.spans[layout.group_of]
        self._space = make_workspace(
            layout.problem, groups, min(len(layout.spans), settings.MAX_FREE)
        )
        self._enumeration, self._diagonal = (
            make_enumeration(),
            np.arange(len(groups)) - groups[:, 0],
        )
        self._columns = np.minimum(groups[:, :1] + np.arange(MAX_BLOCK), len(groups) - 1)
        self._no_blocks = self._blocks(
            np.zeros((layout.sums.stop, 2)), NO_CUTS, [], np.zeros(0, np.int8)
        )

    def first_fit(self, box: Floats, target: float) -> Fit:
        """A cold start: well inside, with each multiplier on the scale of its device and box."""
        layout, problem = self.layout, self.layout.problem
        (devices, antennas), weights = problem.g.shape, box[layout.weights, HIGH]
        fewest, most = box[layout.bits].T.astype(np.int64)
        mu = np.minimum(settings.FIRST_MU * target / (devices * weights), 0.5)
        mu[weights < settings.NEGLIGIBLE_WEIGHT * target] = 0.0
        power = 0.5 * (1.0 + box[layout.powers, LOW]) + mu @ problem.power
        noise = 1.0 + mu @ problem.error + layout.rho[most] * power
        lam = 0.5 / (devices * np.maximum(problem.gamma @ (1.0 / noise), LEAST_GAIN))
        y, zeros, by_group = (
            np.concatenate((lam, mu, [0.5, 0.0])),
            np.zeros(devices),
            np.zeros(len(layout.spans)),
        )
        shares = np.random.default_rng(0).random((POOL, antennas)) ** 3  # most get few bits
        return Fit(
            Leaf(0.0, y, NO_CUTS.places, (None,) * len(layout.spans)),
            np.zeros((antennas, MAX_BLOCK), np.complex128),
            Relaxed(power, zeros, zeros, zeros, np.zeros((antennas, 2), np.int64)),
            (fewest + shares * np.minimum(most - fewest + 1, settings.POOL_SPREAD)).astype(np.int8),
            np.zeros((POOL, antennas)),
            np.zeros((devices, devices), np.complex128),
            by_group,
            by_group,
        )

    def fit(self, box: Floats, start: Fit, free: list[int], aim: Aim, alarm: Ints) -> Fit | None:
        """Solve with the blocks of these undecided groups free. None if that fails."""
        layout, cuts, count = self.layout, cuts_of(self.layout, box), self.layout.slots.devices
        q, blocks = self._starting_blocks(box, start, free)
        freed = (
            self._blocks(box, cuts, free, start.pools)
            if free or len(cuts.places)
            else self._no_blocks
        )
        node = Node(
            box[layout.powers, LOW].copy(), box[layout.weights], q, self._point(start.leaf, cuts)
        )
        most = box[layout.bits, HIGH].astype(np.int64)
        weights, secant_losses, losses = np.empty((3, count))
        plan = np.outer(most, (1, 0))
        relaxed = Relaxed(start.relaxed.power.copy(), weights, secant_losses, losses, plan)
        value = solve(self._space, self._enumeration, node, freed, aim, relaxed, alarm)
        state = self._space.state[0]
        self.work += settings.CALL_WORK + settings.ALLOCATION_WORK * int(state["visited"])
        self.work += int(state["steps"]) * (1.0 + settings.BLOCK_WORK * len(free))
        if value == -np.inf:
            return None
        pools, uses = (start.pools.copy(), start.uses.copy()) if free else (start.pools, start.uses)
        for row, group in enumerate(free):
            (first, end), size = layout.spans[group], freed.sizes[row]
            members, x = freed.members[row, :size], self._space.pools.sides[row, X, :size, :size, 0]
            pools[:, first:end], uses[:, first:end] = most[first:end], 0.0
            pools[:, members] = freed.pool[row, :, :size]
            uses[:, members] = np.where(np.isfinite(x[0, 0])[:, None], x.diagonal(), 0.0)
            visited = int(state["last_visited"]) // len(free)
            blocks[group] = Block(q[first:end].copy(), relaxed.plan[first:end].copy(), visited)
        leaf = Leaf(value, node.y, cuts.places, tuple(blocks))
        losses, when_new = start.block_losses, start.losses_when_new.copy()
        if value < aim.target:  # or nobody will ask
            losses = self._block_losses(box, q, relaxed.power) if any(blocks) else 0.0 * losses
            when_new[free] = losses[free] - state["gap"]
        gains = _complex(self._space.products.gg[X], count)
        return Fit(leaf, q, relaxed, pools, uses, gains, losses, when_new)

    def receiver(self) -> Complexes:
        """About the leading eigenvector of the last solve's m m^H. NaN if it left none."""
        x = _complex(self._space.gains.sides[X], len(self._diagonal))
        with np.errstate(all="ignore"):
            x /= (trace := x.trace().real)
            m: Complexes = x @ (x @ x[:, x.diagonal().real.argmax()])
            return m * float(np.sqrt(trace) / np.linalg.norm(m))

    def probe(self, box: Floats, fit: Fit, probes: Probes, aim: Aim, alarm: Ints) -> int:
        """Returns how many of the probes were made. The box is left as it is."""
        layout, cuts = self.layout, cuts_of(self.layout, box) if len(fit.leaf.places) else NO_CUTS
        node = Node(box[layout.powers, LOW].copy(), box[layout.weights].copy(), fit.q, fit.leaf.y)
        fixed = self._blocks(box, cuts, [], fit.pools) if len(cuts.places) else self._no_blocks
        made = probe_ends(self._space, node, fixed, probes, aim, alarm)
        self.work += settings.CALL_WORK + made + int(probes.records["steps"].sum())
        return made

    def _block_losses(self, box: Floats, q: Complexes, power: Floats) -> Floats:
        layout, rows = self.layout, np.arange(len(power))
        x = self._space.gains.sides[X][rows[:, None], :, self._columns]
        charged = (x[..., 0] * q.real + x[..., 1] * q.imag) * np.sqrt(
            np.outer(power, 1) * power[self._columns]
        )
        weight, first = x[rows, self._diagonal, 0] * power, layout.spans[:, 0]
        bits = best_bits(
            weight, layout.rho, box[layout.bits], layout.spans, box[layout.sums, HIGH].copy()
        )
        losses: Floats = np.add.reduceat(weight * layout.rho[bits] - charged.sum(axis=1), first)
        return losses

    def _point(self, start: Leaf, cuts: Cuts) -> Floats:
        """The start, with a multiplier for each of these cuts."""
        if len(cuts.places) == 0:
            return start.y.copy()
        eta, etas = self.layout.slots.eta, np.zeros(KINDS * self.layout.slots.devices)
        etas[cuts.places] = first_multipliers(self.layout, cuts)
        etas[start.places] = np.maximum(start.y[eta:], settings.LEAST_ETA * etas[start.places])
        return np.concatenate((start.y[:eta], etas[cuts.places]))

    def _starting_blocks(
        self, box: Floats, start: Fit, free: list[int]
    ) -> tuple[Complexes, list[Block | None]]:
        layout, q = self.layout, start.q.copy()
        fewest, most = box[layout.bits].T.astype(np.int64)
        has_choice = set(undecided(layout, box))
        blocks = [each if i in has_choice else None for i, each in enumerate(start.leaf.blocks)]
        plain = np.flatnonzero(np.array([each is None for each in blocks])[layout.group_of])
        q[plain] = 0.0
        q[plain, self._diagonal[plain]] = layout.rho[most[plain]]
        for first, end in layout.spans[free].tolist():
            square = q[first:end, : end - first]
            decided = (fewest == most)[first:end] & (np.count_nonzero(square, axis=1) > 1)
            for a in np.flatnonzero(decided).tolist():
                _detach(square, a, layout.rho[most[first + a]])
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
        return Blocks(
            cuts.records, layout.rho, sizes, np.array(starts), members, fewest, most, budget, pool
        )


def _detach(q: Complexes, a: int, rho: float) -> None:
    """Take a decided antenna out of its block. The Schur complement loses nothing."""
    if (pivot := rho - q[a, a].real) > 0.0:
        q += np.outer(q[:, a], q[a] / pivot)
    q[a], q[:, a], q[a, a] = 0.0, 0.0, rho


def _complex(parts: Floats, size: int) -> Complexes:
    """A copy of one of the solver's square matrices."""
    return parts[:size, 0, :size] + 1j * parts[:size, 1, :size]
