"""Following a name as MATLAB would: `sim.uplink.H`, `C{2}`, `C{2,1}`, `user(3).h`.

An index that is `:`, a letter, or a range such as `1:15` stacks those entries along a new axis.
So does a `*`, which stands for the number in names such as `user_1/h`, `user_2/h`.
New axes come first, in the order of their indices, since MATLAB drops last axes of length 1.
"""

import math
import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from .nesting import MAX_DEPTH, Entries, Node, Struct
from .variable import Kind, Slices, Variable, size_text

_STEP = re.compile(r"\.[^.{}()]+|\{[^{}()]*\}|\([^{}()]*\)")
_RANGE = re.compile(r"([0-9]{1,15}|end)(?::([0-9]{1,15}|end))?")


class NotFoundError(InputError):
    """The name leads to no array of numbers. `within` is the last thing that it did lead to."""

    def __init__(self, message: str, within: Node, name: str) -> None:
        super().__init__(message)
        self.within, self.name = within, name


def find(root: Struct, name: str) -> Variable:
    """The array of numbers that `name` stands for."""
    name = name if name in root.fields else name.strip().lstrip("/")
    is_whole = name in root.fields or numbers_in(root.fields, name)  # its dots are its own
    steps = [f".{name}"] if is_whole else _STEP.findall(f".{name}")
    if "".join(steps) != f".{name}":
        raise NotFoundError(f"{name!r} is not a name such as H, sim.H or C{{2}}", root, "")
    if len(steps) > MAX_DEPTH:
        raise InputError(f"names are followed {MAX_DEPTH} levels deep; save it nearer the top")
    return replace(_follow(root, "", steps), name=name)


def natural_order(name: str) -> list[tuple[str, int]]:
    """A key that sorts user2 before user10."""
    return [(text, int(digits or -1)) for text, digits in re.findall(r"(\D*)(\d{0,99})", name)]


def numbers_in(names: Iterable[str], pattern: str) -> list[list[str]]:
    """For each * of the pattern, the numbers that stand there in any of the names."""
    matches = map(re.compile(re.escape(pattern).replace(r"\*", r"(\d+)")).fullmatch, names)
    columns = zip(*(match.groups() for match in matches if match), strict=True)
    return [sorted({*column}, key=natural_order) for column in columns]


def _follow(node: Node, name: str, steps: list[str]) -> Variable:
    if not steps:
        if isinstance(node, Variable) and node.is_numeric:
            return replace(node, name=name)
        raise NotFoundError(f"{name} is {_described(node)}, not an array of numbers", node, name)
    step, rest = steps[0], steps[1:]
    if isinstance(node, Struct) and step[1:] in node.fields and step[0] == ".":
        return _follow(node.fields[step[1:]](), f"{name}{step}" if name else step[1:], rest)
    if isinstance(node, Struct) and (numbers := numbers_in(node.fields, step[1:])):
        filled = step.replace("%", "%%").replace("*", "%s")
        return stacked(numbers, lambda *each: _follow(node, name, [filled % each, *rest]))
    if isinstance(node, Struct) and step[0] == "(":  # it is a struct array of one
        return _follow(Entries((1, 1), "()", lambda _: node), name, steps)
    if isinstance(node, Entries) and step[0] != ".":
        return _indexed(node, name, step[1:-1].replace(" ", "").split(","), rest)
    if not name:
        raise NotFoundError(f"no variable {step[1:]!r}", node, name)
    cure = "; pick a part of an array with --axes" if isinstance(node, Variable) else ""
    raise NotFoundError(f"{name} is {_described(node)}, which has no {step}{cure}", node, name)


def _indexed(entries: Entries, name: str, words: list[str], rest: list[str]) -> Variable:
    sizes = entries.shape if len(words) > 1 else (entries.count,)
    choices = [_choice(word, size) for word, size in zip(words, sizes, strict=False)]
    if len(words) != len(sizes) or None in choices:
        raise NotFoundError(
            f"{name} is {_described(entries)}, which has no {entries.index_text(','.join(words))}; "
            "entries count from 1, and : takes them all",
            entries,
            name,
        )

    def entry(*chosen: int) -> Variable:
        flat = sum(index * math.prod(sizes[:axis]) for axis, index in enumerate(chosen))
        label = entries.index_text(",".join(str(index + 1) for index in chosen))
        return _follow(entries.entry(flat), name + label, rest)

    return stacked(choices, entry)


def _choice(word: str, size: int) -> int | range | None:
    """The entries, from 0, that an index stands for; None if there are none."""
    if word == ":" or (len(word) == 1 and word.isalpha()):
        return range(size) or None
    if not (match := _RANGE.fullmatch(word)):
        return None
    first, last = (size if end == "end" else int(end) for end in (match[1], match[2] or match[1]))
    if not 1 <= first <= last <= size:
        return None
    return range(first - 1, last) if match[2] else first - 1


def stacked(choices: list[Any], entry: Callable[..., Variable]) -> Variable:
    """`entry(*choices)`, with a new axis for each choice that is a range or a list.

    Only the entries that are read are opened, and each must have the shape of the first.
    """
    axis = next((i for i, each in enumerate(choices) if isinstance(each, range | list)), None)
    if axis is None:
        return entry(*choices)
    before, span, after = choices[:axis], choices[axis], choices[axis + 1 :]
    first = stacked([*before, span[0], *after], entry)

    def read(choice: object, part: Slices) -> NDArray[Any]:
        each = stacked([*before, choice, *after], entry)
        if each.shape != first.shape:
            raise InputError(
                f"{first} and {each} differ in shape, so cannot be stacked; choose equal ones, or "
                "build the matrix in Python and give it to aircran.from_channel"
            )
        return each.read(part)

    def fetch(part: Slices) -> NDArray[Any]:
        return np.stack([read(choice, part[1:]) for choice in span[part[0]]])

    kind: Kind = "complex" if first.kind == "complex" else "numeric"  # later ones may be complex
    shape = (len(span), *first.shape)
    return Variable(shape, kind, fetch, True, name=f"the stack from {first.name}")


def _described(node: Node) -> str:
    if isinstance(node, Struct):
        return "a struct"
    if isinstance(node, Entries):
        return f"a {size_text(node.shape)} {'cell' if node.brackets == '{}' else 'struct array'}"
    return f"a {size_text(node.shape)} array" if node.is_numeric else node.what or node.kind
