"""The command that an error suggests. It runs, but only the user knows if its axes are right."""

import re
import shlex
from pathlib import Path

from ..instance import MAX_ANTENNAS, MAX_DEVICES
from ..io.readers.csv.skipping import Skips
from ..io.variables.parts import all_paired, pairings
from ..io.variables.variable import Variable
from ..markup import one_line

MAX_SPELLED_FILES = 20
_USERS = re.compile(r"(?<![a-z])(user|ue|dev|device)s?[\W\d_]*$", re.IGNORECASE)


def example(
    paths: list[str],
    skips: Skips,
    variable: Variable,
    others: list[Variable],
    imaginary: Variable | None = None,
) -> str:
    """`others` are the variables of the file, among which a real one may have its other part."""
    stacks = re.findall(r"(\w*)(?:[{(]:|\*)", variable.name)  # these axes come first
    if len(paths) > 1:
        stacks.insert(0, Path(paths[0]).stem)
    names = [variable.name, imaginary.name] if imaginary else _with_other_part(variable, others)
    roles = ["0" if size == 1 else "sample" for size in variable.shape]
    if len(all_paired(paths)) == 1:
        roles[0] = "complex"
    elif variable.kind == "real" and len(names) == 1 and len(roles) > 2 and variable.shape[-1] == 2:
        roles[-1] = "complex"
    links = _antenna_and_device(variable.shape, roles, stacks)
    if links is None:
        return "Save the channel with an axis of antennas and one of devices"
    roles[links[0]], roles[links[1]] = "antenna", "device"

    words = [*paths] if len(paths) <= MAX_SPELLED_FILES else ["FILE..."]
    for what, places in skips._asdict().items():
        if places is not None:
            words += [f"--skip-{what}", ",".join(map(str, sorted(places))) or "none"]
    for flag, name in zip(("--variable", "--imaginary"), names, strict=False):
        words += [flag, one_line(name)]
    words += ["--axes", ",".join(roles)]
    if variable.shape[links[1]] > MAX_DEVICES:
        words += ["--devices", "0:15"]
    return (
        "For example, if that is the order of its axes:\n"
        f"  aircran import {shlex.join(words)} --rrhs 1 --bits-per-antenna 4 --out imported"
    )


def _with_other_part(variable: Variable, others: list[Variable]) -> list[str]:
    """The names of the real and the imaginary part if it is one of them, or else its own."""
    names = [each.name for each in others if each.is_numeric and each.kind != "complex"]
    pairs = ([names[real], names[imag]] for each in pairings(names) for real, imag in each)
    return next((pair for pair in pairs if variable.name in pair), [variable.name])


def _antenna_and_device(
    shape: tuple[int, ...], roles: list[str], stacks: list[str]
) -> list[int] | None:
    """The array's own long axes are preferred, but a stack of users is the devices."""
    free = [i for i, role in enumerate(roles) if role != "complex"]
    users = [i for i in free if i < len(stacks) and _USERS.search(stacks[i])][-1:]
    free = sorted({*free} - {*users}, key=lambda i: (shape[i] == 1, i < len(stacks), i))
    free[1:1] = users
    if len(free) < 2:
        return None
    return free[:2] if shape[free[0]] <= MAX_ANTENNAS else free[1::-1]
