"""A study's SQLite file: its tables, its lock, and what to say when it cannot be used."""

import json
import sqlite3
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

from ..errors import InputError
from ..io.locking import locked
from ..io.writing import StrPath

FILE_NAME = "results.sqlite"
VERSION = 1
APPLICATION_ID = int.from_bytes(b"AirC")

_SCHEMA = f"""
BEGIN;
CREATE TABLE instances (name TEXT, digest TEXT, document TEXT, PRIMARY KEY (name, digest));
CREATE TABLE plan (
    instance TEXT, method TEXT, seed INTEGER, digest TEXT, suite TEXT, key TEXT, limits TEXT,
    PRIMARY KEY (instance, method, seed));
CREATE TABLE provenance (id INTEGER PRIMARY KEY, document TEXT UNIQUE);
CREATE TABLE runs (
    key TEXT PRIMARY KEY, status TEXT, provenance INTEGER REFERENCES provenance,
    finished TEXT DEFAULT CURRENT_TIMESTAMP, solution TEXT);
PRAGMA application_id = {APPLICATION_ID};
PRAGMA user_version = {VERSION};
COMMIT;
"""
# A store may lack this table, and have its certificates inside the solutions.
_CERTIFICATES = "CREATE TABLE IF NOT EXISTS certificates (sha256 TEXT PRIMARY KEY, document TEXT)"
# The instances of the command that is running, in order.
_ASKED = "CREATE TEMP TABLE asked (name TEXT PRIMARY KEY, digest TEXT)"


@contextmanager
def open_to_write(folder: StrPath) -> Iterator[sqlite3.Connection]:
    """Open or create a store, as its only writer."""
    with ExitStack() as stack:
        try:
            Path(folder).mkdir(parents=True, exist_ok=True)
            stack.enter_context(locked(Path(folder, "writer.lock"), patience=0))
        except TimeoutError:
            raise InputError(
                f"{folder}: another aircran is writing here; wait for it, or use another folder"
            ) from None
        except OSError as error:
            raise InputError(
                f"{folder}: cannot be written: {error.strerror or error}; choose another folder"
            ) from None
        yield stack.enter_context(_opened(Path(folder, FILE_NAME), create=True))


@contextmanager
def open_to_read(folder: StrPath) -> Iterator[sqlite3.Connection]:
    path = Path(folder, FILE_NAME)
    if not path.is_file():
        raise InputError(f"{folder}: holds no {FILE_NAME}; make a study there with `aircran run`")
    with _opened(path, create=False) as db:
        yield db


@contextmanager
def _opened(path: Path, create: bool) -> Iterator[sqlite3.Connection]:
    try:
        # A rollback journal, since a write-ahead log does not work on a cluster's network disks.
        with closing(sqlite3.connect(path, timeout=60)) as db:
            db.execute("PRAGMA synchronous = NORMAL")
            if create and not db.execute("SELECT * FROM sqlite_master").fetchone():
                db.executescript(_SCHEMA)
            if db.execute("PRAGMA application_id").fetchone()[0] != APPLICATION_ID:
                raise InputError(f"{path}: not a store of aircran results; use another folder")
            if (version := db.execute("PRAGMA user_version").fetchone()[0]) > VERSION:
                raise InputError(
                    f"{path}: its version is {version}, newer than the {VERSION} that this "
                    "release reads; upgrade aircran"
                )
            if create:
                db.execute(_CERTIFICATES)
                db.execute(_ASKED)
            yield db
    except (sqlite3.DatabaseError, UnicodeDecodeError, json.JSONDecodeError) as error:
        if not (code := getattr(error, "sqlite_errorname", None)):  # Python's own, about its text
            raise InputError(
                f"{path}: it is damaged; restore a copy, or use another folder"
            ) from None
        if code.endswith("LOCK"):
            raise InputError(f"{path}: its disk has no locks; copy it to another") from None
        if code.startswith(("SQLITE_FULL", "SQLITE_IOERR")):
            raise InputError(
                f"{path}: the disk is full or failing ({error}); finished runs are kept, so free "
                "some space and run the same command again"
            ) from None
        raise InputError(f"{path}: {error}; check the file, or use another folder") from None
