"""The program through CVXPY, for each solver in the form that suits it and on one thread.

A solver's x is taken whatever its status, so it is read from the solver and not from CVXPY.
"""

import math
import warnings
from collections.abc import Callable
from typing import Any, NamedTuple

import cvxpy as cp
import numpy as np
from cvxpy.reductions.solvers.conic_solvers import clarabel_conif
from scipy import sparse

from aircran.arrays import Complexes, Floats
from aircran.errors import setting

from ...paper.mosek_solver import Mosek
from ...running.clock import Clock, Stopwatch
from .program import Program, real_outer

TOLERANCE = 1e-6  # the same for every solver
Settings = dict[str, Any]  # the user's, by the solver's own names


class Reply(NamedTuple):
    y: Floats | None  # x and then s
    status: str  # in the solver's words
    converged: bool
    iterations: int
    seconds: float  # inside the solver, its set-up included
    out_of_time: bool = False  # it was stopped since another iteration would not have fitted


def by_clarabel(program: Program, clock: Clock, most: int | None, own: Settings) -> Reply:
    import clarabel

    data = _stated(program, _real_inequality).get_problem_data(cp.CLARABEL)[0]
    settings = clarabel.DefaultSettings()
    ours = dict.fromkeys(("tol_gap_abs", "tol_gap_rel", "tol_feas"), TOLERANCE)
    ours |= {"verbose": False, "max_threads": 1, "max_iter": most or settings.max_iter}
    ours["iterative_refinement_enable"] = False  # it adds time here, and no accuracy
    with setting("Clarabel", own):
        for name, value in (ours | own).items():
            setattr(settings, name, value)
    cones, linear = clarabel_conif.dims_to_solver_cones(data["dims"]), (len(data["c"]),) * 2
    in_solver, left = Stopwatch(), clock.remaining()

    def next_would_overrun(_: object) -> bool:
        """Its own time limit would let it begin an iteration of many seconds."""
        nonlocal left
        before, left = left, clock.remaining()
        return left <= before - left

    with in_solver:
        solver = clarabel.DefaultSolver(
            sparse.csc_array(linear), data["c"], data["A"], data["b"], cones, settings
        )
        solver.set_termination_callback(next_would_overrun)
        answer = solver.solve()
    status = str(answer.status)
    solved, stopped = status == "Solved", status == "CallbackTerminated"
    return Reply(np.array(answer.x), status, solved, answer.iterations, in_solver.seconds, stopped)


def by_scs(program: Program, clock: Clock, most: int | None, own: Settings) -> Reply:
    """With SCS's cone of complex matrices, which is over twice as fast as that of real ones."""
    import scs

    data = _stated(program, _packed_inequality).get_problem_data(cp.SCS)[0]
    cones = {"l": data["dims"].nonneg, "q": data["dims"].soc[:-1], "cs": [len(program.columns)]}
    ours: Settings = {"eps_abs": TOLERANCE, "eps_rel": TOLERANCE, "linear_solver": "qdldl"}
    ours |= {"verbose": False} | ({"max_iters": most} if most else {})
    if (left := clock.remaining()) < math.inf:
        # Its limit leaves out its set-up, which takes less time than CVXPY just has.
        ours["time_limit_secs"] = max(left - clock.elapsed(), left / 2, 1e-3)
    in_solver = Stopwatch()
    with setting("SCS", own), in_solver:
        answer = scs.SCS({key: data[key] for key in "Abc"}, cones, **ours | own).solve()
    status, iterations = answer["info"]["status"], answer["info"]["iter"]
    solved, stopped = status == "solved", "time_limit" in status
    return Reply(answer["x"], status, solved, iterations, in_solver.seconds, stopped)


def by_mosek(program: Program, clock: Clock, most: int | None, own: Settings) -> Reply:
    """CVXPY gives MOSEK the dual, with one matrix variable and two equations for each device."""
    import mosek

    stated = _stated(program, _real_inequality)
    data, chain, inverse = stated.get_problem_data(cp.MOSEK, solver_opts={"accept_unknown": True})
    ours = {f"MSK_DPAR_INTPNT_CO_TOL_{of}": TOLERANCE for of in ("PFEAS", "DFEAS", "REL_GAP")}
    ours |= {"MSK_IPAR_NUM_THREADS": 1, "MSK_DPAR_OPTIMIZER_MAX_TIME": min(clock.remaining(), 1e9)}
    ours |= {"MSK_IPAR_INTPNT_MAX_ITERATIONS": most} if most else {}
    try:
        with warnings.catch_warnings(action="ignore"):  # they repeat the status
            options = {"mosek_params": ours | own, "accept_unknown": True}
            answer = chain.solve_via_data(stated, data, solver_opts=options)
            solution = chain.invert(answer, inverse)
    except mosek.Error:
        Mosek.require()  # says so if the licence is the cause
        raise
    y, counts = next(iter(solution.primal_vars.values()), None), solution.attr
    solved = solution.status == cp.OPTIMAL
    return Reply(y, solution.status, solved, counts["num_iters"], counts["solve_time"])


def _stated(program: Program, inequality: Callable[[Complexes, Any], Any]) -> Any:
    """It has a single variable, so that a solver's answer is that variable."""
    devices, p, q = len(program.unit), program.p, program.q
    y = cp.Variable(2 * devices)
    x, s = y[:devices], y[devices:]
    first, last = x - cp.multiply(q, s), 1 - cp.multiply(p, s)
    corner = cp.multiply(np.sqrt(p * q), s)
    blocks = cp.SOC(first + last, cp.vstack([first - last, 2 * corner]), axis=0)
    objective = cp.Maximize(program.weight / program.typical @ s)
    return cp.Problem(objective, [x >= 0, blocks, inequality(program.directions, x)])


def _real_inequality(directions: Complexes, x: Any) -> Any:
    order = 2 * directions.shape[1]
    terms = sparse.csr_array([real_outer(v).ravel() for v in directions]).T
    return np.eye(order) - cp.reshape(terms @ x, (order, order), order="C") >> 0


def _packed_inequality(directions: Complexes, x: Any) -> Any:
    """The rows of SCS's complex cone. CVXPY has none, so they pass as a second-order cone."""
    terms = sparse.csr_array([_packed(np.outer(v, v.conj())) for v in directions]).T
    slack = _packed(np.eye(directions.shape[1], dtype=np.complex128)) - terms @ x
    return cp.SOC(slack[0], slack[1:])


def _packed(matrix: Complexes) -> Floats:
    """The lower triangle by columns, with both parts of an entry off the diagonal times sqrt 2."""
    column, row = np.triu_indices(len(matrix))
    entries = matrix[row, column] * np.where(row == column, 1.0, math.sqrt(2.0))
    kept = np.column_stack([row >= column, row > column])
    return np.column_stack([entries.real, entries.imag])[kept]
