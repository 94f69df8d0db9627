"""Whether stored runs still stand, and what a user should know about those that do."""

import json
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any

from .provenance import installed_version, provenance
from .sources import MethodSource
from .store import Store
from .user_code import edited_files

MAX_LISTED = 5


class Review:
    """Sorts the runs of a command into those to reuse and those to do.

    `outdated` has the keys of stored runs that must not count as finished any more.
    """

    def __init__(self, redo: set[str], fresh: bool) -> None:
        self.reused, self.outdated = 0, list[str]()
        self._redo, self._fresh = redo, fresh
        self._edited: dict[tuple[str, str], list[str]] = {}  # by provenance and the method's home
        self._edits = 0
        self._kept: Counter[tuple[str, bool]] = Counter()  # by provenance, and whether built in

    def examine(self, store: Store, runs: Iterable[tuple[MethodSource, str]]) -> None:
        for source, key in runs:
            stored = store.stored(key)
            if stored is None:
                continue
            if self._fresh or stored.interrupted:
                self.outdated.append(key)
            elif self._is_edited(stored.provenance, source):
                self.outdated.append(key)
                self._edits += 1
            elif stored.status not in self._redo:
                self.reused += 1
                self._kept[stored.provenance, source.is_built_in] += 1

    def notes(self) -> Iterator[str]:
        if self._edits:
            files = listed(name for names in self._edited.values() for name in names)
            yield f"{self._edits} runs were made again, since their files have changed: {files}"
        older, untracked, changes = 0, 0, list[str]()
        for (text, built_in), count in self._kept.items():
            made = json.loads(text)
            changes += (found := [*_changes(made)])
            older += count * bool(found)
            untracked += count * (not built_in and "code" not in made)
        if older:
            yield (
                f"{older} reused runs were made with other versions: {listed(changes)}; "
                "--fresh runs them again"
            )
        if untracked:
            yield (
                f"{untracked} reused runs have no record of the modules that they imported, so an "
                "edit there goes unseen; --fresh runs them again"
            )

    def _is_edited(self, made_with: str, source: MethodSource) -> bool:
        if (made_with, source.home) not in self._edited:
            code = json.loads(made_with).get("code", {})
            self._edited[made_with, source.home] = edited_files(code, source)
        return bool(self._edited[made_with, source.home])


def listed(items: Iterable[str]) -> str:
    distinct = [*dict.fromkeys(items)]
    more = len(distinct) - MAX_LISTED
    return ", ".join(distinct[:MAX_LISTED]) + (f" and {more} more" if more > 0 else "")


def _changes(made: dict[str, Any]) -> Iterator[str]:
    then = made.get("versions", {}) | made.get("code", {}).get("versions", {})
    for package, version in then.items():
        if version != (now := installed_version(package)):
            yield f"{package} {version} (now {now or 'not installed'})"
    commits = made.get("commit"), provenance()["commit"]
    if all(commits) and commits[0] != commits[1]:
        yield "aircran at commit {} (now {})".format(*commits)
