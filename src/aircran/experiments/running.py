"""Running an experiment's curves as a study, and collecting what each draw gave."""

import math
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Floats
from ..checker import refutes
from ..errors import UnavailableError
from ..instance import Instance
from ..method import DEFAULT_TIME_LIMIT, TIME_LIMIT, Limits
from ..solution import Solution
from ..study import Run, read_study, run_study, score_solutions
from .definitions import BOUND, Curve, Experiment
from .draws import draw_name, drawn, solutions_to

Effort = Mapping[str | None, int | None]  # by method: its iterations, or None to run to its end


class Results(NamedTuple):
    runs: dict[tuple[int, int, int], Run]  # by the index of curve, value and draw
    values: Floats  # curves x values x draws
    bounds: list[str]  # the labels of the curves that show lower bounds
    claimed: set[str]  # those of them with a bound that no certificate verifies


def run_curves(
    experiment: Experiment, folder: Path, seeds: range, effort: Effort, **study_options: Any
) -> Iterator[str]:
    """Run or score each method on its instances, and yield the notes of the study."""
    study_options.setdefault("retry", True)
    methods = {curve.name: curve for curve in experiment.curves}
    # Files come first, since they may be refused.
    for name, curve in sorted(methods.items(), key=lambda m: not isinstance(m[1].method, Path)):
        instances = drawn(experiment, (c for c in experiment.curves if c.name == name), seeds)
        if isinstance(curve.method, Path):
            kept = [*instances]
            solutions = solutions_to(kept, curve.method)
            score_solutions(solutions, folder, method=name, instances=kept, supersede=True)
        else:
            limits = _limits(curve, effort)
            tally = run_study(instances, {name: curve.method}, folder, limits, **study_options)
            yield from (f"{name}: {note}" for note in tally.notes)


def _limits(curve: Curve, effort: Effort) -> Limits:
    """A method that is not known to end by itself gets the usual time limit."""
    if curve.time_limit is not None:
        return Limits(curve.time_limit)
    if curve.target in effort:
        return Limits(math.inf, iterations=effort[curve.target])
    return Limits(DEFAULT_TIME_LIMIT)


def collect(experiment: Experiment, folder: Path, seeds: range) -> Results:
    """A failed run is an error, since leaving it out would bias a mean."""
    study = read_study(folder, certificates=False)
    stored = {(r.solution.instance, r.solution.method): r for r in study.runs if r.seed == 0}
    values = np.empty((len(experiment.curves), len(experiment.values), len(seeds)))
    runs: dict[tuple[int, int, int], Run] = {}
    for c, v, d in np.ndindex(values.shape):
        curve = experiment.curves[c]
        name = draw_name(experiment, curve, experiment.values[v], seeds[d])
        if (name, curve.name) not in stored:
            raise UnavailableError(
                f"{curve.name} was interrupted on {name}; run it again to resume"
            )
        runs[c, v, d] = stored[name, curve.name]
    designing = {c for (c, _, _), run in runs.items() if run.solution.mse is not None}
    for place, run in runs.items():
        values[place] = _value(run.solution, place[0] in designing)
    _require_bounds_under_designs([run.solution for run in runs.values()], study.instances)
    bounds = [curve.label for c, curve in enumerate(experiment.curves) if c not in designing]
    unverified = (
        experiment.curves[c] for (c, _, _), r in runs.items() if r.solution.bound != "verified"
    )
    # An older study did not store what the checker had verified of our own bound.
    claimed = {curve.label for curve in unverified if curve.target != BOUND}.intersection(bounds)
    return Results(runs, values, bounds, claimed)


def cut_short(experiment: Experiment, results: Results) -> Iterator[str]:
    """A note on each curve that another machine would draw differently."""
    for index, curve in enumerate(experiment.curves):
        runs = [run for (c, _, _), run in results.runs.items() if c == index]
        if cut := [run for run in runs if run.solution.stop == TIME_LIMIT]:
            seconds = cut[0].limits["time_limit"]
            yield f"{curve.label}: {len(cut)} of {len(runs)} runs ended at the limit of {seconds} s"


def _value(solution: Solution, is_design: bool) -> float:
    """A curve is of designs or of bounds, and never a mean of both."""
    value = solution.mse if is_design else solution.lower_bound
    if value is None or solution.status == "error":
        why = solution.message or f"it gave no {'design' if is_design else 'design and no bound'}"
        raise UnavailableError(f"{solution.method} failed on {solution.instance}: {why}")
    return value


def _require_bounds_under_designs(
    solutions: list[Solution], instances: Mapping[str, Instance]
) -> None:
    least: dict[str, float] = {}
    for each in solutions:
        least[each.instance] = min(least.get(each.instance, math.inf), each.mse or math.inf)
    for each in solutions:
        if refutes(instances[each.instance], least[each.instance], each.lower_bound or 0.0):
            raise UnavailableError(
                f"{each.method} failed on {each.instance}: its lower bound {each.lower_bound:.9g} "
                f"is above a design, whose MSE is {least[each.instance]:.9g}"
            )
