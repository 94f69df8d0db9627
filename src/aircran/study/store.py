"""A study's SQLite file.

`runs` keeps every result ever finished, under a key made of all that decides it. `plan` says which
key was last asked for under each instance name, method and seed, and so what a report shows.
"""

import json
import sqlite3
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from filelock import FileLock, Timeout

from ..errors import InputError
from ..instance import Instance
from ..io.native.documents import instance_document, instance_from
from ..io.writing import StrPath, to_json
from .task import Outcome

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


class Entry(NamedTuple):
    """A line of the plan, for some instance."""

    method: str
    seed: int
    key: str
    limits: str


class Store:
    def __init__(self, connection: sqlite3.Connection) -> None:
        self._db = connection

    def plan(self, instance: Instance, suite: str, entries: Iterable[Entry]) -> None:
        """Ask for runs. What was asked of another instance under this name is withdrawn."""
        name, digest = instance.name, instance.digest
        self._db.execute(
            "INSERT OR IGNORE INTO instances VALUES (?, ?, ?)",
            (name, digest, to_json(instance_document(instance))),
        )
        self._db.execute("DELETE FROM plan WHERE instance = ? AND digest != ?", (name, digest))
        self._db.executemany(
            "INSERT INTO plan VALUES (?, ?, ?, ?, ?, ?, ?) "
            "ON CONFLICT (instance, method, seed) DO UPDATE "
            "SET suite = excluded.suite, key = excluded.key, limits = excluded.limits",
            ((name, e.method, e.seed, digest, suite, e.key, e.limits) for e in entries),
        )

    def record(self, outcome: Outcome) -> None:
        self._db.execute(
            "INSERT OR IGNORE INTO provenance (document) VALUES (?)", (outcome.provenance,)
        )
        self._db.execute(
            "INSERT OR REPLACE INTO runs (key, status, solution, provenance) "
            "SELECT ?, ?, ?, id FROM provenance WHERE document = ?",
            outcome,
        )

    def commit(self) -> None:
        self._db.commit()

    def status(self, key: str) -> str | None:
        row = self._db.execute("SELECT status FROM runs WHERE key = ?", (key,)).fetchone()
        return row[0] if row else None

    def was_run(self, name: str, method: str) -> bool:
        """Whether the plan has this method on this instance, other than as a scored file."""
        query = "SELECT 1 FROM plan WHERE instance = ? AND method = ? AND limits != '{}'"
        return self._db.execute(query, (name, method)).fetchone() is not None

    def instance(self, name: str) -> tuple[Instance, str] | None:
        """The instance now planned under a name, and its suite."""
        row = self._db.execute(
            "SELECT document, suite FROM plan JOIN instances "
            "ON name = instance AND instances.digest = plan.digest WHERE instance = ? LIMIT 1",
            (name,),
        ).fetchone()
        return (instance_from(json.loads(row[0])), row[1]) if row else None

    def hidden(self) -> dict[str, int]:
        """How many finished runs are of an instance whose name now stands for another, by name."""
        query = "SELECT name, digest FROM instances EXCEPT SELECT instance, digest FROM plan"
        if not (replaced := set(self._db.execute(query))):
            return {}
        documents = (json.loads(text) for (text,) in self._db.execute("SELECT solution FROM runs"))
        made_on = ((each["instance"], each.get("instance_hash")) for each in documents)
        return dict(Counter(name for name, digest in made_on if (name, digest) in replaced))

    def planned_runs(self) -> list[Any]:
        """Instance, seed, limits, solution and provenance; the last two are None if unfinished."""
        return self._db.execute(
            "SELECT instance, seed, limits, solution, document FROM plan "
            "LEFT JOIN runs USING (key) "
            "LEFT JOIN provenance ON provenance.id = runs.provenance ORDER BY plan.rowid"
        ).fetchall()


@contextmanager
def writing(folder: StrPath) -> Iterator[Store]:
    """Open or create a store, as its only writer."""
    with ExitStack() as stack:
        try:
            Path(folder).mkdir(parents=True, exist_ok=True)
            stack.enter_context(FileLock(Path(folder, "results.lock"), timeout=0))
        except Timeout:
            raise InputError(
                f"{folder}: another aircran is writing here; wait for it, or use another folder"
            ) from None
        except OSError as error:
            raise InputError(
                f"{folder}: cannot be written: {error.strerror}; choose another folder"
            ) from None
        yield stack.enter_context(_opened(Path(folder, FILE_NAME), create=True))


@contextmanager
def reading(folder: StrPath) -> Iterator[Store]:
    path = Path(folder, FILE_NAME)
    if not path.is_file():
        raise InputError(f"{folder}: holds no {FILE_NAME}; make a study there with `aircran run`")
    with _opened(path, create=False) as store:
        yield store


@contextmanager
def _opened(path: Path, create: bool) -> Iterator[Store]:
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
            yield Store(db)
    except sqlite3.DatabaseError as error:
        if error.sqlite_errorname.startswith(("SQLITE_FULL", "SQLITE_IOERR")):
            raise InputError(
                f"{path}: the disk is full or failing ({error}); finished runs are kept, so free "
                "some space and run the same command again"
            ) from None
        raise InputError(f"{path}: {error}; check the file, or use another folder") from None
