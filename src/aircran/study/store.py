"""What a study stores.

`runs` keeps every result ever finished, under a key made of all that decides it. `plan` says which
key was last asked for under each instance name, method's name and seed, and so what a report shows.
Certificates can be large, so a solution holds only the hash under which its own is kept.
"""

import hashlib
import itertools
import json
import sqlite3
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from ..errors import InputError
from ..instance import Instance
from ..io.native.documents import instance_document, instance_from
from ..io.writing import StrPath, to_json
from ..method import INTERRUPTED
from .database import FILE_NAME, open_to_read, open_to_write
from .task import Outcome

CERTIFICATE_KEY = "certificate_sha256"


class Entry(NamedTuple):
    """A line of the plan, for some instance."""

    method: str
    seed: int
    key: str
    limits: str


class Stored(NamedTuple):
    status: str
    provenance: str
    interrupted: bool  # earlier releases stored such runs


class Store:
    def __init__(self, connection: sqlite3.Connection, folder: StrPath) -> None:
        self._db, self.path = connection, Path(folder, FILE_NAME)

    def ask(self, instance: Instance) -> str | None:
        """List an instance for this command. If its name is taken, return the digest under it."""
        query = "SELECT digest FROM asked WHERE name = ?"
        if row := self._db.execute(query, (instance.name,)).fetchone():
            return str(row[0])
        self._db.execute("INSERT INTO asked VALUES (?, ?)", (instance.name, instance.digest))
        return None

    def asked(self) -> Iterator[tuple[str, str]]:
        """Their names and digests. No query stays open, since it would lock out readers."""
        query = "SELECT name, digest FROM asked WHERE rowid = ?"
        for place in itertools.count(1):
            if (row := self._db.execute(query, (place,)).fetchone()) is None:
                return
            yield row

    def plan(self, instance: Instance, suite: str, entries: Iterable[Entry]) -> int:
        """Ask for runs. One that was asked for under another label takes the new one.

        What was asked of another instance under this name is withdrawn. Returns how many of those
        runs had finished.
        """
        name, digest = named = instance.name, instance.digest
        query = "SELECT 1 FROM instances WHERE name = ? AND digest = ?"
        if not self._db.execute(query, named).fetchone():  # a large one takes seconds to spell out
            document = to_json(instance_document(instance))
            self._db.execute("INSERT INTO instances VALUES (?, ?, ?)", (*named, document))
        others = "instance = ? AND digest != ?"
        query = f"SELECT COUNT(*) FROM plan JOIN runs USING (key) WHERE {others}"
        hidden: int = self._db.execute(query, named).fetchone()[0]
        self._db.execute(f"DELETE FROM plan WHERE {others}", named)
        labels = dict(self._db.execute("SELECT key, method FROM plan WHERE instance = ?", (name,)))
        for entry in entries:
            if labels.get(entry.key, entry.method) != entry.method:
                self._db.execute(
                    "DELETE FROM plan WHERE instance = ? AND method = ? AND seed = ? AND key = ?",
                    (name, labels[entry.key], entry.seed, entry.key),
                )
            self._db.execute(
                "INSERT INTO plan VALUES (?, ?, ?, ?, ?, ?, ?) "
                "ON CONFLICT (instance, method, seed) DO UPDATE "
                "SET suite = excluded.suite, key = excluded.key, limits = excluded.limits",
                (name, entry.method, entry.seed, digest, suite, entry.key, entry.limits),
            )
        return hidden

    def record(self, outcome: Outcome) -> None:
        solution = outcome.solution
        if outcome.certificate is not None:
            sha256 = hashlib.sha256(outcome.certificate.encode()).hexdigest()
            self._db.execute(
                "INSERT OR IGNORE INTO certificates VALUES (?, ?)", (sha256, outcome.certificate)
            )
            solution = to_json(json.loads(solution) | {CERTIFICATE_KEY: sha256})
        self._db.execute(
            "INSERT OR IGNORE INTO provenance (document) VALUES (?)", (outcome.provenance,)
        )
        self._db.execute(
            "INSERT OR REPLACE INTO runs (key, status, solution, provenance) "
            "SELECT ?, ?, ?, id FROM provenance WHERE document = ?",
            (outcome.key, outcome.status, solution, outcome.provenance),
        )

    def set_aside(self, keys: Iterable[str]) -> None:
        """Make runs unfinished again. Their results stay, under keys that nothing asks for."""
        query = "UPDATE runs SET key = key || ' set aside ' || rowid WHERE key = ?"
        self._db.executemany(query, ((key,) for key in keys))

    def commit(self) -> None:
        self._db.commit()

    def stored(self, key: str) -> Stored | None:
        row = self._db.execute(
            "SELECT status, document, instr(solution, ?) > 0 FROM runs "
            "JOIN provenance ON provenance.id = runs.provenance WHERE key = ?",
            (f'"stop": "{INTERRUPTED}"', key),
        ).fetchone()
        return Stored(*row) if row else None

    def certificate(self, sha256: str) -> Any:
        query = "SELECT document FROM certificates WHERE sha256 = ?"
        if (row := self._db.execute(query, (sha256,)).fetchone()) is None:
            raise InputError("a certificate is missing from the store; run again with --fresh")
        return json.loads(row[0])

    def instance_names(self) -> list[str]:
        query = "SELECT instance FROM plan GROUP BY instance ORDER BY MIN(rowid)"
        return [name for (name,) in self._db.execute(query)]

    def status(self, key: str) -> str | None:
        row = self._db.execute("SELECT status FROM runs WHERE key = ?", (key,)).fetchone()
        return row[0] if row else None

    def solution(self, name: str, method: str, seed: int) -> Any:
        """The document of a planned run, or None if it is unfinished."""
        row = self._db.execute(
            "SELECT solution FROM plan JOIN runs USING (key) "
            "WHERE instance = ? AND method = ? AND seed = ?",
            (name, method, seed),
        ).fetchone()
        return json.loads(row[0]) if row else None

    def planned_certificate(self, name: str, method: str) -> Any:
        """Of a planned run with any seed, or None."""
        query = "SELECT seed FROM plan WHERE instance = ? AND method = ?"
        row = self._db.execute(query, (name, method)).fetchone()
        document = row and self.solution(name, method, row[0])
        sha256 = document and document.get("certificate_sha256")
        return self.certificate(sha256) if sha256 else None

    def failed(self) -> Iterator[tuple[str, Any]]:
        """The method's name and the document of each planned run that failed or was unavailable."""
        for method, text in self._db.execute(
            "SELECT method, solution FROM plan JOIN runs USING (key) "
            "WHERE status IN ('error', 'unavailable') ORDER BY plan.rowid"
        ):
            yield method, json.loads(text)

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
        """Instance, name, seed, limits, the solution or None, and its provenance or no text."""
        return self._db.execute(
            "SELECT instance, method, seed, IFNULL(limits, ''), solution, IFNULL(document, '') "
            "FROM plan LEFT JOIN runs USING (key) "
            "LEFT JOIN provenance ON provenance.id = runs.provenance ORDER BY plan.rowid"
        ).fetchall()


@contextmanager
def writing(folder: StrPath) -> Iterator[Store]:
    with open_to_write(folder) as db:
        yield Store(db, folder)


@contextmanager
def reading(folder: StrPath) -> Iterator[Store]:
    with open_to_read(folder) as db:
        yield Store(db, folder)
