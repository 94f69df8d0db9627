"""The variables of a file, nested ones too, each under a name that `lookup` finds.

A cell may have a million entries, and an HDF5 file may contain itself, so the search is bounded.
"""

import math
import re
from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial

from .nesting import MAX_DEPTH, Entries, Node, Struct
from .variable import MAX_AXES, TooLargeError, Variable

MAX_OPENED = 5000
ENTRIES_OPENED = 64  # of a cell; an eighth as many of each cell within it


@dataclass
class Listing:
    """The variables are there to be shown: read one through `lookup.find`."""

    variables: list[Variable] = field(default_factory=list)
    unopened: list[str] = field(default_factory=list)  # the structs and cells not seen to the end
    opened: int = 0


def list_variables(node: Node, name: str = "") -> Listing:
    listing = Listing()
    found = _within(node, name, 0, ENTRIES_OPENED, listing)
    listing.variables = [
        replace(each, name=name + path if name else path[1:]) for path, each in found.items()
    ]
    return listing


def _within(node: Node, name: str, depth: int, most: int, listing: Listing) -> dict[str, Variable]:
    """The variables within a node, by what must be added to its name to reach them."""
    listing.opened += 1
    if isinstance(node, Variable):
        return {"": node}
    if depth >= MAX_DEPTH or listing.opened > MAX_OPENED:
        listing.unopened.append(name)
        return {}
    if isinstance(node, Struct):
        children = {f".{key}": child for key, child in node.fields.items()}
    else:
        first = range(min(node.count, most))
        children = {node.index_text(i + 1): partial(node.entry, i) for i in first}
        most = max(most // 8, 1) if node.count > 1 else most
    seen: dict[str, dict[str, Variable]] = {}
    with suppress(TooLargeError):
        for step, child in children.items():
            if depth and listing.opened > MAX_OPENED:
                break
            path = name + step if name else step[1:]
            seen[step] = _within(child(), path, depth + 1, most, listing)
    if len(seen) < (node.count if isinstance(node, Entries) else len(children)):
        listing.unopened.append(name)
    if isinstance(node, Entries):
        stacks = _stacks(node.index_text(":"), (node.count,), [*seen.values()])
    else:
        stacks = _numbered_stacks(seen)
    return stacks | {
        step + path: each
        for step, inner in seen.items()
        for path, each in inner.items()
        if f"{step[0]}:{step[-1]}{path}" not in stacks
    }


def _numbered_stacks(seen: dict[str, dict[str, Variable]]) -> dict[str, Variable]:
    """For names that differ only in their numbers, with a * for each number that differs."""
    families = defaultdict(list)
    for step in seen:
        families[re.sub(r"\d+", "0", step)].append(step)
    stacks: dict[str, Variable] = {}
    for steps in families.values():
        pieces = [{*each} for each in zip(*(re.split(r"(\d+)", s) for s in steps), strict=True)]
        pattern = "".join("*" if len(each) > 1 else min(each) for each in pieces)
        shape = tuple(len(each) for each in pieces if len(each) > 1)
        if math.prod(shape) == len(steps):
            stacks |= _stacks(pattern, shape, [seen[step] for step in steps])
    return stacks


def _stacks(
    step: str, shape: tuple[int, ...], seen: list[dict[str, Variable]]
) -> dict[str, Variable]:
    """One variable for each array of numbers that has the same shape in all the entries seen."""
    stacks = {}
    for path, first in seen[0].items() if seen and math.prod(shape) > 1 else ():
        alike = [inner[path] for inner in seen if path in inner and inner[path].is_numeric]
        shapes = {each.shape for each in alike}
        if len(alike) == len(seen) and len(shapes) == 1 and len(shape + first.shape) <= MAX_AXES:
            typical = next((each for each in alike if each.kind == "complex"), first)
            stacks[step + path] = replace(typical, shape=shape + first.shape)
    return stacks
