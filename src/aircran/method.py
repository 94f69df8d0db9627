"""The contract between the referee and a method."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, Any

from .arrays import number, whole
from .errors import InputError
from .instance import Instance
from .solution import CLOSED_GAP, Design, TracePoint

DEFAULT_TIME_LIMIT = 10.0
DEFAULT_GAP = CLOSED_GAP

# Why a method stopped. Others may give reasons of their own.
CONVERGED = "converged"
GAP_REACHED = "gap reached"
TIME_LIMIT = "time limit"
ITERATION_LIMIT = "iteration limit"
INTERRUPTED = "interrupted"

# For an option that counts something. It is refused before any run unless it is in this range.
Count = Annotated[int, range(1, 2**63)]


@dataclass(frozen=True)
class Limits:
    """What a method may spend: seconds (may be infinite), iterations or nodes, and threads."""

    time_limit: float = DEFAULT_TIME_LIMIT
    gap: float = DEFAULT_GAP
    seed: int = 0
    iterations: int | None = None
    threads: int = 1

    def __post_init__(self) -> None:
        if self.time_limit != math.inf and number("the time limit", self.time_limit) <= 0:
            raise InputError(f"the time limit is {self.time_limit:g}; give positive seconds")
        if not 0 <= number("the gap", self.gap) < 1:
            raise InputError(f"the gap is {self.gap:g}; give a fraction from 0 to under 1")
        object.__setattr__(self, "time_limit", float(self.time_limit))
        object.__setattr__(self, "gap", float(self.gap))
        object.__setattr__(self, "seed", whole("the seed", self.seed, 0))
        object.__setattr__(self, "threads", whole("the number of threads", self.threads, 1))
        if self.iterations is not None:
            object.__setattr__(self, "iterations", whole("iterations", self.iterations, 1))


@dataclass(frozen=True)
class Answer:
    """What a method found, before the checker has seen it. It states no MSE: the checker does."""

    design: Design | None = None
    lower_bound: float | None = None
    certificate: Mapping[str, Any] | None = None
    build_seconds: float = 0.0
    iterations: int | None = None
    nodes: int | None = None
    stop: str | None = None
    trace: Sequence[TracePoint] = ()
    solver_seconds: float | None = None  # inside the solver itself, without the modelling layer


@dataclass(frozen=True)
class Method:
    """A method with untimed set-up. One that needs none can be a plain function like `run`.

    `prepare` runs once in a process, for imports and compilation. `require` is quick, and raises
    UnavailableError if a solver or a licence is missing.
    """

    run: Callable[[Instance, Limits], Answer | Design]
    summary: str = ""
    prepare: Callable[[], object] | None = None
    require: Callable[[], object] | None = None
