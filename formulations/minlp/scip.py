"""The `scip` and `scip-literal` methods: a model, solved through Pyomo's `scip_direct`."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import pyomo.environ as pyo
from pyomo.contrib.solver.solvers.scip.scip_direct import ScipDirect

from aircran import Answer, Design, Instance, Limits, UnavailableError
from aircran.method import GAP_REACHED, INTERRUPTED, ITERATION_LIMIT, TIME_LIMIT

from ..builtin import builtin
from ..clock import Clock
from ..kernels.blocks import best_transmit, point_at
from ..kernels.problem import Point, Problem, scale, to_design
from ..paper.algorithm import alternate
from ..paper.closed_form import closed_form_steps
from . import literal_model, reduced_model
from .common import receiver_and_bits

ALLOWANCE = 2e-6  # taken off SCIP's bound, relative to U, since SCIP works to tolerances
BUILD_SECONDS_PER_LINK = 1e-4  # generous; Pyomo cannot be stopped while it builds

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


class _WarmScip(ScipDirect):  # type: ignore[misc]
    """`scip_direct` with a whole starting point, where Pyomo passes on the integers alone."""

    def __init__(self, clock: Clock) -> None:
        super().__init__()
        self._clock, self.built_at = clock, 0.0

    def _mipstart(self) -> None:
        scip, solution = self._solver_model, self._solver_model.createSol()
        for variable, twin in self._pyomo_var_to_solver_var_map.items():
            solution[twin] = variable.value
        solution[self._obj_var] = pyo.value(self._objective)
        scip.addSol(solution)
        # This is the last call before SCIP starts, so the translation's time is known.
        self.built_at = self._clock.elapsed()
        scip.setParam("limits/time", min(self._clock.remaining(), 1e9))

    def status(self) -> str:
        """SCIP's own word: Pyomo reports a gap limit as optimal, and loses other reasons."""
        return str(self._solver_model.getStatus())


def _run(
    build: Callable[[Instance, Design], Any], instance: Instance, limits: Limits, clock: Clock
) -> Answer:
    problem = scale(instance)
    best = alternate(problem, closed_form_steps(problem, clock), clock.share(0.1))[0]
    if BUILD_SECONDS_PER_LINK * problem.g.size > clock.remaining():
        return Answer(to_design(instance, best), stop="too little time to build the model")
    began = clock.elapsed()
    model, solver = build(instance, to_design(instance, best)), _WarmScip(clock)
    results = solver.solve(
        model,
        # SCIP divides by the bound where we divide by the design, which errs on the safe side.
        rel_gap=max(0.9 * limits.gap - 2 * ALLOWANCE, 0.0),
        warmstart_discrete_vars=True,
        load_solutions=False,
        raise_exception_on_nonoptimal_result=False,
        solver_options=SETTINGS | {"limits/totalnodes": limits.iterations or -1},
    )
    if results.solution_loader.get_number_of_solutions():
        results.solution_loader.load_vars()
        best = min(best, _repaired(problem, model), key=lambda point: point.mse)
    dual = results.objective_bound
    bound = max(dual - ALLOWANCE, 0.0) * model.mse_scale.value if math.isfinite(dual) else None
    stop = _STOPS.get(solver.status(), f"SCIP: {solver.status()}")
    if stop == GAP_REACHED and (bound or 0.0) < best.mse * (1 - limits.gap):
        stop = "SCIP's tolerances"  # it is content with a point that is not quite a design
    return Answer(
        to_design(instance, best),
        bound,
        build_seconds=solver.built_at - began,
        nodes=results.extra_info["NNodes"],
        stop=stop,
    )


def _repaired(problem: Problem, model: Any) -> Point:
    """SCIP's receiver and bits, with the closed forms for the rest: feasible, and no worse."""
    m, bits = receiver_and_bits(model)
    return point_at(problem, best_transmit(problem.g, problem.gamma, m, bits), bits)


def _require() -> None:
    if not ScipDirect().available():
        raise UnavailableError("SCIP is missing; install the package pyscipopt, 5.5 or newer")


REDUCED = builtin(
    partial(_run, reduced_model), "the reduced model in Pyomo, solved by SCIP", _require
)
LITERAL = builtin(
    partial(_run, literal_model), "the problem as the paper states it, solved by SCIP", _require
)
