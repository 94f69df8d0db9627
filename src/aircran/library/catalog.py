"""Finding the library's files by name."""

import difflib
import os
from collections.abc import Iterable
from importlib.resources import files
from pathlib import Path

from ..errors import InputError
from ..instance import Instance
from ..io.native import load_instance
from ..io.variables.lookup import natural_order
from ..io.writing import StrPath

ROOT = Path(str(files("aircran.instances")))
SUITE_ORDER = ("tiny", "small", "paper", "dense", "stress", "large", "field", "variants")


def suites(root: Path = ROOT) -> list[str]:
    """The folders that hold a spec, from the smallest instances to the largest."""
    found = {path.parent.name for path in root.glob("*/spec.toml")}
    return [name for name in SUITE_ORDER if name in found] + sorted(found - {*SUITE_ORDER})


def instance_paths(root: Path = ROOT) -> dict[str, Path]:
    """Every instance by name. The folder of its file is its suite."""
    found = (path for suite in suites(root) for path in sorted((root / suite).glob("*.json*")))
    return {path.name.partition(".json")[0]: path for path in found}


def load(source: StrPath) -> Instance:
    """Read an instance from a file or, if there is no such file, from the library by its name."""
    name = os.fspath(source)
    if not os.path.isfile(name):  # noqa: PTH113 (Path's raises on a name that is too long)
        paths = instance_paths()
        if name in paths:
            return load_instance(paths[name])
        if not os.path.lexists(name):
            close = difflib.get_close_matches(name, [*paths], n=1)
            cure = f"did you mean {close[0]}?" if close else "`aircran library` lists the names"
            raise InputError(f"{name}: no such file or library instance; {cure}")
    return load_instance(source)


def expand(sources: Iterable[StrPath]) -> list[tuple[str, StrPath]]:
    """The suite and source of each instance that suites, folders, files and names stand for.

    A suite's name wins over a folder of that name, which can be given as ./name.
    """
    paths, known = instance_paths(), suites()
    found: list[tuple[str, StrPath]] = []
    for name in (os.fspath(source) for source in sources):
        if name in known:
            found += [(name, path) for path in paths.values() if path.parent.name == name]
        elif name in paths and not Path(name).is_file():
            found.append((paths[name].parent.name, paths[name]))
        elif os.path.isdir(name):  # noqa: PTH112
            inside = [*Path(name).glob("*.json"), *Path(name).glob("*.json.gz")]
            inside = [path for path in sorted(inside) if ".solution." not in path.name]
            inside.sort(key=lambda path: natural_order(path.name))
            if not inside:
                raise InputError(f"{name}: the folder holds no instance files (*.json)")
            found += [(Path(name).resolve().name, path) for path in inside]
        else:
            found.append(("files", name))
    return found
