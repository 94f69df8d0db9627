"""The bound that is aware of quantisation, as a chain of deductions from "MSE <= target".

Under that assumption antennas are loud, so their quantisation noise is high, so devices must send
harder, so antennas are louder still. If the bound that follows is L, then min(target, L) holds
without the assumption. The target starts at a design's MSE and sinks until L meets it.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from aircran.arrays import Floats, Ints

from ...clock import Clock
from ...kernels.problem import Problem
from .blocks import Noise, fit_noise
from .floors import Floor, best_floor
from .plain import best_multipliers, whiten
from .value import worth

CHAINS = 4
ROUNDS = 12  # of one chain
SINK = 0.25  # least share of the distance to L by which the target sinks in a round
DIGITS = 8  # significant ones, in a certificate
SLACK = 1e-6  # relative, taken off every deduction, so that the checker's own is never weaker


class Bound(NamedTuple):
    value: float
    certificate: dict[str, Any]


def plain_bound(problem: Problem, clock: Clock) -> Bound:
    """The bound that ignores quantisation."""
    free = np.zeros(len(problem.g))
    lam = best_multipliers(whiten(problem.g.T), free, 1e-7, clock)
    return Bound(worth(lam, free), {"kind": "sdr", "multipliers": lam.tolist()})


def stronger_bounds(
    problem: Problem, known: float, upper: float, rounds: int, clock: Clock
) -> Iterator[Bound]:
    """A bound for each round that ends in time. A chain that aimed too low is begun again."""
    for _ in range(CHAINS):
        overshoot = 0.0
        for target, value, certificate in _chain(problem, known, upper, rounds, clock):
            yield Bound(min(target, value), certificate)
            rounds, overshoot = rounds - 1, value / target - 1.0
        if overshoot < 0.01 or rounds == 0:
            return
        known = target


def _chain(
    problem: Problem, known: float, upper: float, rounds: int, clock: Clock
) -> Iterator[tuple[float, float, dict[str, Any]]]:
    """The target, the bound L under it, and their certificate, round by round."""
    g, free = problem.g.T, np.zeros(len(problem.g))
    floors: list[Floor | None] = [None] * len(g)
    prices = np.full(len(g), 0.01 * upper)
    stages: list[dict[str, Any]] = []
    pools: dict[int, Ints] = {}
    target, value, gain, pace = upper, 0.0, 0.0, 0.0
    for left in range(min(rounds, ROUNDS), 0, -1):
        began = clock.elapsed()
        expected = min(left, clock.remaining() / pace) if pace else left
        sink = min(max(SINK, 2.0 / (expected + 1.0)), 0.9) if stages else SINK
        target -= sink * max(target - max(known, value + gain), 0.0)

        average = problem.gamma @ prices / len(g)
        noise = fit_noise(problem, _powers(floors, target), average, pools, clock)
        steps = _raise_floors(problem, noise, floors, prices, target, clock)
        if steps is None:
            return
        stages.append({"blocks": _blocks(problem, noise), "floors": steps})

        noise = fit_noise(problem, _powers(floors, target), free, pools, clock)
        lam = best_multipliers(whiten(g, noise.r), free, 1e-6, clock)
        before, value = value or known, worth(lam, free) * (1.0 - SLACK)
        yield (
            target,
            value,
            {
                "kind": "sdr-quantised",
                "target": float(target),
                "stages": stages.copy(),
                "blocks": _blocks(problem, noise),
                "multipliers": _short(lam),
            },
        )
        if value > target * (1.0 - 1e-3) or clock.expired():
            return
        gain, pace = max(value - before, 0.0), clock.elapsed() - began


def _raise_floors(
    problem: Problem,
    noise: Noise,
    floors: list[Floor | None],
    prices: Floats,
    target: float,
    clock: Clock,
) -> list[dict[str, Any]] | None:
    """Update floors and prices in place, and return the steps. None if time will not suffice."""
    columns, steps, began = whiten(problem.g.T, noise.r), [], clock.elapsed()
    for n, power in enumerate(_powers(floors, target)):
        if clock.remaining() * max(n, 1) <= 0.5 * (clock.elapsed() - began) * (len(floors) - n):
            return None
        floor = best_floor(columns, problem.gamma[:, n], target, prices[n], clock)
        prices[n] = np.clip(floor.price, 1e-9 * target, 10.0 * target)
        floor = floor._replace(total=floor.total * (1.0 - SLACK))
        if floor.power(target) > power:
            floors[n] = floor
            steps.append({"antenna": n, "price": floor.price, "multipliers": _short(floor.lam)})
    return steps


def _powers(floors: list[Floor | None], target: float) -> Floats:
    return np.array([floor.power(target) if floor else 1.0 for floor in floors])


def _blocks(problem: Problem, noise: Noise) -> list[dict[str, Any] | None]:
    flat = noise.r.real + noise.r.imag
    return [
        None if top is None else {"top": top, "matrix": [_short(row) for row in flat[i:j, i:j]]}
        for top, (i, j) in zip(noise.tops, pairwise(problem.first), strict=True)
    ]


def _short(values: Floats) -> list[float]:
    return [float(f"{value:.{DIGITS}g}") for value in values]
