"""A design, and the record of how a method fared on an instance."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from .arrays import Complexes, Ints, complexes, ints
from .markup import one_line

Status = Literal["optimal", "feasible", "bound", "unknown", "unavailable", "error"]
Worth = Literal["none", "verified", "claimed", "refuted"]  # of a stated lower bound
Standing = Literal["proved", "solved", "open"]

TOLERANCE = 1e-9  # relative, between a bound and an MSE or another bound
CLOSED_GAP = 1e-4  # within which a design is proved or solved, whatever gap a run was asked for
WORTH_IN_WORDS = {
    "none": "",
    "verified": "verified by its certificate",
    "claimed": "only claimed",
    "refuted": "refuted",
}


@dataclass(frozen=True, eq=False)
class Design:
    """The decision variables, in physical units. Lists are accepted for the arrays.

    Device k sends `transmit[k]` times its symbol, antenna n is quantised with `bits[n]` bits on
    each of I and Q, and the estimate of the sum is `receive^H y`. Where every fronthaul is
    unlimited, `bits` may be None.
    """

    transmit: Complexes
    receive: Complexes
    bits: Ints

    def __post_init__(self) -> None:
        object.__setattr__(self, "transmit", complexes("transmit", self.transmit))
        object.__setattr__(self, "receive", complexes("receive", self.receive))
        bits = [0] * len(self.receive) if self.bits is None else self.bits
        object.__setattr__(self, "bits", ints("bits", bits))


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
    time that an outside solver reports for its own work. `certified` is what the checker found the
    certificate to prove. It is never read from a solution file.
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
    certified: float | None = None

    @property
    def bound(self) -> Worth:
        """What the lower bound is worth. A failed run keeps one only to show that it is false."""
        if self.status == "error" and self.lower_bound is not None:
            return "refuted"
        return worth(self.lower_bound, self.certified)

    @property
    def gap(self) -> float | None:
        """(mse - lower bound) / mse, where there are both."""
        return relative_gap(self.mse, self.lower_bound)

    def __repr__(self) -> str:
        rows = (
            ("MSE", self.mse, "{:.6g}"),
            ("lower bound", self.lower_bound, f"{{:.6g}} ({WORTH_IN_WORDS[self.bound]})"),
            ("gap", gap_in_words(self.gap, self.bound), "{}"),
            ("seconds", self.seconds, "{:.3g}"),
            ("iterations", self.iterations, "{:,}"),
            ("nodes", self.nodes, "{:,}"),
            ("stopped by", self.stop, "{}"),
            ("message", self.message, "{}"),
        )
        lines = [f"{self.instance}, {self.method}: {self.status}"]
        lines += [f"  {key:<12} {form.format(v)}" for key, v, form in rows if v is not None]
        return "\n".join(map(one_line, lines))


def worth(lower_bound: float | None, certified: float | None) -> Worth:
    if lower_bound is None:
        return "none"
    verified = certified is not None and lower_bound <= certified * (1 + TOLERANCE)
    return "verified" if verified else "claimed"


def standing(gap: float | None, bound: Worth) -> Standing:
    """A closed gap is a proof only if its bound is verified."""
    if gap is None or not gap <= CLOSED_GAP or bound == "refuted":
        return "open"
    return "proved" if bound == "verified" else "solved"


def gap_in_words(gap: float | None, bound: Worth) -> str | None:
    if gap is None or bound == "refuted":
        return None
    meaning = {
        ("verified", "proved"): "the design is proved optimal",
        ("verified", "open"): "the design is at most this far from optimal",
        ("claimed", "solved"): "solved, if the claim holds",
        ("claimed", "open"): "if the claim holds",
    }
    return f"{gap:z.3%} ({meaning[bound, standing(gap, bound)]})"


def relative_gap(mse: float | None, lower_bound: float | None) -> float | None:
    """The share of an MSE that its lower bound leaves unproved."""
    if not mse or lower_bound is None:
        return None
    return (mse - lower_bound) / mse


def within_gap(mse: float | None, lower_bound: float | None, wanted: float) -> bool:
    """Whether a bound, verified or not, is within the wanted gap of an MSE."""
    gap = relative_gap(mse, lower_bound)
    return gap is not None and gap <= wanted
