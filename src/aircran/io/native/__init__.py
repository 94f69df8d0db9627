"""Instances and solutions on disk: JSON, or .mat and .npz by their suffix.

- `documents`: to and from JSON values, with every check. A new key goes here.
- `array_forms`: those JSON values as the variables of a .mat or .npz file.
"""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from ...errors import InputError, naming
from ...instance import Instance
from ...solution import Solution
from ..readers.recognising import holds_variables
from ..reading import read_json
from ..writing import StrPath, file_stems, write_json
from .array_forms import SUFFIXES, read_arrays, write_arrays
from .documents import (
    INSTANCE_FORMAT,
    SOLUTION_FORMAT,
    instance_document,
    instance_from,
    solution_document,
    solution_from,
)


def read_document(path: StrPath) -> Any:
    if Path(path).suffix.lower() in SUFFIXES:
        return read_arrays(path)
    try:
        return read_json(path)
    except InputError:
        if holds_variables(Path(path)):  # Octave's `save solution` adds no suffix
            return read_arrays(path)
        raise


def load_instance(path: StrPath) -> Instance:
    """Read an instance file. One without a name takes the file's."""
    with naming(path):
        return instance_from(read_document(path), default_name=Path(path).stem)


def load_solution(path: StrPath) -> Solution:
    """Read a solution file. What it states is not believed until `check` has seen it."""
    with naming(path):
        document = read_document(path)
        is_instance = isinstance(document, dict) and document.get("format") == INSTANCE_FORMAT
        if is_instance and "transmit" in document:  # a whole workspace, with the loaded instance
            document["format"] = SOLUTION_FORMAT
        return solution_from(document)


def save(item: Instance | Solution, path: StrPath) -> None:
    """Write an instance or a solution: as .mat or .npz by its suffix, or else as JSON."""
    document = instance_document(item) if isinstance(item, Instance) else solution_document(item)
    (write_arrays if Path(path).suffix.lower() in SUFFIXES else write_json)(path, document)


def save_new(instances: Iterable[Instance], folder: StrPath) -> list[Path]:
    """Write instances under their names, or none if that would replace a different one."""
    named = {each.name: each for each in instances}
    targets = {
        Path(folder, f"{stem}.json"): named[name] for name, stem in file_stems(named).items()
    }
    for path, instance in targets.items():
        if path.is_file() and load_instance(path).digest != instance.digest:
            raise InputError(f"{path}: holds a different instance; remove it or give another --out")
    for path, instance in targets.items():
        save(instance, path)
    return [*targets]
