"""The instances that a user's words stand for."""

import os
from collections.abc import Iterable, Iterator
from contextlib import nullcontext
from itertools import groupby
from pathlib import Path
from typing import cast

from ..instance import Instance
from ..io.dataset import is_dataset, load_dataset
from ..io.writing import StrPath
from ..library.catalog import expand, load, suites
from .database import FILE_NAME
from .store import Store, reading

Sources = StrPath | Instance | Iterable[StrPath | Instance]


def instances_in(sources: Sources, writer: Store | None = None) -> Iterator[tuple[str, Instance]]:
    """Each instance of suites, names, files, folders, studies and data sets, with its suite.

    A study that is open as `writer` is read through it, since it would lock out a second reader.
    """
    listed = [sources] if isinstance(sources, str | os.PathLike | Instance) else sources
    # Names are expanded in runs, since each expansion lists the whole library.
    for kind, group in groupby(listed, _kind):
        if kind == "given":
            yield from (("given", instance) for instance in cast("Iterable[Instance]", group))
        elif kind == "study":
            for folder in cast("Iterable[StrPath]", group):
                yield from _planned(folder, writer)
        else:
            for suite, path in expand(cast("Iterable[StrPath]", group)):
                if is_dataset(path):
                    yield from ((Path(path).stem, each) for each in load_dataset(path).instances())
                else:
                    yield suite, load(path)


def _kind(source: StrPath | Instance) -> str:
    """A suite's name, and instance files in a folder, win over a study there."""
    if isinstance(source, Instance):
        return "given"
    if not os.path.isfile(Path(source, FILE_NAME)) or os.fspath(source) in suites():  # noqa: PTH113
        return "files"
    inside = (path for path in Path(source).glob("*.json*") if ".solution." not in path.name)
    return "files" if any(inside) else "study"


def _planned(folder: StrPath, writer: Store | None) -> Iterator[tuple[str, Instance]]:
    is_open = writer is not None and writer.path.samefile(Path(folder, FILE_NAME))
    with nullcontext(writer) if writer and is_open else reading(folder) as store:
        for instance, suite in filter(None, map(store.instance, store.instance_names())):
            yield suite, instance
