"""Values that are NaN, infinite or missing: refused with their place, or dropped on request."""

from collections.abc import Sequence
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from .arranging import Channels

MAX_NAMED = 20

Mask = NDArray[np.bool_]
Droppable = Literal["devices", "antennas", "samples"]
_DROPPABLE: tuple[Droppable, ...] = ("devices", "antennas", "samples")


class Kept(NamedTuple):
    antennas: Mask  # samples x antennas
    devices: Mask  # samples x devices

    @property
    def links(self) -> Mask:
        return self.antennas[:, :, None] & self.devices[:, None, :]


def without_holes(channels: Channels, drop: Droppable | None, warnings: list[str]) -> Kept:
    """Which antennas and devices of each sample to keep. `warnings` may explain a refusal."""
    holes = ~np.isfinite(channels.values)
    if not holes.any():
        return _kept(holes, "samples")
    if drop is None or drop not in _DROPPABLE or not _kept(holes, drop).links.any():
        problem = _place(holes, channels)
        if drop in _DROPPABLE:
            problem += f", and dropping the {drop} leaves nothing"
        notes = f". Note that {'; '.join(warnings)}" if warnings else ""
        raise InputError(f"{problem}; {_cure(holes)}{notes}")
    kept = _kept(holes, drop)
    touched = f"samples {named(channels.samples, holes.any(axis=(1, 2)))}"
    if drop == "samples":
        warnings.append(f"dropped for NaN: {touched}")
    else:
        indices = channels.devices if drop == "devices" else range(holes.shape[1])
        which = named(indices, ~getattr(kept, drop).all(axis=0))
        warnings.append(f"dropped for NaN: {drop} {which}, where they have it ({touched})")
    return kept


def named(indices: Sequence[int], mask: Any) -> str:
    chosen = np.array(indices)[mask].tolist()
    more = f" and {len(chosen) - MAX_NAMED} more" if len(chosen) > MAX_NAMED else ""
    return ", ".join(map(str, chosen[:MAX_NAMED])) + more


def _kept(holes: Mask, drop: Droppable) -> Kept:
    antennas, devices = ~np.asarray(holes.any(axis=2)), ~np.asarray(holes.any(axis=1))
    if drop == "samples":
        return Kept(np.ones_like(antennas), devices & devices.all(axis=1, keepdims=True))
    if drop == "devices":
        return Kept(np.ones_like(antennas), devices)
    return Kept(antennas, np.ones_like(devices))


def _place(holes: Mask, channels: Channels) -> str:
    sample, antenna, device = np.argwhere(holes)[0]
    place = f"antenna {antenna}, device {channels.devices[device]}"
    if holes[sample, antenna].all() and not holes[sample, :, device].all():
        place = f"all of antenna {antenna}"
    elif holes[sample, :, device].all() and not holes[sample, antenna].all():
        place = f"all of device {channels.devices[device]}"
    return (
        f"NaN, infinite or empty at sample {channels.samples[sample]}, {place} "
        f"(from 0; {holes.sum()} in all)"
    )


def _cure(holes: Mask) -> str:
    """The ways to drop them that leave something, the one that leaves most first."""
    left = {drop: int(_kept(holes, drop).links.sum()) for drop in _DROPPABLE}
    flags = [f"--drop-nan {drop}" for drop in sorted(left, key=lambda d: -left[d]) if left[drop]]
    return f"drop them with {' or '.join(flags)}" if flags else "fill them in first"
