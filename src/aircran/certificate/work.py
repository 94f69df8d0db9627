"""The limits on how much work and memory a certificate may ask of a check."""

from ..errors import InputError
from ..progress import progress

DEFAULT_STEPS = 2e9  # a step is about the work of one partial allocation, or 0.1 microseconds
DEFAULT_BYTES = 8e8  # admits the largest tree that a prover grows


class TooMuchWorkError(InputError):
    """The certificate may be sound, but it was not checked."""


class Work:
    """Counts steps and bytes. `limit` is a multiple of the default limits, and may be infinite."""

    def __init__(self, limit: float) -> None:
        self._limit, self._done, self._expected, self._held = limit, 0.0, 1.0, 0.0

    def expect(self, steps: float) -> None:
        """Refuse at once what is known to need too many."""
        self._expected = max(steps, 1.0)
        self._require(steps / DEFAULT_STEPS, "work")

    def spend(self, steps: float) -> None:
        self._done += steps
        self._require(self._done / DEFAULT_STEPS, "work")
        progress(f"checking the certificate: {min(self._done / self._expected, 0.99):.0%}")

    def hold(self, size: float) -> None:
        """Call it with the bytes of whatever grows with the certificate, before building that."""
        self._held += size
        self._require(self._held / DEFAULT_BYTES, "memory")

    def _require(self, multiple: float, what: str) -> None:
        if not multiple <= self._limit:
            raise TooMuchWorkError(
                f"checking it takes at least {multiple:.2g} times the default limit on {what}, "
                f"and the limit is {self._limit:g}; raise it with --work-limit"
            )
