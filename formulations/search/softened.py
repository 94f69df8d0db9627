"""The softened MSE of a receiver, with the best transmit scalars for it:

    sum_n (1 + rho_n) |m_n|^2 + sum_k min_{a <= 1} [stiffness_k (aim_k - a |u_k|)^2 + a^2 w_k].

With the targets as aims, a stiffness of 1 gives the MSE, and an infinite one gives that of exact
alignment. Both have steep walls where a device reaches full power, and a descent takes hundreds of
steps along them. With less stiffness it takes about ten, and raising the aims puts the local optima
back where they were.
"""

from aircran.arrays import Floats

from ..compiled import inlined_kernel, lean_kernel
from ..kernels.linear import abs2
from ..kernels.simd import (
    WIDTH,
    conjugate,
    fused,
    imag,
    inverse_root,
    lane_sum,
    lesser,
    load,
    quotient,
    real,
    repeated,
    store,
)
from .workspace import POWER, Network, Response, Sums


@inlined_kernel
def add_antenna(sums: Sums, network: Network, n: int, m: complex, bits: int, sign: float) -> None:
    """With a sign of -1, take it out."""
    channels, square = network.channels, sign * abs2(m)
    factor, noise = complex(sign * m.real, -sign * m.imag), network.rho[bits] * square
    for k in range(0, len(sums.weight), WIDTH):
        store(sums.gain, (k,), fused(load(sums.gain, (k,)), load(channels, (n, k)), factor))
        weight = fused(load(sums.weight, (k,)), load(channels, (n, POWER, k)), noise)
        store(sums.weight, (k,), weight)
    sums.thermal[0] += square + noise


@inlined_kernel
def add_errors(sums: Sums, network: Network, n: int, square: float) -> None:
    """What the channel's error adds to `add_antenna`, for this |m_n|^2."""
    for k in range(0, len(sums.weight), WIDTH):
        weight = fused(load(sums.weight, (k,)), load(network.errors, (n, k)), square)
        store(sums.weight, (k,), weight)


@inlined_kernel
def set_sums(sums: Sums, source: Sums, times: float) -> None:
    for k in range(0, len(sums.weight), WIDTH):
        store(sums.gain, (k,), load(source.gain, (k,)) * times)
        store(sums.weight, (k,), load(source.weight, (k,)) * times)
    sums.thermal[0] = source.thermal[0] * times


@lean_kernel
def respond(response: Response, sums: Sums, aims: Floats, stiffnesses: Floats) -> float:
    """Give each device its best amplitude, and return the softened MSE."""
    total = repeated(0.0)
    for k in range(0, len(aims), WIDTH):
        u, w, aim = load(sums.gain, (k,)), load(sums.weight, (k,)), load(aims, (k,))
        stiffness = load(stiffnesses, (k,))
        square = real(u) * real(u) + imag(u) * imag(u) + 1e-200
        inverse = inverse_root(square)
        gain = square * inverse
        amplitude = lesser(quotient(stiffness * aim * gain, fused(w, square, stiffness)), 1.0)
        error, power = aim - amplitude * gain, amplitude * amplitude
        total = fused(fused(total, error * stiffness, error), power, w)
        store(response.power, (k,), power)
        store(response.error, (k,), error)
        store(response.pull, (k,), conjugate(u) * (error * stiffness * amplitude * inverse))
    value: float = lane_sum(total) + sums.thermal[0]
    return value


@inlined_kernel
def hear(network: Network, n: int, response: Response) -> tuple[complex, float]:
    """The devices' pull on m_n, and S_n. The gradient in m_n is 2 (D_n m_n - pull)."""
    pull, power = repeated(0j), repeated(0.0)
    for k in range(0, len(response.power), WIDTH):
        pull = fused(pull, load(network.channels, (n, k)), load(response.pull, (k,)))
        power = fused(power, load(network.channels, (n, POWER, k)), load(response.power, (k,)))
    return complex(lane_sum(real(pull)), lane_sum(imag(pull))), 1.0 + lane_sum(power)


@inlined_kernel
def noise_floor(network: Network, n: int, response: Response) -> float:
    """D_n without the quantiser's part. It is 1 if the channel has no error."""
    errors = repeated(0.0)
    for k in range(0, len(response.power), WIDTH):
        errors = fused(errors, load(network.errors, (n, k)), load(response.power, (k,)))
    floor: float = 1.0 + lane_sum(errors)
    return floor
