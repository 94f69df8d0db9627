"""Writing files whole or not at all, under names that cannot leave their folder."""

import errno
import gzip
import hashlib
import json
import os
import re
import secrets
import shutil
import sys
import tempfile
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import InputError

StrPath = str | os.PathLike[str]


@contextmanager
def replacing(path: StrPath) -> Iterator[Path]:
    """Yield a scratch path with the same suffix, which takes the place of `path` on success.

    A file keeps its mode. A stream is added to, and never replaced.
    """
    with _naming_failure(path), (_sending if is_stream(path) else _renaming)(path) as scratch:
        yield scratch


def require_writable(path: StrPath) -> None:
    """Refuse now what could not be written after the work. It leaves nothing behind."""
    with _naming_failure(path):
        target = Path(os.path.realpath(path))
        with suppress(FileNotFoundError):
            target.stat()  # which fails if the name is too long, or leads through a file
        if target.is_dir():
            raise OSError(errno.EISDIR, os.strerror(errno.EISDIR))
        if _descriptor(path) is None and target.exists() and not os.access(target, os.W_OK):
            raise OSError(errno.EACCES, os.strerror(errno.EACCES))
        if not is_stream(path):
            folder = next(each for each in target.parents if each.exists())
            with tempfile.TemporaryFile(buffering=0, dir=folder) as trial:
                trial.write(b"\n")  # a full disk still takes an empty file


def is_stream(path: StrPath) -> bool:
    """Whether it is a device, a pipe, or an open file such as that behind /dev/stdout."""
    given = Path(path)
    is_special = given.exists() and not (given.is_file() or given.is_dir())
    return is_special or _descriptor(path) is not None


def _descriptor(path: StrPath) -> int | None:
    """Opening such a file again would lose its position, and so overwrite a log."""
    numbered = re.fullmatch(r"/(?:dev|proc/self)/fd/(\d{1,9})", os.fspath(path))
    for descriptor in [int(numbered[1])] if numbered else [1, 2]:
        with suppress(OSError):
            if os.path.samestat(Path(path).stat(), os.fstat(descriptor)):
                return descriptor
    return None


@contextmanager
def _renaming(path: StrPath) -> Iterator[Path]:
    target = Path(os.path.realpath(path))
    scratch = target.parent / f".{secrets.token_hex(6)}{target.suffix}"
    target.parent.mkdir(parents=True, exist_ok=True)
    try:
        if target.exists():
            scratch.touch(0o600)  # the old file may be private
        yield scratch
        with scratch.open("rb+") as file:
            os.fsync(file.fileno())
        with suppress(OSError):  # there is no old file, or the disk has no modes
            shutil.copymode(target, scratch)
        scratch.replace(target)
    finally:
        with suppress(OSError):
            scratch.unlink()


@contextmanager
def _sending(path: StrPath) -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder, f"scratch{Path(path).suffix}")
        yield scratch
        sys.stdout.flush()
        descriptor = _descriptor(path)
        with (
            Path(path).open("wb")
            if descriptor is None
            else os.fdopen(os.dup(descriptor), "wb") as out
        ):
            out.write(scratch.read_bytes())


@contextmanager
def _naming_failure(path: StrPath) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"{path}: cannot be written: {error.strerror or error}; choose another place"
        ) from None


def write_text(path: StrPath, text: str) -> None:
    """Write UTF-8 atomically, gzipped if the name ends in .gz."""
    data = text.encode()
    with replacing(path) as scratch:
        scratch.write_bytes(gzip.compress(data, mtime=0) if str(path).endswith(".gz") else data)


def write_json(path: StrPath, document: Any) -> None:
    """Write one line of JSON atomically."""
    write_text(path, to_json(document) + "\n")


def to_json(document: Any) -> str:
    """One line of JSON whose floats round-trip."""
    return json.dumps(document, default=_plain)


def file_stem(name: str, hashed: bool = False) -> str:
    """A file name for a user's text. A name that had to change gets a hash, to stay distinct."""
    safe = re.sub(r"[^\w.+-]+", "_", name).strip(".-")[:60]
    if safe == name and not hashed:
        return name
    return f"{safe}-{hashlib.sha256(name.encode(errors='replace')).hexdigest()[:8]}".lstrip("-")


def file_stems(names: Iterable[str]) -> dict[str, str]:
    """A file name for each text. They stay distinct on disks that ignore case, as macOS's do."""
    folded = {name: unicodedata.normalize("NFD", file_stem(name)).casefold() for name in names}
    sharing = Counter(folded.values())
    return {name: file_stem(name, hashed=sharing[key] > 1) for name, key in folded.items()}


def _plain(value: object) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    raise InputError(f"a {type(value).__name__} cannot be stored in JSON; use lists and numbers")
