"""The lines and columns that are left out, and how the user overrules that."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from ....errors import InputError

MAX_DOUBTS = 3  # in a row, after which the rest is taken for data


class Skips(NamedTuple):
    """All the lines and all the columns to leave out, from 1; None to decide from evidence."""

    lines: frozenset[int] | None = None
    columns: frozenset[int] | None = None


def parse_skips(what: str, places: str | Sequence[int] | None) -> frozenset[int] | None:
    """From a list, or from text such as `1,2,7` or `none`."""
    if places is None:
        return None
    words = places.split(",") if isinstance(places, str) else [*map(str, places)]
    words = [] if words == ["none"] else [word.strip() for word in words]
    if not all(word.isdecimal() and len(word) < 12 and int(word) for word in words):
        raise InputError(f"{what} is {places!r}; give numbers from 1, such as 1,2,7, or none")
    return frozenset(map(int, words))


@dataclass
class Skipped:
    """The decisions about lines, or those about columns."""

    what: str
    given: frozenset[int] | None
    sure: dict[int, str] = field(default_factory=dict)  # what each was taken for
    doubtful: dict[int, str] = field(default_factory=dict)  # what makes each suspect

    @property
    def flag(self) -> str:
        return f"--skip-{self.what}s"

    def skip(self, place: int, taken_for: str) -> None:
        self.sure[place] = taken_for

    def doubt(self, place: int, reason: str) -> None:
        self.doubtful[place] = reason

    def listed(self, *more: int) -> str:
        return ",".join(map(str, sorted({*self.sure, *more}))) or "none"

    def require_within(self, last: int) -> None:
        if self.given and max(self.given) > last:
            raise InputError(
                f"{self.flag} has {max(self.given)}, but the last {self.what} is {last}"
            )

    def settle(self) -> None:
        """Refuse to guess, unless the user has said what to skip."""
        if self.doubtful and self.given is None:
            raise InputError(
                f"{'; '.join(self._doubts())}. Give {self.flag} {self.listed(*self.doubtful)} to "
                f"leave that out, or {self.flag} {self.listed()} to read it as part of the channel"
            )

    def notes(self) -> Iterator[str]:
        for taken_for in dict.fromkeys(self.sure.values()):
            places = sorted(place for place, each in self.sure.items() if each == taken_for)
            subject = f"{self.what}s {{}} were" if len(places) > 1 else f"{self.what} {{}} was"
            yield f"{subject.format(', '.join(map(str, places)))} skipped as {taken_for}"
        yield from (f"{doubt}, and was read as part of the channel" for doubt in self._doubts())

    def _doubts(self) -> list[str]:
        return [f"{self.what} {place} {reason}" for place, reason in sorted(self.doubtful.items())]
