"""Random changes that carry a design out of its basin.

The random numbers come from a state of our own, so that a seed means the same walk on every
version of NumPy and in every thread.
"""

import numpy as np
from numpy.typing import NDArray

from aircran.arrays import Complexes, Floats, Ints

from ..compiled import lean_kernel
from ..kernels.problem import MAX_BITS

RandomState = NDArray[np.uint64]

# Probabilities.
BIT_KICKS = 0.85  # a kick moves bits
PARTIAL = 0.25  # a hand-over is of some bits, not a swap of shares
ONE_MORE = 0.4  # another change of the same kind follows
PHASES_TOO = 0.15  # a kick to the bits turns phases as well


@lean_kernel
def uniform(state: RandomState) -> float:
    """The next number of SplitMix64, in [0, 1)."""
    state[0] += np.uint64(0x9E3779B97F4A7C15)
    z = state[0]
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float((z ^ (z >> np.uint64(31))) >> np.uint64(11)) * 2.0**-53


@lean_kernel
def below(state: RandomState, count: int) -> int:
    return int(uniform(state) * count)


@lean_kernel
def kick(gamma: Floats, first: Ints, b: Complexes, bits: Ints, state: RandomState) -> None:
    """Change the bits of one RRH, the phases of the devices near it, or both."""
    rrh = below(state, len(first) - 1)
    start, end = first[rrh], first[rrh + 1]
    if uniform(state) < BIT_KICKS and _hand_over(bits, start, end, state):
        while uniform(state) < ONE_MORE:
            _hand_over(bits, start, end, state)
        if uniform(state) > PHASES_TOO:
            return
    if uniform(state) < 0.5:
        _turn_neighbours(gamma, start, end, b, state, uniform(state) < 0.5)
        return
    while True:
        b[below(state, len(b))] *= _turn(0.25 + 0.5 * uniform(state))
        if uniform(state) > ONE_MORE:
            return


@lean_kernel
def _hand_over(bits: Ints, start: int, end: int, state: RandomState) -> bool:
    """Let one antenna swap shares with a poorer one, or give it some of its bits."""
    for _ in range(20):
        giver, taker = start + below(state, end - start), start + below(state, end - start)
        if giver == taker or bits[giver] == 1:
            continue
        shift = bits[giver] - bits[taker]
        if uniform(state) < PARTIAL:
            shift = min(1 + below(state, bits[giver] - 1), MAX_BITS - bits[taker])
        if shift > 0:
            bits[giver] -= shift
            bits[taker] += shift
            return True
    return False


@lean_kernel
def _turn_neighbours(
    gamma: Floats, start: int, end: int, b: Complexes, state: RandomState, together: bool
) -> None:
    """Turn each device with the probability of its share of gain at this RRH."""
    common = uniform(state)
    for k in range(len(gamma)):
        near = total = 0.0
        for n in range(gamma.shape[1]):
            total += gamma[k, n]
            near += gamma[k, n] if start <= n < end else 0.0
        if uniform(state) * total < near:
            b[k] *= _turn(common if together else uniform(state))


@lean_kernel
def _turn(share: float) -> complex:
    return complex(np.cos(2.0 * np.pi * share), np.sin(2.0 * np.pi * share))
