"""Letting a method's file import the modules beside it, as a script can."""

import sys
from importlib.machinery import PathFinder
from inspect import getattr_static
from pathlib import Path

ADDED: list[str] = []  # folders that are on sys.path only because a method lies there


def import_from(folder: Path) -> None:
    """It comes after the installed packages, but before the folder of any other method.

    Two methods may each have a `model.py`, so one of that name from another folder is forgotten.
    """
    others = [each for each in ADDED if each != str(folder) and each in sys.path]
    for name, module in sys.modules.copy().items():
        top, file = name.partition(".")[0], others and getattr_static(module, "__file__", None)
        homes = (Path(each, place) for each in others for place in (top, f"{top}.py"))
        is_foreign = isinstance(file, str) and any(map(Path(file).is_relative_to, homes))
        if is_foreign and PathFinder.find_spec(top, [str(folder)]):
            del sys.modules[name]
    if str(folder) not in sys.path:
        ADDED.append(str(folder))
        sys.path.insert(min(map(sys.path.index, others), default=len(sys.path)), str(folder))


def own_path() -> list[str]:
    """For a new process, which adds only the folder of the method that it runs."""
    return [str(each) for each in sys.path if each not in ADDED]
