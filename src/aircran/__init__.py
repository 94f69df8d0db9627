"""Benchmark suite for over-the-air computation in a cloud radio access network.

    import aircran

    instance = aircran.load("paper-c4-1")  # or generate(...), or from_channel(...)
    solution = aircran.solve(instance)  # a checked design, and a lower bound on the MSE
    print(solution.mse, solution.gap)

`aircran.study` runs many methods on many instances, `aircran.report` ranks them,
`aircran.experiments` sweeps a parameter, `aircran.channels` imports channel files, and
`aircran.datasets` serves methods that learn. docs/api.md lists the whole public API.
"""

from .channels.from_array import from_channel
from .checker import Verdict
from .errors import InputError, UnavailableError
from .gap_split import GapSplit, split_gap
from .instance import Instance
from .io.models import export_model
from .io.native import load_solution, save
from .library.catalog import load
from .library.checking import check
from .library.records import best_known
from .method import Answer, Limits, Method
from .registry import depends_on, method_names
from .scenario import Scenario, generate
from .simulation import Simulation, simulate
from .solution import Design, Solution, TracePoint
from .solving import solve

__all__ = [
    "Answer",
    "Design",
    "GapSplit",
    "InputError",
    "Instance",
    "Limits",
    "Method",
    "Scenario",
    "Simulation",
    "Solution",
    "TracePoint",
    "UnavailableError",
    "Verdict",
    "best_known",
    "check",
    "depends_on",
    "export_model",
    "from_channel",
    "generate",
    "load",
    "load_solution",
    "method_names",
    "save",
    "simulate",
    "solve",
    "split_gap",
]
