"""MOSEK as a cone solver, with its licence and its own kind of error."""

from aircran import UnavailableError

from .algorithm import StepError
from .cone_solvers import ConeSolver

_NO_LICENCE = (
    "MOSEK has no valid licence; get one (free for academic use) from mosek.com and "
    "save it as ~/mosek/mosek.lic"
)


class Mosek(ConeSolver):
    """Called by CVXPY itself, which builds a task for each step. The time is MOSEK's own count."""

    name = "MOSEK"
    how_to_get = (
        "install the extra `mosek`, and get a licence (free for academic use) from mosek.com"
    )

    @classmethod
    def require(cls) -> None:
        super().require()
        import mosek

        try:
            with mosek.Env() as env:
                env.checkoutlicense(mosek.feature.pts)
        except mosek.Error:
            raise UnavailableError(_NO_LICENCE) from None

    def _solve(self) -> None:
        import mosek

        settings = {"MSK_DPAR_OPTIMIZER_MAX_TIME": self._seconds(), "MSK_IPAR_NUM_THREADS": 1}
        try:
            self._program.solve(solver=self.name, mosek_params=settings, accept_unknown=True)
        except mosek.Error as error:  # CVXPY lets these through
            if "license" in str(error.errno):
                raise UnavailableError(_NO_LICENCE) from None
            raise StepError(f"MOSEK failed on a step: {error.errno}") from error
        self._in_solver.seconds += self._program.solver_stats.solve_time
