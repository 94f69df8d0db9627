"""The `gurobi` method: the reduced model, handed to Gurobi by Pyomo's `gurobi_direct_minlp`."""

import math
import time
from functools import partial
from typing import Any

from pyomo.contrib.solver.solvers.gurobi.gurobi_direct_minlp import GurobiMINLPWriter

from aircran import Limits, UnavailableError
from aircran.errors import setting
from aircran.method import GAP_REACHED, INTERRUPTED, ITERATION_LIMIT, TIME_LIMIT
from aircran.streams import silenced

from ..running.clock import Clock
from . import reduced_model
from .running import Options, Outcome, Solver, fixed_method, require_time

OLDEST = 12  # the first version that takes nonlinear expressions
POLL_SECONDS = 0.005
SETTINGS = {
    "OutputFlag": 0,
    "Threads": 1,  # as SCIP has
    # At the default of 1e-6 it stops at points that are better than any design, short of a proof.
    "FeasibilityTol": 1e-7,
}


class _Writer(GurobiMINLPWriter):  # type: ignore[misc]
    """Pyomo's writer, with a look at the clock before each constraint."""

    def __init__(self, clock: Clock) -> None:
        super().__init__()
        self._clock = clock

    def _create_gurobi_expression(self, *arguments: Any) -> Any:
        require_time(self._clock)
        return super()._create_gurobi_expression(*arguments)


def _solve(options: Options, model: Any, gap: float, limits: Limits, clock: Clock) -> Outcome:
    from gurobipy import GRB, GurobiError

    gurobi, twins, *_ = _Writer(clock).write(model)
    with gurobi:
        wanted = {"MIPGap": gap, "NodeLimit": limits.iterations or math.inf}
        with setting("Gurobi", options):
            for name, value in (SETTINGS | wanted | options).items():
                gurobi.setParam(name, value)
        for variable, twin in twins.items():
            twin.Start = variable.value
        began = clock.elapsed()
        try:
            _optimize(gurobi, clock)
        except GurobiError as error:
            if error.errno != GRB.Error.SIZE_LIMIT_EXCEEDED:
                raise
            raise UnavailableError(
                f"the model has {gurobi.NumVars} variables, too many for Gurobi's size-limited "
                "licence; get a full one (free for academic use) from gurobi.com"
            ) from None
        if gurobi.SolCount:
            for variable, twin in twins.items():
                variable.set_value(twin.X, skip_validation=True)
        stops = {
            GRB.OPTIMAL: GAP_REACHED,
            GRB.TIME_LIMIT: TIME_LIMIT,
            GRB.NODE_LIMIT: ITERATION_LIMIT,
            GRB.INTERRUPTED: INTERRUPTED,
        }
        # After any other end, such as numerical trouble, its bound is not to be trusted.
        bound = gurobi.ObjBound if gurobi.Status in stops else math.nan
        stop = stops.get(gurobi.Status, f"Gurobi: status {gurobi.Status}")
        return Outcome(bound, int(gurobi.NodeCount), stop, began, gurobi.Runtime)


def _optimize(gurobi: Any, clock: Clock) -> None:
    """In the background: `optimize` would take Ctrl-C even in a process that ignores it."""
    from gurobipy import GRB

    gurobi.setParam("TimeLimit", clock.remaining())
    gurobi.optimizeAsync()
    try:
        while gurobi.Status == GRB.INPROGRESS and not clock.interrupted():
            time.sleep(POLL_SECONDS)
    finally:
        gurobi.terminate()
        gurobi.sync()


def _require() -> None:
    how_to_get = "install the extra `gurobi` (proprietary; it comes with a size-limited licence)"
    try:
        import gurobipy
    except ImportError:
        raise UnavailableError(f"Gurobi is not installed; {how_to_get}") from None
    if gurobipy.GRB.VERSION_MAJOR < OLDEST:
        raise UnavailableError(f"Gurobi is older than version {OLDEST}; {how_to_get}")
    try:
        with silenced():  # its banner
            gurobipy.Model().dispose()  # starts the environment that Pyomo uses
    except gurobipy.GurobiError as error:
        raise UnavailableError(f"Gurobi has no valid licence: {error}") from None


def gurobi_solver(options: Options) -> Solver:
    return Solver("Gurobi", partial(_solve, options), _require)


GUROBI = fixed_method(
    gurobi_solver({}), reduced_model, "the reduced model in Pyomo, solved by Gurobi"
)
