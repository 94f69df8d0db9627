"""Running an experiment as a study, and its means and intervals."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Floats, whole
from ..errors import UnavailableError
from ..instance import Instance
from ..io.writing import StrPath, write_text
from ..method import Limits
from ..plotting import save_figure
from ..report.table import Cell, csv_text
from ..scenario import generate
from ..study import read_study, run_study
from .definitions import Curve, Experiment
from .drawing import draw_curves

DRAWS, KICKS, ROUNDS = 12, 800, 1
RESAMPLES = 2000


class Estimate(NamedTuple):
    """A point of a curve: the mean MSE, and its ratio to the first curve's on the same draws."""

    curve: str
    value: float
    draws: int
    mean: float
    low: float
    high: float
    ratio: float
    ratio_low: float
    ratio_high: float


def run_experiment(
    experiment: Experiment,
    out: StrPath,
    *,
    draws: int = DRAWS,
    seed: int = 0,
    kicks: int = KICKS,
    rounds: int = ROUNDS,
    **study_options: Any,
) -> list[Estimate]:
    """Write NAME.png, NAME.pdf, NAME.csv and NAME-draws.csv in `out`, and keep the study there.

    All curves share the draws `seed` and up. `search` has `kicks` and `sdr` has `rounds` in place
    of time limits, so that the figures repeat. Other options go to `run_study`.
    """
    seeds = range(whole("the seed", seed, 0), seed + whole("draws", draws, 2))
    folder = Path(out, f"{experiment.name}-study")
    effort = {"search": whole("kicks", kicks, 1), "sdr": whole("rounds", rounds, 1)}
    for method in dict.fromkeys(curve.method for curve in experiment.curves):
        limits = Limits(math.inf, iterations=effort.get(method))
        run_study(
            _instances(experiment, method, seeds),
            [method],
            folder,
            limits,
            retry=True,
            **study_options,
        )
    values = _collect(experiment, folder, seeds)
    estimates = [*_estimates(experiment, values)]

    stem = Path(out, experiment.name)
    header = [experiment.parameter if name == "value" else name for name in Estimate._fields]
    write_text(f"{stem}.csv", csv_text([header, *estimates]))
    rows: list[list[Cell]] = [
        [experiment.curves[c].label, experiment.values[v], seeds[d], float(value)]
        for (c, v, d), value in np.ndenumerate(values)
    ]
    write_text(
        f"{stem}-draws.csv", csv_text([["curve", experiment.parameter, "seed", "mse"], *rows])
    )
    bands = np.reshape([(e.mean, e.low, e.high) for e in estimates], (*values.shape[:2], 3))
    figure = draw_curves(experiment, bands, draws)
    for kind in ("png", "pdf"):
        save_figure(figure, f"{stem}.{kind}")
    return estimates


def _name(experiment: Experiment, curve: Curve, value: float, seed: int) -> str:
    """A curve that does not depend on the swept parameter has one instance for all its values."""
    point = "" if experiment.parameter in curve.changes else f"-{value}"
    return f"{curve.variant}{point}-s{seed}"


def _instances(experiment: Experiment, method: str, seeds: range) -> Iterator[Instance]:
    for curve in experiment.curves:
        for value in experiment.values if curve.method == method else ():
            for seed in seeds:
                name = _name(experiment, curve, value, seed)
                yield generate(seed=seed, name=name, **experiment.parameters(curve, value))


def _collect(experiment: Experiment, folder: Path, seeds: range) -> Floats:
    """curves x values x draws. A failed run is an error, since leaving it out would bias a mean."""
    solutions = {
        (run.solution.instance, run.solution.method): run.solution
        for run in read_study(folder).runs
    }

    def result(curve: Curve, value: float, seed: int) -> float:
        solution = solutions[_name(experiment, curve, value, seed), curve.method]
        if (found := solution.mse or solution.lower_bound) is None:
            raise UnavailableError(
                f"{curve.method} failed on {solution.instance}: {solution.message}"
            )
        return found

    return np.array(
        [[[result(c, v, s) for s in seeds] for v in experiment.values] for c in experiment.curves]
    )


def _estimates(experiment: Experiment, values: Floats) -> Iterator[Estimate]:
    """95% percentile bootstrap intervals, with the same resamples for all curves."""
    draws = values.shape[2]
    weights = (
        np.random.default_rng(0).multinomial(draws, np.full(draws, 1 / draws), RESAMPLES) / draws
    )
    means, resampled = values.mean(axis=2), values @ weights.T
    bands = np.quantile(resampled, (0.025, 0.975), axis=2)
    ratio_bands = np.quantile(resampled / resampled[0], (0.025, 0.975), axis=2)
    for (c, v), mean in np.ndenumerate(means):
        numbers = (mean, *bands[:, c, v], mean / means[0, v], *ratio_bands[:, c, v])
        yield Estimate(
            experiment.curves[c].label, experiment.values[v], draws, *map(float, numbers)
        )
