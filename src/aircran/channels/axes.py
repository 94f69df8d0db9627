"""What the axes of a variable mean, which is never guessed, and which part of it is wanted."""

import re
import shlex
from collections.abc import Sequence

from ..errors import InputError
from ..instance import MAX_ANTENNAS, MAX_DEVICES
from ..io.variables.variable import Variable
from ..markup import one_line

ROLES = ("sample", "rrh", "antenna", "device", "complex")  # in the order of the arranged array
_USERS = re.compile(r"(user|ue|device)s?", re.IGNORECASE)

Axis = str | int


def parse_axes(command: str, variable: Variable, axes: str | Sequence[Axis] | None) -> list[Axis]:
    """A role or an index for each axis of the variable."""
    if axes is None:
        raise InputError(f"say what the axes of {variable} are. {example(command, variable)}")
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
            f"antenna or rrh among them. {example(command, variable)}"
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


def describe_axes(variable: Variable, roles: list[Axis]) -> str:
    """Such as `H (4x3, complex) as 4 antennas x 3 devices`."""

    def described(role: Axis, size: int) -> str:
        if isinstance(role, int):
            return f"index {role} of {size}"
        if role == "complex":
            return "real and imaginary part"
        return f"{size} {'RRH' if role == 'rrh' else role}{'s' * (size != 1)}"

    return f"{variable} as {' x '.join(map(described, roles, variable.shape))}"


def example(command: str, variable: Variable) -> str:
    """`command`, completed so that it runs. Whether its axes are right, only the user knows."""
    shape, extra = variable.shape, ""
    roles = ["0" if size == 1 else "sample" for size in shape]
    if variable.kind == "real" and len(shape) > 2 and shape[-1] == 2:
        roles[-1] = "complex"
    stacked = re.findall(r"(\w*)[{(]:", variable.name)  # these axes come first
    users = [i for i, name in enumerate(stacked) if _USERS.fullmatch(name) and i < len(shape)]
    free = [i for i, role in enumerate(roles) if role != "complex" and i not in users[-1:]]
    free.sort(key=lambda i: (shape[i] == 1, i < len(stacked)))
    free[1:1] = users[-1:]
    if len(free) < 2:
        return "Save the channel with an axis of antennas and one of devices"
    antenna, device = free[:2] if shape[free[0]] <= MAX_ANTENNAS else free[1::-1]
    roles[antenna], roles[device] = "antenna", "device"
    if shape[device] > MAX_DEVICES:
        extra = " --devices 0:15"
    return (
        "For example, if that is the order of its axes:\n"
        f"  {command} --variable {shlex.quote(one_line(variable.name))} "
        f"--axes {','.join(roles)}{extra} --rrhs 1 --bits-per-antenna 4 --out imported"
    )
