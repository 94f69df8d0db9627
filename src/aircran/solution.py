"""A design, and the record of how a method fared on an instance."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from .arrays import Complexes, Ints, complexes, ints
from .markup import one_line

Status = Literal["optimal", "feasible", "bound", "unknown", "unavailable", "error"]


@dataclass(frozen=True, eq=False)
class Design:
    """The decision variables, in physical units. Lists are accepted for the arrays.

    Device k sends `transmit[k]` times its symbol, antenna n is quantised with `bits[n]` bits on
    each of I and Q, and the estimate of the sum is `receive^H y`.
    """

    transmit: Complexes
    receive: Complexes
    bits: Ints

    def __post_init__(self) -> None:
        object.__setattr__(self, "transmit", complexes("transmit", self.transmit))
        object.__setattr__(self, "receive", complexes("receive", self.receive))
        object.__setattr__(self, "bits", ints("bits", self.bits))


class TracePoint(NamedTuple):
    """What a method had, by its own account, after some iterations or nodes."""

    iteration: int
    seconds: float
    mse: float | None
    lower_bound: float | None = None


@dataclass(frozen=True, eq=False, repr=False)
class Solution:
    """A method's answer.

    `seconds` includes `build_seconds`, the time spent building a model, and `solver_seconds`, the
    time that an outside solver reports for its own work.
    """

    instance: str
    method: str
    status: Status
    mse: float | None = None
    lower_bound: float | None = None
    design: Design | None = None
    seconds: float | None = None
    build_seconds: float | None = None
    iterations: int | None = None
    nodes: int | None = None
    stop: str | None = None
    message: str | None = None
    instance_hash: str | None = None
    certificate: Mapping[str, Any] | None = None
    trace: tuple[TracePoint, ...] = ()
    solver_seconds: float | None = None
    traceback: str | None = None  # of the exception that a method raised

    @property
    def gap(self) -> float | None:
        """(mse - lower bound) / mse, where there are both."""
        return relative_gap(self.mse, self.lower_bound)

    def __repr__(self) -> str:
        rows = (
            ("MSE", self.mse, "{:.6g}"),
            ("lower bound", self.lower_bound, "{:.6g}"),
            ("gap", self.gap, "{:.3%} (the design is at most this far from optimal)"),
            ("seconds", self.seconds, "{:.3g}"),
            ("iterations", self.iterations, "{:,}"),
            ("nodes", self.nodes, "{:,}"),
            ("stopped by", self.stop, "{}"),
            ("message", self.message, "{}"),
        )
        lines = [f"{self.instance}, {self.method}: {self.status}"]
        lines += [f"  {key:<12} {form.format(v)}" for key, v, form in rows if v is not None]
        return "\n".join(map(one_line, lines))


def relative_gap(mse: float | None, lower_bound: float | None) -> float | None:
    """The share of an MSE that its lower bound leaves unproved."""
    if not mse or lower_bound is None:
        return None
    return (mse - lower_bound) / mse


def within_gap(mse: float | None, lower_bound: float | None, wanted: float) -> bool:
    """Whether a bound proves an MSE optimal, to the wanted gap."""
    gap = relative_gap(mse, lower_bound)
    return gap is not None and gap <= wanted
