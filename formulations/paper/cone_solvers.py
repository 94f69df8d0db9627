"""The cone solvers behind CVXPY, each called in its best form and timed apart from CVXPY.

CVXPY turns the parameters into the solver's data and reads its answer. In between, it would set
the solver up anew at every call. Here a solver that can keep its workspace does so.
"""

import warnings
from typing import Any, ClassVar

import cvxpy as cp
import numpy as np
from cvxpy.reductions.solvers.conic_solvers import clarabel_conif, ecos_conif, scs_conif
from scipy import sparse

from aircran import UnavailableError

from ..running.clock import Clock, Stopwatch
from ..running.interrupts import ctrl_c_is_ignored
from .algorithm import StepError


class ConeSolver:
    """Solves one parametrised CVXPY problem again and again."""

    name: str  # always given to CVXPY, which would pick MOSEK even without a licence
    how_to_get = "install aircran again, with its dependencies"

    def __init__(self, program: Any, clock: Clock, in_solver: Stopwatch) -> None:
        self._program, self._clock, self._in_solver = program, clock, in_solver
        self._workspace: Any = None
        self._matrices: list[Any] = []
        self._problem_data()  # compiles, and is cached

    @classmethod
    def require(cls) -> None:
        if cls.name not in cp.installed_solvers():
            raise UnavailableError(f"{cls.name} is not installed; {cls.how_to_get}")

    def solve(self) -> None:
        """Give the problem's variables their values, or raise StepError.

        An inexact answer will do, since the caller repairs it, unless the clock cut it short.
        """
        try:
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Solution may be inaccurate")
                warnings.filterwarnings("ignore", "Optimization terminated by time limit")
                self._solve()
        except cp.SolverError as error:
            raise StepError(f"{self.name} failed on a step") from error
        status = self._program.status
        if status != cp.OPTIMAL and (status != cp.OPTIMAL_INACCURATE or self._clock.expired()):
            raise StepError(f"{self.name} ended a step as {status}")
        if not all(np.isfinite(each.value).all() for each in self._program.variables()):
            raise StepError(f"{self.name} answered a step with numbers that are not finite")

    def _solve(self) -> None:
        data, chain, inverse = self._problem_data()
        answer = self._call(data)
        # Where `shielded` cannot see Ctrl-C first, the solver's status is all there is to go by.
        if self._took_ctrl_c(answer) and ctrl_c_is_ignored():
            self._workspace = None
            answer = self._call(data)
        if self._took_ctrl_c(answer) and not ctrl_c_is_ignored():
            self._clock.interrupt()
        self._program.unpack_results(answer, chain, inverse)

    def _call(self, data: dict[str, Any]) -> Any:
        """The solver's own answer to CVXPY's data."""
        raise NotImplementedError

    def _took_ctrl_c(self, answer: Any) -> bool:
        return False

    def _problem_data(self) -> Any:
        stalled_will_do = {"accept_unknown": True}
        return self._program.get_problem_data(
            self.name, enforce_dpp=True, solver_opts=stalled_will_do
        )

    def _can_update(self, data: dict[str, Any]) -> bool:
        """Whether there is a workspace, and only vectors have changed since the last call."""
        before = self._matrices
        self._matrices = [part for key in "PA" if key in data for part in _parts(data[key])]
        return self._workspace is not None and all(map(np.array_equal, before, self._matrices))

    def _seconds(self) -> float:
        return min(self._clock.remaining() + 1e-3, 1e9)


class Clarabel(ConeSolver):
    """An interior-point method, so it takes no warm start; its vectors are updated in place."""

    name = "CLARABEL"

    def _call(self, data: dict[str, Any]) -> Any:
        import clarabel

        if self._can_update(data):
            with self._in_solver:
                self._workspace.update(q=data["c"], b=data["b"])
                return self._workspace.solve()
        settings = clarabel.DefaultSettings()
        settings.verbose, settings.time_limit, settings.max_threads = False, self._seconds(), 1
        settings.presolve_enable = False  # it would forbid updates
        settings.iterative_refinement_enable = False  # the scaled steps are as accurate without
        quadratic = sparse.triu(
            data.get("P", sparse.csc_array((len(data["c"]),) * 2)), format="csc"
        )
        cones = clarabel_conif.dims_to_solver_cones(data["dims"])
        with self._in_solver:
            self._workspace = clarabel.DefaultSolver(
                quadratic, data["c"], data["A"], data["b"], cones, settings
            )
            return self._workspace.solve()


class Scs(ConeSolver):
    """Keeps its factorisation, and starts from its last answer."""

    name = "SCS"
    # On problems this small, MKL and Anderson acceleration cost more than they save.
    settings: ClassVar[dict[str, Any]] = {
        "eps_abs": 1e-7,
        "eps_rel": 1e-7,
        "linear_solver": "qdldl",
        "acceleration_lookback": 0,
    }

    # A workspace's time limit is fixed, and counts anew at each call. So it gets a slice of the
    # time, and a step that outlasts its slice is resumed for as long as the clock allows.
    slice_share, slice_seconds = 0.05, 0.3
    max_iterations = 100_000  # of a step; SCS's default for a call

    def _call(self, data: dict[str, Any]) -> Any:
        answer = self._begin(data)
        iterations = answer["info"]["iter"]
        while "time_limit" in answer["info"]["status"] and not self._clock.expired():
            if iterations >= self.max_iterations:
                break
            with self._in_solver:
                answer = self._workspace.solve(warm_start=True)
            iterations += answer["info"]["iter"]
        return answer

    def _begin(self, data: dict[str, Any]) -> Any:
        import scs

        if self._can_update(data):
            with self._in_solver:
                self._workspace.update(data["b"], data["c"])
                return self._workspace.solve(warm_start=True)
        own = {key: data[key] for key in "PAbc" if key in data}
        cones = scs_conif.dims_to_solver_dict(data["dims"])
        seconds = min(self._seconds(), self.slice_share * self._seconds() + self.slice_seconds)
        with self._in_solver:
            self._workspace = scs.SCS(
                own, cones, verbose=False, time_limit_secs=seconds, **self.settings
            )
            return self._workspace.solve(warm_start=False)

    def _took_ctrl_c(self, answer: Any) -> bool:
        return bool(answer["info"]["status_val"] == -5)  # SCS_SIGINT


class Ecos(ConeSolver):
    """Its Python interface keeps no workspace. It has no time limit, but few iterations."""

    name = "ECOS"
    how_to_get = "install the extra `ecos` (GPL; it has no wheels past Python 3.12)"

    def _call(self, data: dict[str, Any]) -> Any:
        import ecos

        cones = ecos_conif.dims_to_solver_dict(data["dims"])
        inequalities = sparse.csc_matrix(data["G"])
        equalities = None if data["A"] is None else sparse.csc_matrix(data["A"])
        with self._in_solver:
            return ecos.solve(
                data["c"], inequalities, data["h"], cones, equalities, data["b"], verbose=False
            )

    def _took_ctrl_c(self, answer: Any) -> bool:
        return bool(answer["info"]["exitFlag"] == -4)  # ECOS_SIGINT


def _parts(matrix: Any) -> tuple[Any, ...]:
    return matrix.data, matrix.indices, matrix.indptr
