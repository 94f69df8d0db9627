"""The two failures that are not bugs: bad input, and a solver that is not there."""

from collections.abc import Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """Something the user gave cannot be used. The message names the cause and the cure."""


class UnavailableError(RuntimeError):
    """A solver or its licence is missing. The message says how to get it."""


@contextmanager
def naming(source: object) -> Iterator[None]:
    """Put the name of a file in front of any InputError raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
