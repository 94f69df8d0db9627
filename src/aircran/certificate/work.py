"""The limit on how much work a certificate may ask of a check."""

from ..errors import InputError
from ..progress import progress

DEFAULT_STEPS = 2e9  # a step is about the work of one partial allocation, or 0.1 microseconds


class TooMuchWorkError(InputError):
    """The certificate may be sound, but it was not checked."""


class Work:
    """Counts steps. `limit` is a multiple of the default limit, and may be infinite."""

    def __init__(self, limit: float) -> None:
        self._limit, self._done, self._expected = limit, 0.0, 1.0

    def expect(self, steps: float) -> None:
        """Refuse at once what is known to need too many."""
        self._expected = max(steps, 1.0)
        self._require(steps)

    def spend(self, steps: float) -> None:
        self._done += steps
        self._require(self._done)
        progress(f"checking the certificate: {min(self._done / self._expected, 0.99):.0%}")

    def _require(self, steps: float) -> None:
        if not steps <= self._limit * DEFAULT_STEPS:
            raise TooMuchWorkError(
                f"checking it takes at least {steps / DEFAULT_STEPS:.2g} times the default limit "
                f"on work, and the limit is {self._limit:g}; raise it with --work-limit"
            )
