"""What packages offer through entry points."""

from functools import cache
from importlib.metadata import EntryPoint, entry_points
from typing import Any


def installed_methods() -> dict[str, EntryPoint]:
    return _group("aircran.methods")


def method_names() -> list[str]:
    """The names of all installed methods."""
    return sorted(installed_methods())


def load_hook(name: str) -> Any:
    """A service of the formulations that is not a method, such as an exact model to export."""
    return _group("aircran.hooks")[name].load()


@cache
def _group(group: str) -> dict[str, EntryPoint]:
    return {entry.name: entry for entry in entry_points(group=group)}
