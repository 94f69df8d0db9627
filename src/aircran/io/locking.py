"""A lock between processes that ends with its holder, however that ends."""

import sqlite3
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

POLL_SECONDS = 0.05


@contextmanager
def locked(path: Path, patience: float) -> Iterator[None]:
    """Raises TimeoutError after `patience` seconds, and OSError if the file cannot be locked.

    The lock is SQLite's, on an empty database. So it works wherever a study's store does, also on
    network disks without `flock`, and a killed job leaves nothing that another host must break.
    """
    deadline = time.monotonic() + patience
    while (db := _try_to_lock(path)) is None:
        if time.monotonic() >= deadline:
            raise TimeoutError(f"{path} is locked by another process")
        time.sleep(POLL_SECONDS)  # SQLite's own waiting is deaf to Ctrl-C
    with closing(db):
        yield


def _try_to_lock(path: Path) -> sqlite3.Connection | None:
    db = None
    try:
        db = sqlite3.connect(path, timeout=0)
        db.executescript("PRAGMA journal_mode = OFF; BEGIN IMMEDIATE")
    except sqlite3.Error as error:
        if db:
            db.close()
        if error.sqlite_errorname.startswith("SQLITE_BUSY"):
            return None
        no_locks = error.sqlite_errorname.endswith("LOCK")
        raise OSError("its disk has no locks" if no_locks else f"{path.name}: {error}") from None
    return db
