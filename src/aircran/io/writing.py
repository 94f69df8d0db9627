"""Writing files whole or not at all, under names that cannot leave their folder."""

import gzip
import hashlib
import json
import os
import re
import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import InputError

StrPath = str | os.PathLike[str]


@contextmanager
def replacing(path: StrPath) -> Iterator[Path]:
    """Yield a scratch path with the same suffix, which takes the place of `path` on success."""
    target = Path(os.path.realpath(path))
    scratch = target.parent / f".{secrets.token_hex(6)}{target.suffix}"
    try:
        if Path(path).exists() and not Path(path).is_file() and not target.is_dir():
            yield Path(path)  # a device or a pipe is written to, never replaced
            return
        target.parent.mkdir(parents=True, exist_ok=True)
        yield scratch
        with scratch.open("rb+") as file:
            os.fsync(file.fileno())
        scratch.replace(target)
    except OSError as error:
        raise InputError(
            f"{path}: cannot be written: {error.strerror or error}; choose another place"
        ) from None
    finally:
        with suppress(OSError):
            scratch.unlink()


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


def file_stem(name: str) -> str:
    """A file name for a user's text. A name that had to change gets a hash, to stay distinct."""
    safe = re.sub(r"[^\w.+-]+", "_", name).strip(".-")[:60]
    if safe == name:
        return name
    return f"{safe}-{hashlib.sha256(name.encode(errors='replace')).hexdigest()[:8]}".lstrip("-")


def _plain(value: object) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    raise InputError(f"a {type(value).__name__} cannot be stored in JSON; use lists and numbers")
