"""The bound that a certificate proves. docs/bounds.md derives each step."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..arrays import Complexes, Floats, floats, number, whole
from ..errors import InputError
from ..instance import Instance
from .noise import whitened_channel

MAX_STAGES = 100


def certified_bound(instance: Instance, certificate: Mapping[str, Any]) -> float | None:
    """None if the certificate is of an unknown kind. Raises InputError if it is invalid."""
    g = instance.channel * np.sqrt(instance.power_w) / np.sqrt(instance.noise_power_w)
    if certificate.get("kind") == "sdr":
        return _dual_value(g, certificate.get("multipliers"), np.zeros(instance.device_count))
    if certificate.get("kind") == "sdr-quantised":
        return _chain(instance, g, certificate)
    return None


def _chain(instance: Instance, g: Complexes, certificate: Mapping[str, Any]) -> float:
    """Assume MSE <= target, and deduce floors on the received powers, then a bound from them."""
    target = number("target", certificate.get("target"))
    floors = np.ones(instance.antenna_count)
    for stage in _objects(certificate, "stages", MAX_STAGES):
        columns = whitened_channel(instance, g, floors, stage.get("blocks"))
        for step in _objects(stage, "floors", instance.antenna_count):
            n, price = whole("antenna", step.get("antenna"), 0), number("price", step.get("price"))
            if n >= instance.antenna_count or price <= 0:
                raise InputError("a floor needs an antenna of the instance and a positive price")
            gains = np.abs(g[n]) ** 2
            value = _dual_value(columns, step.get("multipliers"), price * gains)
            floors[n] = max(floors[n], 1 + min((value - target) / price, 1e30))
    columns = whitened_channel(instance, g, floors, certificate.get("blocks"))
    free = np.zeros(instance.device_count)
    return min(target, _dual_value(columns, certificate.get("multipliers"), free))


def _dual_value(columns: Complexes, multipliers: object, prices: Floats) -> float:
    """A lower bound on MSE + sum_k prices_k a_k^2, where a_k^2 is a device's share of its power.

    The multipliers are first scaled down, if need be, to sum_k lambda_k g_k g_k^H <= I.
    """
    lam = floats("multipliers", multipliers)
    if len(lam) != len(prices) or lam.min() < 0 or max(lam.max(), prices.max()) > 1e100:
        raise InputError("multipliers must hold one number per device, from 0 to 1e100")
    lam = lam / max(1.0, np.linalg.norm(columns * np.sqrt(lam), 2) ** 2 * (1 + 1e-12))
    lam, prices = lam[lam > 0], prices[lam > 0]
    with np.errstate(divide="ignore", over="ignore"):
        power = np.clip(np.sqrt(lam / prices) - lam, 0, 1)
    return float(np.sum(lam / (lam + power) + prices * power) * (1 - 1e-13))


def _objects(parent: Mapping[str, Any], key: str, most: int) -> list[dict[str, Any]]:
    items = parent.get(key)
    if isinstance(items, list) and len(items) <= most and all(isinstance(x, dict) for x in items):
        return items
    raise InputError(f"{key} must be a list of at most {most} objects")
