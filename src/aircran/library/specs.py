"""The instances that a suite's spec.toml describes."""

import itertools
import tomllib
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ..arrays import Complexes, Floats
from ..errors import InputError, naming
from ..instance import Instance
from ..io.reading import decode, read_bytes
from ..scenario import generate
from .spec_keys import require_valid

# Significant digits kept, so that last-digit differences between maths libraries change nothing.
DIGITS, COMPACT_DIGITS = 7, 4


def read_spec(folder: Path) -> dict[str, Any]:
    path = folder / "spec.toml"
    with naming(path):
        try:
            spec = tomllib.loads(decode(read_bytes(path)))
        except (tomllib.TOMLDecodeError, RecursionError) as error:
            raise InputError(f"not valid TOML: {error}") from None
        require_valid(spec, edits=[*_EDITS])
        return spec


def specified(folder: Path) -> Iterator[tuple[Instance, Path]]:
    """Each instance of the suite, drawn afresh, with the path of its file.

    A family takes seeds from its `seed` upward: one for each draw of each point of its grid.
    """
    spec = read_spec(folder)
    digits, suffix = (COMPACT_DIGITS, ".json.gz") if spec.get("compact") else (DIGITS, ".json")
    names = set()
    with naming(folder / "spec.toml"):
        if "family" not in spec:
            raise InputError("has no family of instances; begin one with a line [[family]]")
        for family in spec["family"]:
            grid, draws = family.get("grid", {}), range(1, family.get("draws", 1) + 1)
            points = itertools.product(*grid.values(), draws)
            for seed, (*values, draw) in enumerate(points, family["seed"]):
                parameters = family.get("scenario", {}) | dict(zip(grid, values, strict=True))
                name = _name(family["name"], draw=draw, **parameters)
                if name in names:
                    raise InputError(
                        f"two instances are called {name}; put {{draw}} and each key of the grid "
                        "in the family's name"
                    )
                names.add(name)
                instance = generate(seed=seed, name=name, **parameters)
                yield _finished(instance, family.get("edit"), digits), folder / f"{name}{suffix}"


def _name(pattern: str, **values: Any) -> str:
    try:
        name = pattern.format(**values)
    except (LookupError, ValueError, AttributeError, TypeError):
        fields = ", ".join(f"{{{key}}}" for key in values)
        raise InputError(f"the name {pattern!r} cannot be filled in; it may use {fields}") from None
    if not name or Path(name).name != name or not name.isprintable():
        raise InputError(f"the name {name!r} cannot be that of a file; use letters, digits and -")
    return name


def _finished(instance: Instance, edit: str | None, digits: int) -> Instance:
    channel, meta = instance.channel.copy(), dict(instance.meta)
    if positions := meta.get("positions"):
        meta["positions"] = {key: np.round(xy, 2).tolist() for key, xy in positions.items()}
    if edit is not None:
        _EDITS[edit](channel, instance)
        meta["edit"] = edit
        meta.pop("positions", None)  # they no longer explain the channel
    return replace(
        instance,
        channel=_rounded(channel.real, digits) + 1j * _rounded(channel.imag, digits),
        channel_error=_rounded(instance.channel_error, digits),
        power_w=_rounded(instance.power_w, DIGITS),
        noise_power_w=_rounded(np.array(instance.noise_power_w), DIGITS).item(),
        meta=meta,
    )


def _rounded(values: Floats, digits: int) -> Floats:
    return np.reshape([float(f"{x:.{digits}g}") for x in values.ravel().tolist()], values.shape)


def _near_device(channel: Complexes, instance: Instance) -> None:
    """Device 0 has the gain of 1 m at the first RRH."""
    near = channel[: instance.antennas[0], 0]
    near *= np.sqrt(1e-3 / np.mean(np.abs(near) ** 2))


def _twin_devices(channel: Complexes, instance: Instance) -> None:
    channel[:, 1::2] = channel[:, :-1:2]


def _twin_antennas(channel: Complexes, instance: Instance) -> None:
    for rows in np.split(channel, np.cumsum(instance.antennas)[:-1]):
        rows[1::2] = rows[:-1:2]


def _dead_device(channel: Complexes, instance: Instance) -> None:
    channel[:, 0] = 0


def _dead_antenna(channel: Complexes, instance: Instance) -> None:
    channel[0] = 0


def _dead_links(channel: Complexes, instance: Instance) -> None:
    """Every device is blocked from one RRH, in turn."""
    rrhs = np.split(channel, np.cumsum(instance.antennas)[:-1])
    for rrh, rows in enumerate(rrhs):
        rows[:, rrh :: len(rrhs)] = 0


_EDITS: dict[str, Callable[[Complexes, Instance], None]] = {
    "near-device": _near_device,
    "twin-devices": _twin_devices,
    "twin-antennas": _twin_antennas,
    "dead-device": _dead_device,
    "dead-antenna": _dead_antenna,
    "dead-links": _dead_links,
}
