"""What every kind of certificate is computed from, within a range that cannot overflow."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Bools, Complexes, Floats, Ints, number
from ..errors import InputError
from ..instance import Instance

SMALLEST, LARGEST = 1e-100, 1e100  # sizes of a certificate's numbers, other than 0
LARGEST_GAIN = 1e16  # above the SNR that an instance may have
MAX_BITS = 60  # stands for that many or more, and for no quantisation noise


class Scaled(NamedTuple):
    """An instance in units where the noise and each device's power are 1.

    The matrices have a row per antenna. An entry of `g` has 5 roundings, and the others up to 13.
    """

    g: Complexes
    gamma: Floats  # |g|^2
    error: Floats  # eps, the variance of the true gain around g
    heard: Floats  # Gamma = gamma + eps, the mean power that arrives
    targets: Floats
    exact: bool  # whether alignment is
    linked: Bools  # whether a device reaches an antenna at all

    def components(self) -> Bools:
        """A row for each set of devices that share no antenna with the rest."""
        rows, left = [], np.ones(len(self.targets), bool)
        while left.any():
            members, before = np.arange(len(left)) == left.argmax(), 0
            while before < (before := members.sum()):
                members |= self.linked[self.linked[:, members].any(axis=1)].any(axis=0)
            rows.append(members)
            left &= ~members
        return np.array(rows)

    def psi(self, lam: Floats, charge: Floats | float) -> Floats:
        """min over x in [0, 1] of t^2 lam / (d lam + x) + charge x, with devices on the last axis.

        d is 1, or 0 under exact alignment. Nothing small is divided by. The pieces meet smoothly,
        so a wrong choice between two costs only the square of a rounding error.
        """
        t, d = self.targets, 0.0 if self.exact else 1.0
        root = np.minimum(np.sqrt(lam) * np.sqrt(charge), np.inf if self.exact else t)
        at_full_power = np.sqrt(charge) * (1.0 + d * lam) < t * np.sqrt(lam)
        full = t * t * lam / (1.0 + d * lam) + charge
        return np.where(at_full_power, full, root * (2.0 * t - d * root))


class Quantisers(NamedTuple):
    """The bits that antennas may have, and their noise, which is never more than the true one."""

    rho: Floats  # by bits, from 0 to MAX_BITS; it does not rise
    fewest: int
    budgets: Ints  # by RRH; at most MAX_BITS per antenna, which is what an unlimited one has


def scaled(instance: Instance) -> Scaled:
    # Amplitudes are scaled before they are squared, so that no power underflows.
    amplitude, sigma = np.sqrt(instance.power_w), np.sqrt(instance.noise_power_w)
    g = instance.channel * amplitude / sigma
    gamma, error = g.real**2 + g.imag**2, (np.sqrt(instance.channel_error) * amplitude / sigma) ** 2
    if not (gamma + error <= LARGEST_GAIN).all():
        raise InputError("the instance's gains are out of range")
    exact, linked = (
        instance.alignment == "exact",
        (instance.channel != 0) | (instance.channel_error != 0),
    )
    return Scaled(g, gamma, error, gamma + error, instance.targets, exact, linked)


def quantisers(instance: Instance, certificate: Mapping[str, Any]) -> Quantisers:
    """An antenna that is off has m = 0, so a design has the same MSE with any `rho_off`."""
    rho = instance.rho(np.arange(1, MAX_BITS))
    off = rho[0] if instance.min_bits else number("rho_off", certificate.get("rho_off"))
    if not rho[0] <= off <= LARGEST:
        raise InputError(f"rho_off must be from {rho[0]:g}, the rho of one bit, to {LARGEST:g}")
    budgets = np.minimum(instance.bit_budget, MAX_BITS * instance.antennas)
    return Quantisers(np.concatenate(([off], rho, [0.0])), instance.min_bits, budgets)


def in_range(field: str, values: Floats, signed: bool = False) -> Floats:
    """The values, if each is 0 or between SMALLEST and LARGEST."""
    sizes = np.abs(values) if signed else values
    if not ((sizes == 0) | ((sizes >= SMALLEST) & (sizes <= LARGEST))).all():
        what = "a size" if signed else "a value"
        raise InputError(f"{field} must each be 0, or have {what} from {SMALLEST:g} to {LARGEST:g}")
    return values


def hermitian(flat: Floats) -> Complexes:
    """From the real matrices Re + Im, as a certificate stores them."""
    mirrored = flat.swapaxes(-1, -2)
    matrices: Complexes = (flat + mirrored) / 2 + 0.5j * (flat - mirrored)
    return matrices
