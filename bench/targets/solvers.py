"""The conic solvers beside our barrier method, on the plain bound. It redraws the page's figure."""

import math
import multiprocessing
import sys
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import median

import aircran
from aircran.formulations.bounds.plain.multipliers import best_multipliers, whiten
from aircran.formulations.bounds.plain.objective import objective_of
from aircran.formulations.builtin import one_blas_thread
from aircran.formulations.kernels.problem import scale
from aircran.formulations.running.clock import Clock

from ..solvers import by_cpu_time
from .measuring import fresh, row

DRAWS = {15: 30, 25: 10, 50: 3, 100: 3, 200: 3}  # by devices, with an RRH of 8 antennas for every 5
MOST_SECONDS = 300  # as a solver's own option, since our limit would move it to another process
METHODS = {
    "plain-barrier": "",
    "plain-scs": f"[time_limit_secs={MOST_SECONDS}]",
    "plain-clarabel": f"[time_limit={MOST_SECONDS}]",
    "plain-mosek": f"[MSK_DPAR_OPTIMIZER_MAX_TIME={MOST_SECONDS}]",
}
MOST_DEVICES = {"plain-clarabel": 50}  # its memory grows as their fourth power
TRUE_ACCURACY = 1e-9  # a thousand times finer than the tolerance of the solvers
FIGURE = Path(__file__).resolve().parents[2] / "docs" / "figures" / "conic-solvers.png"


def conic() -> None:
    """Median times, the most memory, and the least share of the true bound."""
    row("devices", "method", "solver CPU s", "CVXPY CPU s", "MB", "share proved", "stop")
    curves: dict[str, dict[int, float]] = defaultdict(dict)
    spawning = multiprocessing.get_context("spawn")
    for devices, draws in DRAWS.items():
        instances = fresh(draws, devices=devices, rrhs=devices // 5, antennas=8)
        true = [_true_bound(each) for each in instances]
        for method, limit in METHODS.items():
            if devices > MOST_DEVICES.get(method, math.inf):
                continue
            with ProcessPoolExecutor(1, spawning) as pool:
                runs, megabytes = pool.submit(_measured, instances, method + limit).result()
            if not all(run.bound == "verified" for run in runs):
                row(devices, method, *{run.stop or run.status for run in runs})
                continue
            seconds = curves[method][devices] = median(run.solver_seconds for run in runs)
            build = median(run.build_seconds for run in runs)
            share = min(run.certified / bound for run, bound in zip(runs, true, strict=True))
            stops = ", ".join({run.stop for run in runs})
            row(devices, method, seconds, build, round(megabytes), f"{share:.7f}", stops)
    _draw(curves)


def _measured(instances: list[aircran.Instance], method: str) -> tuple[list, float]:
    """The runs, and how far they raise the peak memory of a new process."""
    import resource

    def peak_megabytes() -> float:
        unit = 1 if sys.platform == "darwin" else 1024
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6

    aircran.solve(aircran.generate(devices=2), method)
    before = peak_megabytes()
    runs = [by_cpu_time(each, method) for each in instances]
    return runs, peak_megabytes() - before


def _true_bound(instance: aircran.Instance) -> float:
    problem = scale(instance)
    columns, objective = whiten(problem.g.T), objective_of(problem)
    with one_blas_thread():
        return objective.value(best_multipliers(columns, objective, TRUE_ACCURACY, Clock(math.inf)))


def _draw(curves: dict[str, dict[int, float]]) -> None:
    from matplotlib.figure import Figure

    figure = Figure((5.5, 3.6), layout="constrained")
    axes = figure.subplots()
    for (method, seconds), marker in zip(curves.items(), "os^D", strict=False):
        axes.loglog([*seconds], [*seconds.values()], marker=marker, label=method)
    axes.set(xlabel="devices (draws)", ylabel="median CPU seconds in the solver")
    axes.set_xticks([*DRAWS], [f"{devices}\n({draws})" for devices, draws in DRAWS.items()])
    axes.set_xticks([], minor=True)
    axes.grid(alpha=0.3)
    axes.legend()
    figure.savefig(FIGURE, dpi=130)
