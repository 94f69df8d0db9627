"""The channel in one file, or in several that are stacked as the entries of a cell are."""

import os
import re
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

from ..errors import naming
from ..io.readers import open_variables
from ..io.readers.csv.skipping import Skips
from ..io.variables.listing import list_variables
from ..io.variables.lookup import natural_order, stacked
from ..io.variables.nesting import Struct
from ..io.variables.parts import all_paired
from ..io.variables.variable import Variable
from .choosing import choose_variable
from .suggesting import example


def in_order(paths: Sequence[str], are_parts: bool) -> list[str]:
    """By name, with 2 before 10. That would put `im` before `re`, so parts are not sorted."""
    if not are_parts:
        return sorted(paths, key=natural_order)
    return [paths[place] for pair in all_paired(paths) for place in pair] or [*paths]


def common_stem(paths: Sequence[str]) -> str:
    """Such as `run` for run_1.npy and run_2.npy."""
    stems = [Path(path).stem for path in paths]
    if len(stems) == 1:
        return stems[0]
    shared = os.path.commonprefix(stems)  # noqa: RUF071
    return re.sub(r"[\W\d_]+$", "", shared) or "channel"


def first_to_last(names: Sequence[str]) -> str:
    return names[0] if len(names) == 1 else f"{names[0]} to {names[-1]}"


class Files(ExitStack):
    """There may be thousands, so only one is open at a time. An error gets that one's name."""

    def __init__(self, paths: list[str], skips: Skips) -> None:
        super().__init__()
        self.paths, self.skips = paths, skips
        self.notes: dict[str, str] = {}  # what a reader decided, and the first file where it did
        self._open: tuple[str, Struct] | None = None

    def variable(self, name: str | None) -> Variable:
        """The named variable, or the only one that could be a channel."""
        first = self._within(self.paths[0], name)
        if len(self.paths) == 1:
            return first

        def entry(path: str) -> Variable:
            return replace(self._within(path, name), name=f"{first.name} in {path}")

        return replace(stacked([self.paths], entry), name=first.name)

    def example(self, variable: Variable, imaginary: Variable | None) -> str:
        others = list_variables(self._root(self.paths[0])).variables
        return example(self.paths, self.skips, variable, others, imaginary)

    def _within(self, path: str, name: str | None) -> Variable:
        def suggest(variable: Variable, others: list[Variable]) -> str:
            files = (len(self.paths),) if len(self.paths) > 1 else ()
            whole = replace(variable, shape=files + variable.shape)
            return example(self.paths, self.skips, whole, others)

        variable = choose_variable(self._root(path), name, suggest)
        for note in variable.notes:
            self.notes.setdefault(note, path)
        return variable

    def _root(self, path: str) -> Struct:
        if self._open is None or self._open[0] != path:
            self.close()
            self.enter_context(naming(path))
            self._open = path, self.enter_context(open_variables(path, self.skips))
        return self._open[1]
