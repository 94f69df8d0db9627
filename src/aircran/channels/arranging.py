"""Reading the chosen part of a variable as samples x antennas x devices."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..arrays import Complexes, complex_from
from ..errors import InputError
from ..instance import require_size
from ..io.variables.variable import Slices, Variable
from .axes import ROLES, Axis, parse_selection

MAX_SAMPLES = 100_000


class Channels(NamedTuple):
    values: Complexes  # samples x antennas x devices
    samples: Sequence[int]  # their indices in the file
    devices: Sequence[int]
    rrhs: int | None  # if an axis says
    all_samples: int


def with_alternating_parts(variable: Variable, roles: list[Axis]) -> Variable:
    """If `complex` follows the roles of all its axes, the last axis is split into pairs."""
    *others, last = variable.shape or (1,)
    if roles[len(variable.shape) :] != ["complex"] or last % 2 or variable.kind == "complex":
        return variable

    def fetch(part: Slices) -> NDArray[Any]:
        pairs = range(last // 2)[part[-2]]
        values = variable.read((*part[:-2], slice(2 * pairs.start, 2 * pairs.stop)))
        return values.reshape(*values.shape[:-1], -1, 2)[..., part[-1]]

    return replace(variable, shape=(*others, last // 2, 2), fetch=fetch)


def arrange(
    variable: Variable,
    imaginary: Variable | None,
    roles: list[Axis],
    samples: str | Sequence[int] | None,
    devices: str | Sequence[int] | None,
) -> Channels:
    """Axes with one role are merged, the last one counting fastest."""
    places = {role: [i for i, r in enumerate(roles) if r == role] for role in ROLES}
    sizes = {role: math.prod(variable.shape[i] for i in places[role]) for role in ROLES}
    chosen = {
        "sample": parse_selection("samples", samples, sizes["sample"]),
        "device": parse_selection("devices", devices, sizes["device"]),
    }
    antennas = sizes["rrh"] * sizes["antenna"]
    require_size(len(chosen["device"]), antennas)
    if len(chosen["sample"]) > MAX_SAMPLES:
        raise InputError(f"has over {MAX_SAMPLES:,} samples; choose some, such as --samples 0:100")

    part = [slice(r, r + 1) if isinstance(r, int) else slice(None) for r in roles]
    offsets = dict.fromkeys(chosen, 0)
    for role, indices in chosen.items():
        if places[role]:  # read no more of the role's first axis than the choice spans
            inner = sizes[role] // variable.shape[places[role][0]]
            part[places[role][0]] = slice(min(indices) // inner, max(indices) // inner + 1)
            offsets[role] = min(indices) // inner * inner
    values = _read(variable, imaginary, tuple(part), bool(places["complex"]))

    order = [i for role in ROLES for i in places[role]]
    picked = [i for i, role in enumerate(roles) if isinstance(role, int)]
    read_devices = math.prod(values.shape[i] for i in places["device"])
    values = values.transpose(picked + order)
    values = values.reshape(-1, antennas, read_devices, sizes["complex"], sizes["sum"])
    values = values.sum(axis=-1, dtype=complex) if places["sum"] else values[..., 0]
    values = values[np.subtract(chosen["sample"], offsets["sample"])]
    values = values[:, :, np.subtract(chosen["device"], offsets["device"])]
    first = values[..., 0]
    whole = complex_from(first, values[..., 1].real if places["complex"] else first.imag)
    rrhs = sizes["rrh"] if places["rrh"] else None
    return Channels(whole, chosen["sample"], chosen["device"], rrhs, sizes["sample"])


def _read(
    variable: Variable, imaginary: Variable | None, part: Slices, in_parts: bool
) -> NDArray[Any]:
    if imaginary is not None and imaginary.shape != variable.shape:
        raise InputError(
            f"{variable} and {imaginary} differ in shape, so are not parts of one array"
        )
    parts = [each.read(part) for each in (variable, imaginary) if each is not None]
    if len(parts) + in_parts + any(map(np.iscomplexobj, parts)) > 2:
        raise InputError(
            f"{variable} is complex already, and has no further imaginary part; give every axis a "
            "role other than complex, and no imaginary variable"
        )
    return complex_from(*parts) if len(parts) == 2 else parts[0]
