"""The failures that are not bugs: bad input, and a solver that is not there or gives up."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager


class InputError(ValueError):
    """Something the user gave cannot be used. The message names the cause and the cure."""


class UnavailableError(RuntimeError):
    """A solver or its licence is missing. The message says how to get it."""


class RefusalError(RuntimeError):
    """An outside solver gave up on an option or a model. A traceback would add nothing."""


@contextmanager
def setting(solver: str, options: Mapping[str, object]) -> Iterator[None]:
    """Name the user's options in any error inside, since few solvers do."""
    try:
        yield
    except Exception as error:
        if not options:
            raise
        given = ", ".join(f"{name}={value}" for name, value in options.items())
        raise RefusalError(f"{solver} refuses {given}: {error}") from None


@contextmanager
def naming(source: object) -> Iterator[None]:
    """Put the name of a file in front of any InputError raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
