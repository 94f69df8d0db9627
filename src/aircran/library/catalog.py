"""Finding the library's files by name."""

import difflib
import os
from functools import cache
from importlib.resources import files
from pathlib import Path

from ..errors import InputError
from ..files import load_instance
from ..files.writing import StrPath
from ..instance import Instance

ROOT = Path(str(files("aircran.instances")))


@cache
def instance_paths() -> dict[str, Path]:
    """Every library instance by name. The folder of its file is its suite."""
    found = sorted([*ROOT.glob("*/*.json"), *ROOT.glob("*/*.json.gz")])
    return {path.name.partition(".json")[0]: path for path in found}


def load(source: StrPath) -> Instance:
    """Read an instance from a file or, if there is no such file, from the library by its name."""
    name = os.fspath(source)
    if not os.path.isfile(name) and name in instance_paths():  # noqa: PTH113 (never raises)
        return load_instance(instance_paths()[name])
    if not os.path.lexists(name):
        close = difflib.get_close_matches(name, instance_paths(), n=1)
        cure = f"did you mean {close[0]}?" if close else "`aircran library` lists the names"
        raise InputError(f"{name}: no such file or library instance; {cure}")
    return load_instance(source)
