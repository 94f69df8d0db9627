"""Instances and solutions on disk."""

from pathlib import Path

from ..errors import naming
from ..instance import Instance
from ..solution import Solution
from .documents import instance_document, instance_from, solution_document, solution_from
from .reading import read_json
from .writing import StrPath, write_json


def load_instance(path: StrPath) -> Instance:
    """Read an instance file. One without a name takes the file's."""
    with naming(path):
        return instance_from(read_json(path), default_name=Path(path).stem)


def load_solution(path: StrPath) -> Solution:
    """Read a solution file. What it states is not believed until `check` has seen it."""
    with naming(path):
        return solution_from(read_json(path))


def save(item: Instance | Solution, path: StrPath) -> None:
    """Write an instance or a solution as JSON, gzipped if the name ends in .gz."""
    document = instance_document(item) if isinstance(item, Instance) else solution_document(item)
    write_json(path, document)
