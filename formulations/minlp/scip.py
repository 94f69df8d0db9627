"""The `scip` and `scip-literal` methods: a model, handed to SCIP by Pyomo's `scip_direct`."""

import math
from functools import partial
from typing import Any

import pyomo.environ as pyo
from pyomo.common.timing import HierarchicalTimer
from pyomo.contrib.solver.solvers.scip.scip_direct import ScipDirect

from aircran import Limits, UnavailableError
from aircran.errors import setting
from aircran.method import GAP_REACHED, INTERRUPTED, ITERATION_LIMIT, TIME_LIMIT
from aircran.streams import silenced

from ..running.clock import Clock, Stopwatch
from ..running.interrupts import ctrl_c_is_ignored, in_main_thread
from . import literal_model, reduced_model
from .running import Options, Outcome, Solver, fixed_method, require_time

PUNCTUAL_LINKS = 100  # up to this many, it ends in time, and a fork would show in its timing
SETTINGS: dict[str, Any] = {
    "display/verblevel": 0,
    # The tolerance on nonlinear constraints is absolute, and at its default of 1e-6 SCIP accepts
    # points that are better than any design by more than the gap.
    "numerics/feastol": 1e-8,
    "constraints/nonlinear/tightenlpfeastol": False,
    "propagating/obbt/freq": 5,
    "separating/maxrounds": 2,
}
_STOPS = {
    "optimal": GAP_REACHED,
    "gaplimit": GAP_REACHED,
    "timelimit": TIME_LIMIT,
    "totalnodelimit": ITERATION_LIMIT,
    "userinterrupt": INTERRUPTED,
}


class _Translator(ScipDirect):  # type: ignore[misc]
    """`scip_direct` without its `solve`, which starts from the integers alone and holds the GIL."""

    def __init__(self, clock: Clock) -> None:
        super().__init__()
        self._clock = clock

    def _add_constraint(self, constraint: Any) -> None:
        require_time(self._clock)
        super()._add_constraint(constraint)

    def translate(self, model: Any) -> tuple[Any, Any]:
        """SCIP's model with the whole starting point, and what loads its solutions."""
        config = self.config(value={"timer": HierarchicalTimer()})
        scip, loader, _ = self._create_solver_model(model, config)
        start = scip.createSol()
        for variable, twin in self._pyomo_var_to_solver_var_map.items():
            start[twin] = variable.value
        start[self._obj_var] = pyo.value(self._objective)
        scip.addSol(start)
        return scip, loader


def _solve(options: Options, model: Any, gap: float, limits: Limits, clock: Clock) -> Outcome:
    scip, loader = _Translator(clock).translate(model)
    scip.setParams(SETTINGS)
    # SCIP divides by the bound where we divide by the design, which errs on the safe side.
    scip.setParam("limits/gap", gap)
    scip.setParam("limits/totalnodes", limits.iterations or -1)
    # Python cannot see Ctrl-C while SCIP runs, so SCIP takes it wherever this thread would.
    scip.setParam("misc/catchctrlc", in_main_thread() and not ctrl_c_is_ignored())
    with setting("SCIP", options):
        scip.setParams(options)
    began, in_solver = clock.elapsed(), Stopwatch()
    with silenced(), in_solver:  # its LP solver warns at any verbosity
        scip.setParam("limits/time", min(clock.remaining(), 1e9))
        scip.optimizeNogil()
    if loader.get_number_of_solutions():
        loader.load_vars()
    bound, status = scip.getDualbound(), scip.getStatus()
    return Outcome(
        math.nan if scip.isInfinity(abs(bound)) else bound,
        scip.getNNodes(),
        _STOPS.get(status, f"SCIP: {status}"),
        began,
        in_solver.seconds,
    )


def _require() -> None:
    if not ScipDirect().available():
        raise UnavailableError("SCIP is missing; install the package pyscipopt, 5.5 or newer")


def scip_solver(options: Options) -> Solver:
    return Solver("SCIP", partial(_solve, options), _require, PUNCTUAL_LINKS)


_SCIP = scip_solver({})
REDUCED = fixed_method(_SCIP, reduced_model, "the reduced model in Pyomo, solved by SCIP")
LITERAL = fixed_method(_SCIP, literal_model, "the problem as the paper states it, solved by SCIP")
