"""What the report needs to know of a single run."""

import math

from ..method import CONVERGED, ITERATION_LIMIT, TIME_LIMIT
from ..registry.installed import installed_methods
from ..study import Run
from ..study.scoring import LABELS

ALGORITHM_1 = "paper"
EXACT_METHODS = ("scip", "gurobi", "bnb")
BOUNDING_METHODS = (*EXACT_METHODS, "scip-literal", "sdr", "auto")
SEARCHING_METHODS = ("search", "auto")
LIMITS = (TIME_LIMIT, ITERATION_LIMIT)  # as reasons to stop
KICKS_PER_DEVICE = 20  # from which a search counts as thorough
GRACE_SHARE, GRACE_SECONDS = 0.1, 1.0


def spec(run: Run) -> str:
    """The method with its options, whatever its label."""
    return run.spec or run.solution.method


def own_method(run: Run) -> str | None:
    """The method without its options. None for a scored file, which may bear any name."""
    return spec(run).partition("[")[0] if run.limits else None


def is_users(run: Run) -> bool:
    """Whether it is neither a built-in method nor the label of a data set."""
    if (method := own_method(run)) is None:
        return run.solution.method != LABELS
    entry = installed_methods().get(method)
    return entry is None or not entry.module.startswith("aircran.")


def in_prose(method: str) -> str:
    """`paper` is also the name of a suite."""
    return "Algorithm 1" if method == ALGORITHM_1 else method


def allowed_seconds(run: Run) -> float:
    """The time limit and a grace, in which to finish a step."""
    limit: float = run.limits.get("time_limit") or math.inf
    return (1 + GRACE_SHARE) * limit + min(GRACE_SECONDS, limit)


def overran(run: Run) -> bool:
    """Whether it gave an answer, but too late."""
    answered = run.solution.status in ("optimal", "feasible", "bound")
    return answered and (run.solution.seconds or 0.0) > allowed_seconds(run)


def cut_short(run: Run) -> bool:
    """Whether a limit stopped a form of the paper's schemes, which run to convergence."""
    is_scheme = (own_method(run) or "").startswith((ALGORITHM_1, "equal-bits"))
    return is_scheme and run.solution.stop in LIMITS and spec(run) == own_method(run)


def is_thorough(run: Run, devices: int) -> bool:
    """Whether it is one of our searches, and long enough to have left its first basin behind."""
    solution = run.solution
    if own_method(run) not in SEARCHING_METHODS or solution.mse is None:
        return False
    kicks = solution.iterations or 0
    return solution.stop == CONVERGED or kicks >= KICKS_PER_DEVICE * devices
