"""The files that a method reads, such as its weights."""

import hashlib
import os
from pathlib import Path

NAMED: dict[Path, str | None] = {}  # with the hash that each had when this process first named it


def depends_on(path: str | os.PathLike[str]) -> Path:
    """Name a file or a folder that a method reads, and get its absolute path.

    A study does not reuse the method's runs once that file has changed.
    """
    if (found := Path(path).resolve()) not in NAMED:
        NAMED[found] = hash_of(found)
    return found


def hash_of(path: Path) -> str | None:
    """Of a file, or of all the files in a folder. It is None for what cannot be read."""
    try:
        if path.is_dir():
            inside = sorted(each for each in path.rglob("*") if each.is_file())
            listing = [(each.relative_to(path).as_posix(), hash_of(each)) for each in inside]
            return hashlib.sha256(ascii(listing).encode()).hexdigest()
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return None
