"""Which variable holds the channel, and what its axes mean. Neither is ever guessed."""

import shlex
from collections.abc import Sequence

from ..errors import InputError
from ..instance import MAX_ANTENNAS, MAX_DEVICES
from ..io.readers.variable import Variable

ROLES = ("sample", "rrh", "antenna", "device", "complex")  # in the order of the arranged array
MAX_LISTED = 30

Axis = str | int


def choose_variable(path: str, variables: dict[str, Variable], name: str | None) -> Variable:
    """The named variable, or the only one that could be a channel."""
    matrices = [v for v in variables.values() if v.is_numeric and sum(n > 1 for n in v.shape) > 1]
    candidates = matrices or [v for v in variables.values() if v.is_numeric and len(v.shape) > 1]
    if name is None and len(candidates) == 1:
        return candidates[0]
    found = variables.get((name or "").lstrip("/"))
    if found is not None and found.is_numeric:
        return found
    listing = ", ".join(map(str, [*variables.values()][:MAX_LISTED])) or "none"
    if not candidates:
        raise InputError(
            f"holds no numeric matrix (structs, cells and pickles are not read); its variables: "
            f"{listing}. Save the channel as an array of its own"
        )
    problem = (
        "several variables could be the channel"
        if name is None
        else f"no numeric variable {name!r}"
    )
    raise InputError(f"{problem}. Its variables: {listing}. {_example(path, candidates[0])}")


def parse_axes(path: str, variable: Variable, axes: str | Sequence[Axis] | None) -> list[Axis]:
    """A role or an index for each axis of the variable."""
    if axes is None:
        raise InputError(f"say what the axes of {variable} are. {_example(path, variable)}")
    words = axes.split(",") if isinstance(axes, str) else map(str, axes)
    roles: list[Axis] = [_role(word.strip().lower()) for word in words]
    shape = variable.shape
    if len(roles) == len(shape) - 1 and shape[-1] == 2 and variable.kind != "complex":
        roles.append("complex")
    while len(roles) > len(shape) and roles[-1] in ("sample", 0):
        roles.pop()  # MATLAB drops a last axis of length 1
    if len(roles) != len(shape) or "device" not in roles or not {"antenna", "rrh"} & {*roles}:
        raise InputError(
            f"axes must name each of the {len(shape)} axes of {variable}, with a device and an "
            f"antenna or rrh among them. {_example(path, variable)}"
        )
    for place, (role, size) in enumerate(zip(roles, shape, strict=True)):
        if size == 0 or (isinstance(role, int) and role >= size):
            raise InputError(
                f"axis {place} of {variable} has no index {role}; indices count from 0"
            )
        if role == "complex" and (size != 2 or roles.count(role) > 1):
            raise InputError(
                f"axis {place} of {variable} cannot be complex, which is one axis of 2"
            )
    return roles


def parse_selection(what: str, selection: str | Sequence[int] | None, count: int) -> Sequence[int]:
    """Indices from 0, given as a list or as text such as 0,3,10:20 (the end is left out)."""
    if selection is None:
        return range(count)
    chosen: list[int] = []
    for word in selection.split(",") if isinstance(selection, str) else map(str, selection):
        try:
            numbers = [int(part) if part.strip() else None for part in word.split(":")]
            first = numbers[0] or 0
            indices = range(count)[slice(*numbers)] if len(numbers) > 1 else [first]
            valid = all(0 <= (n or 0) <= count for n in numbers) and first < count and word.strip()
        except (ValueError, TypeError):
            valid = False
        if not valid or not indices:
            raise InputError(
                f"{what} has {word!r}, but there are {count}; give indices from 0 to {count - 1}, "
                f"such as 0,2 or 0:{count}"
            )
        chosen += indices
    return [*dict.fromkeys(chosen)]


def _role(word: str) -> Axis:
    if word.isdecimal() and len(word) < 19:
        return int(word)
    if word.removesuffix("s") not in ROLES:
        raise InputError(
            f"axes has {word!r}; an axis is one of {', '.join(ROLES)}, or an index from 0"
        )
    return word.removesuffix("s")


def _example(path: str, variable: Variable) -> str:
    """A command that runs. Whether its axes are right, only the data's owner knows."""
    shape, extra = variable.shape, ""
    roles = ["0" if size == 1 else "sample" for size in shape]
    if variable.kind == "real" and len(shape) > 2 and shape[-1] == 2:
        roles[-1] = "complex"
    free = [i for i, role in enumerate(roles) if role == "sample"]
    free += [i for i, role in enumerate(roles) if role == "0"]
    if len(free) < 2:
        return "Save the channel with an axis of antennas and one of devices"
    antenna, device = free[:2] if shape[free[0]] <= MAX_ANTENNAS else free[1::-1]
    roles[antenna], roles[device] = "antenna", "device"
    if shape[device] > MAX_DEVICES:
        extra = " --devices 0:15"
    return (
        "For example, if that is the order of its axes:\n"
        f"  aircran import {shlex.quote(path)} --variable {shlex.quote(variable.name)} "
        f"--axes {','.join(roles)}{extra} --rrhs 1 --bits-per-antenna 4 --out imported"
    )
