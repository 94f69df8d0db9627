"""Reading the chosen part of a variable as samples x antennas x devices."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..arrays import Complexes, complex_from
from ..errors import InputError
from ..instance import require_size
from ..io.variables.variable import Variable
from .axes import ROLES, Axis, parse_selection

MAX_SAMPLES = 100_000


class Channels(NamedTuple):
    values: Complexes  # samples x antennas x devices
    samples: Sequence[int]  # their indices in the file
    devices: Sequence[int]
    rrhs: int | None  # if an axis says
    all_samples: int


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
    values = values.transpose(picked + order).reshape(-1, antennas, read_devices, sizes["complex"])
    values = values[np.subtract(chosen["sample"], offsets["sample"])]
    values = values[:, :, np.subtract(chosen["device"], offsets["device"])]
    whole = complex_from(
        values[..., 0], values[..., 1] if places["complex"] else values[..., 0].imag
    )
    rrhs = sizes["rrh"] if places["rrh"] else None
    return Channels(whole, chosen["sample"], chosen["device"], rrhs, sizes["sample"])


def _read(
    variable: Variable, imaginary: Variable | None, part: tuple[slice, ...], in_parts: bool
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
