"""Verifying a lower bound from its certificate, with no solver."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from .arrays import floats
from .errors import InputError
from .instance import Instance


def certified_bound(instance: Instance, certificate: Mapping[str, Any]) -> float | None:
    """The bound that a certificate proves, or None if its kind is unknown."""
    if certificate.get("kind") != "sdr":
        return None
    weights = floats("multipliers", certificate.get("multipliers"))
    if len(weights) != instance.device_count or weights.min() < 0:
        raise InputError("multipliers must hold one number per device, none negative")
    g = instance.channel * np.sqrt(instance.power_w / instance.noise_power_w)
    weights = weights / max(1.0, np.linalg.norm(g * np.sqrt(weights), 2) ** 2 * (1 + 1e-12))
    return float(np.sum(weights / (1 + weights)))
