"""What the axes of a variable mean, which is never guessed, and which part of it is wanted."""

from collections.abc import Callable, Sequence

from ..errors import InputError
from ..io.variables.variable import Variable

# In the order of the arranged array.
ROLES = ("sample", "rrh", "antenna", "device", "complex", "sum")

Axis = str | int


def parse_axes(axes: str | Sequence[Axis] | None) -> list[Axis]:
    words = axes.split(",") if isinstance(axes, str) else map(str, () if axes is None else axes)
    return [_role(word.strip().lower()) for word in words]


def fit_axes(variable: Variable, given: list[Axis], example: Callable[[], str]) -> list[Axis]:
    """A role or an index for each axis of the variable."""
    if not given:
        raise InputError(f"say what the axes of {variable} are. {example()}")
    roles, shape = [*given], variable.shape
    if len(roles) == len(shape) - 1 and shape[-1] == 2 and variable.kind != "complex":
        roles.append("complex")
    while len(roles) > len(shape) and roles[-1] in ("sample", "sum", 0):
        roles.pop()  # MATLAB drops a last axis of length 1
    if len(roles) != len(shape) or "device" not in roles or not {"antenna", "rrh"} & {*roles}:
        raise InputError(
            f"axes must name each of the {len(shape)} axes of {variable}, with a device and an "
            f"antenna or rrh among them. {example()}"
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
        if role == "sum":
            return f"the sum of {size}"
        return f"{size} {'RRH' if role == 'rrh' else role}{'s' * (size != 1)}"

    return f"{variable} as {' x '.join(map(described, roles, variable.shape))}"
