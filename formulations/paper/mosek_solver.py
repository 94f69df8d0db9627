"""MOSEK as a cone solver, with its licence and its own kind of error."""

from typing import Any

from aircran import UnavailableError

from .algorithm import StepError
from .cone_solvers import ConeSolver

LICENCE_CODES = range(1000, 1030)  # MOSEK's errors about licences, and their servers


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
        except mosek.Error as error:
            raise _unavailable(error) from None

    def _solve(self) -> None:
        import mosek

        settings = {"MSK_DPAR_OPTIMIZER_MAX_TIME": self._seconds(), "MSK_IPAR_NUM_THREADS": 1}
        try:
            self._program.solve(solver=self.name, mosek_params=settings, accept_unknown=True)
        except mosek.Error as error:  # CVXPY lets these through
            if int(error.errno) in LICENCE_CODES:
                raise _unavailable(error) from None
            raise StepError(f"MOSEK failed on a step: {_in_its_words(error)}") from error
        self._in_solver.seconds += self._program.solver_stats.solve_time


def _unavailable(error: Any) -> UnavailableError:
    import mosek

    message = f"MOSEK cannot be used: {_in_its_words(error)}"
    if error.errno in (mosek.rescode.err_missing_license_file, mosek.rescode.err_license_expired):
        message += (
            "; get a licence (free for academic use) from mosek.com and save it as "
            "~/mosek/mosek.lic"
        )
    return UnavailableError(message)


def _in_its_words(error: Any) -> str:
    import mosek

    name, description = mosek.Env.getcodedesc(error.errno)
    return f"{' '.join((error.msg or description).split()).rstrip('.')} ({name})"
