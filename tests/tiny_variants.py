"""Tiny instances of every variant, and their optima by brute force. It uses no method's code."""

import itertools
import math

import numpy as np
from scipy.optimize import minimize

from support import small

KEYS = {
    "targets": {"targets": [0.3, 2.0]},
    "exact": {"alignment": "exact"},
    "error": {"channel_error_db": -10},
    "unlimited": {"bits": math.inf},
    "off": {"min_bits": 0, "bits": 1},
    "starved": {"min_bits": 0, "bits": 0.5},
    "lloyd-max": {"quantiser": "lloyd-max"},
    "table": {"quantiser": [2.0, 0.8, 0.3]},
}
FREE = KEYS["targets"] | KEYS["error"] | KEYS["off"] | KEYS["table"]
KEYS |= {"all-free": FREE, "all-exact": FREE | KEYS["exact"]}

VARIANTS = {
    name: small(seed, **{"devices": 2, "rrhs": 1, "bits": 2, "snr_db": 10} | keys)
    for seed, (name, keys) in enumerate(KEYS.items())
}
# One RRH is unlimited, one has no bits at all, and one cannot keep both its antennas on.
MIXED = {
    alignment: small(
        1, **FREE | {"devices": 2, "rrhs": 3, "bits": [math.inf, 0, 0.5], "alignment": alignment}
    )
    for alignment in ("free", "exact")
}


def allocations(instance):
    """Every way to spend the whole budget. An unlimited RRH gets bits beyond any effect."""
    per_rrh = [
        [(200,) * antennas]
        if unlimited
        else [
            bits
            for bits in itertools.product(range(instance.min_bits, budget + 1), repeat=antennas)
            if sum(bits) == budget
        ]
        for antennas, budget, unlimited in zip(
            instance.antennas, instance.bit_budget, instance.unlimited, strict=True
        )
    ]
    return [np.concatenate(choice) for choice in itertools.product(*per_rrh)]


def mse_of_receiver(instance, bits, m):
    """The model's formula with the best amplitudes. m has the antennas that are on, times sigma."""
    on, targets = bits > 0, instance.targets
    snr = instance.power_w / instance.noise_power_w
    g, error = instance.channel[on] * np.sqrt(snr), instance.channel_error[on] * snr
    energy, rho, gains = np.abs(m) ** 2, instance.rho(bits[on]), np.abs(m.conj() @ g)
    weights = energy @ error + (energy * rho) @ (np.abs(g) ** 2 + error)
    if instance.alignment == "exact":
        powers = (targets / gains) ** 2
        return powers.max() * energy @ (1 + rho) + powers @ weights
    a = np.minimum(1, targets * gains / (gains**2 + weights))
    return energy @ (1 + rho) + ((targets - a * gains) ** 2 + a**2 * weights).sum()


def least_mse(instance, starts=2):
    """Over all allocations, each with several starts of an optimiser that needs no gradient."""
    rng, least = np.random.default_rng(0), math.inf
    size = instance.targets.max() / np.sqrt(instance.snr.mean())
    for bits, _ in itertools.product(allocations(instance), range(starts)):

        def objective(x, bits=bits):
            return np.log(mse_of_receiver(instance, bits, size * x.view(complex)))

        x = rng.normal(size=2 * np.count_nonzero(bits))
        for _ in range(2):  # a simplex can collapse on a ridge
            x = minimize(objective, x, method="Nelder-Mead", tol=1e-7).x
        least = min(least, math.exp(objective(x)))
    return least
