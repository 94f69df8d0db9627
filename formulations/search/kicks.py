"""Random changes around one RRH, which carry a design out of its basin."""

import numpy as np

from aircran.arrays import Ints

from ..compiled import lean_kernel
from ..kernels.linear import abs2
from ..kernels.problem import MAX_BITS
from .chance import below, picks, turn, uniform
from .softened import hear, noise_floor
from .workspace import POWER, Design, Network, Workspace

# Probabilities.
BITS = 0.85  # a kick moves bits, if it can
HAND_OVER, DROP, ADD = 0.05, 0.1, 0.08  # of such a kick; the rest replace one antenna by another
ADD_IF_SPARE = 0.7  # in place of ADD
DEVICE = 0.6  # a kick to the phases turns a device, and not the RRH
ONE_MORE = 0.08  # another kick follows, at a near RRH

NEAR = 4  # RRHs among which a following kick falls, the first kick's own included

# An antenna's quantisation noise over thermal noise. An RRH that drops antennas although it has
# bits enough is slow to win them back.
SHORT_OF_BITS, BITS_TO_SPARE = 0.1, 0.005


@lean_kernel
def kick(work: Workspace, design: Design, rrhs: Ints) -> None:
    """Change a copy of the walker, at the first of these RRHs."""
    rrh = rrhs[0]
    while True:
        listen(work, rrh)
        if not (uniform(work.random) < BITS and _kick_bits(work, design, rrh)):
            if len(rrhs) == 1 or uniform(work.random) < DEVICE:
                _turn_device(work, design, rrhs)
            else:
                rotation = turn(work.random)
                for n in range(work.network.first[rrh], work.network.first[rrh + 1]):
                    design.m[n] *= rotation
        if uniform(work.random) > ONE_MORE:
            return
        rrh = rrhs[below(work.random, min(NEAR, len(rrhs)))]


@lean_kernel
def listen(work: Workspace, rrh: int) -> None:
    """Note the pull and the power at each of its antennas, for the walker's design."""
    for n in range(work.network.first[rrh], work.network.first[rrh + 1]):
        work.pulls[n], work.powers[n] = hear(work.network, n, work.walker.response)
        if work.network.has_errors:
            work.floors[n] = noise_floor(work.network, n, work.walker.response)


@lean_kernel
def share_bits(work: Workspace, design: Design, rrh: int) -> None:
    """Give an RRH the best bits for its receiver, and let antennas fall asleep or wake."""
    start, end, rho = work.network.first[rrh], work.network.first[rrh + 1], work.network.rho
    while True:
        giver, taker, loss, gain = start, start, np.inf, 0.0
        for n in range(start, end):
            weight, bits = work.powers[n] * abs2(design.m[n]), design.bits[n]
            if bits > work.network.min_bits and weight * (rho[bits - 1] - rho[bits]) < loss:
                giver, loss = n, weight * (rho[bits - 1] - rho[bits])
            if bits < MAX_BITS and weight * (rho[bits] - rho[bits + 1]) > gain:
                taker, gain = n, weight * (rho[bits] - rho[bits + 1])
        if not gain > loss * (1.0 + 1e-9):
            break
        design.bits[giver], design.bits[taker] = design.bits[giver] - 1, design.bits[taker] + 1
    least = np.inf
    for n in range(start, end):
        least = min(least, _noise(work, design, n))
    for n in range(start, end):
        if design.bits[n] == 0 or _noise(work, design, n) > work.network.drowned * least:
            design.m[n] = 0.0
        elif design.m[n] == 0.0:
            design.m[n] = work.pulls[n] * (1.0 / _noise(work, design, n))


@lean_kernel
def _noise(work: Workspace, design: Design, n: int) -> float:
    """D_n."""
    noise: float = work.floors[n] + work.network.rho[design.bits[n]] * work.powers[n]
    return noise


@lean_kernel
def _kick_bits(work: Workspace, design: Design, rrh: int) -> bool:
    """Let a poor antenna that the devices pull at replace a rich one or join it, or drop one."""
    start, end = work.network.first[rrh], work.network.first[rrh + 1]
    giver, taker, givers, takers, fewest = -1, -1, 0.0, 0.0, work.network.min_bits
    for n in range(start, end):
        spare = float(design.bits[n] - fewest)
        givers += spare
        giver = n if picks(work.random, spare, givers) else giver
    if giver < 0 or givers == (MAX_BITS - fewest) * (end - start):
        return False
    for n in range(start, end):
        if design.bits[n] == 0 or design.bits[n] < design.bits[giver] - 1:
            takers += abs2(work.pulls[n])
            taker = n if picks(work.random, abs2(work.pulls[n]), takers) else taker
    draw, quantised = uniform(work.random), _noise(work, design, giver) / work.floors[giver] - 1.0
    if draw < HAND_OVER:
        return _hand_over(work, design, giver, start + below(work.random, end - start))
    if draw < HAND_OVER + DROP and end - start > 1 and quantised > SHORT_OF_BITS:
        design.m[giver] = 0.0
    elif taker < 0:
        return False
    else:
        size = np.sqrt(abs2(design.m[giver]) / abs2(work.pulls[taker]))
        design.m[taker] = work.pulls[taker] * (size * (0.4 + 0.6 * uniform(work.random)))
        joins = draw > 1.0 - (ADD if quantised > BITS_TO_SPARE else ADD_IF_SPARE)
        if not joins:
            design.m[giver] = 0.0
    share_bits(work, design, rrh)
    return True


@lean_kernel
def _hand_over(work: Workspace, design: Design, giver: int, taker: int) -> bool:
    """Move a bit or two against the receiver's wish, for it to adapt."""
    shift = 1 + below(work.random, min(2, design.bits[giver] - work.network.min_bits))
    if giver == taker or design.m[taker] == 0.0 or design.bits[taker] + shift > MAX_BITS:
        return False
    for n, change in ((giver, -shift), (taker, shift)):
        before = _noise(work, design, n)
        design.bits[n] += change
        design.m[n] *= np.sqrt(before / _noise(work, design, n)) if design.bits[n] else 0.0
    return True


@lean_kernel
def _turn_device(work: Workspace, design: Design, rrhs: Ints) -> None:
    """Turn the gain of a device that this RRH hears loudly, by the cheapest change of m."""
    network, walker, device, total = work.network, work.walker, 0, 0.0
    heard_at = network.first[rrhs[0]]
    for k in range(network.devices):
        loudness = walker.response.error[k] * np.sqrt(network.channels[heard_at, POWER, k])
        total += loudness
        device = k if picks(work.random, loudness, total) else device
    gain, reach = complex(walker.sums.gain[0, device], walker.sums.gain[1, device]), 1e-200
    for rrh in rrhs:
        for n in range(network.first[rrh], network.first[rrh + 1]):
            if design.m[n] != 0.0:
                reach += abs2(_channel(network, n, device)) / _noise(work, design, n)
    change = (gain * (turn(work.random) - 1.0)).conjugate() * (1.0 / reach)
    for rrh in rrhs:
        for n in range(network.first[rrh], network.first[rrh + 1]):
            if design.m[n] != 0.0:
                g = _channel(network, n, device)
                design.m[n] += change * g * (1.0 / _noise(work, design, n))


@lean_kernel
def _channel(network: Network, n: int, device: int) -> complex:
    return complex(network.channels[n, 0, device], network.channels[n, 1, device])
