"""Reading text and JSON however they were saved. Callers add the file's name to an error."""

import codecs
import gzip
import io
import json
import os
import zlib
from pathlib import Path
from typing import Any

from ..errors import InputError

MAX_FILE_BYTES = 256 * 2**20

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def read_bytes(path: str | os.PathLike[str]) -> bytes:
    """A file's content, unpacked if it is gzipped, up to the size limit."""
    too_large = InputError(f"larger than the limit of {MAX_FILE_BYTES >> 20} MB; use a smaller one")
    try:
        if Path(path).stat().st_size > MAX_FILE_BYTES:
            raise too_large
        with Path(path).open("rb") as file:
            data = file.read(MAX_FILE_BYTES + 1)
        if data.startswith(b"\x1f\x8b"):
            data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(MAX_FILE_BYTES + 1)
    except (EOFError, zlib.error, gzip.BadGzipFile):
        raise InputError("the gzip data is cut short or damaged; copy the file again") from None
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}; check the path") from None
    if len(data) > MAX_FILE_BYTES:
        raise too_large
    return data


def decode(data: bytes) -> str:
    """Text from UTF-8, UTF-16 or UTF-32, with or without a mark, or else from Windows-1252.

    A wrong guess of the code page can garble only a label: numbers are ASCII in all of them.
    """
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    encoding = marked or json.detect_encoding(data)
    try:
        return data.decode(encoding).lstrip("\ufeff")
    except UnicodeDecodeError:
        if marked is None:
            return data.decode("cp1252", errors="replace")
    raise InputError("not text in a known encoding, or cut short; save it as UTF-8")


def read_json(path: str | os.PathLike[str]) -> Any:
    """The JSON value in a file."""
    return parse_json(decode(read_bytes(path)))


def parse_json(text: str) -> Any:
    if not text.strip():
        raise InputError("the file is empty; it should hold a JSON object")
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        if error.msg == "Extra data":
            cure = "keep one JSON object in a file"
        elif text.lstrip().startswith("{") and text.count("{") > text.count("}"):
            cure = "the file looks truncated, so write or copy it again"
        else:
            cure = "correct it there (channel data in other formats goes through `aircran import`)"
        raise InputError(
            f"not valid JSON at line {error.lineno}, column {error.colno} ({error.msg}); {cure}"
        ) from None
    except RecursionError:
        raise InputError("the JSON is nested too deeply; the format needs 4 levels") from None
    except ValueError:
        raise InputError("the JSON holds a number with thousands of digits; shorten it") from None
