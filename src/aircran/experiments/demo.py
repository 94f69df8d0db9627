"""A small study that shows every kind of method, each on instances that it can finish."""

from typing import Any, NamedTuple

from ..io.writing import StrPath
from ..method import Limits
from ..study import Tally, run_study

_TINY = ("tiny-k2-r2-m2-c2-1", "tiny-k2-r2-m2-c3-1", "tiny-k2-r2-m2-c4-1", "tiny-k3-r2-m1-c3")
_SMALL = (*_TINY, "small-k6-r2-m2-c3")
_QUICK = (*_SMALL, "paper-c2-2")  # Algorithm 1 converges on each within about 500 steps
_ALL = (*_QUICK, "paper-c4-1")
_BACK_ENDS = ("paper-clarabel", "paper-ecos", "paper-scs", "paper-mosek", "paper-highs")
TO_THE_END = 120.0  # seconds; far more than these runs need, so that none is cut off


class Part(NamedTuple):
    title: str
    instances: tuple[str, ...]
    methods: tuple[str, ...]
    time_limit: float


PARTS = (
    Part("the paper's two schemes", _ALL, ("paper", "equal-bits"), TO_THE_END),
    Part("the best design and bound in 5 s", _ALL, ("auto",), 5.0),
    Part("Algorithm 1 through each solver, to convergence", _QUICK, _BACK_ENDS, TO_THE_END),
    Part("the exact solvers, until they close the gap", _TINY, ("scip", "bnb"), TO_THE_END),
)


def run_part(part: Part, out: StrPath, **study_options: Any) -> Tally:
    return run_study(part.instances, part.methods, out, Limits(part.time_limit), **study_options)
