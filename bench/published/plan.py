"""The three studies behind the page. Together they take about 40 minutes of one core."""

from typing import NamedTuple

from aircran import Limits, method_names

GENERAL_SOLVERS = ("scip", "scip-literal")
UNPUBLISHABLE = ("gurobi",)  # its licence forbids publishing benchmark results
# docs/solvers.md compares the plain bound's solvers, and `pyomo` without options repeats `scip`.
ELSEWHERE = ("plain-", "pyomo")


class Part(NamedTuple):
    name: str  # of its folder and its figure
    sources: tuple[str, ...]
    methods: list[str]
    limits: Limits


def parts() -> list[Part]:
    """A method that is not named above joins the first, so a new one needs no entry here."""
    names = [name for name in method_names() if name not in UNPUBLISHABLE]
    names = [name for name in names if not name.startswith(ELSEWHERE)]
    back_ends = [name for name in names if name.startswith("paper-")]
    others = [name for name in names if name not in (*back_ends, *GENERAL_SOLVERS)]
    library = ("tiny", "small", "paper", "dense", "stress", "large", "field", "variants")
    return [
        Part("methods", library, others, Limits(2.0)),
        Part("exact", library[:2], ["bnb", *GENERAL_SOLVERS], Limits(10.0)),
        Part("back-ends", library[:3], ["paper", *back_ends], Limits(10.0, iterations=50)),
    ]
