"""From an experiment to its figure and the tables behind it."""

import sys
from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from ..arrays import whole
from ..io.writing import StrPath, write_text
from ..markup import one_line
from ..markup.table import Cell, csv_text
from ..plotting import save_figure
from ..scenario import Scenario
from .definitions import BOUND, Experiment
from .drawing import draw_curves
from .draws import DRAWS, seeds_of
from .estimates import Estimate, estimates_of
from .running import Effort, Results, collect, cut_short, run_curves

KICKS, ROUNDS = 800, 1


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

    All curves share the draws `seed` and up. Unless the experiment has time limits, `search` has
    `kicks`, `sdr` has `rounds`, and `paper` and `equal-bits` run to their end, so that the figures
    repeat; other methods have 10 seconds. Other options go to `run_study`.
    """
    seeds = seeds_of(seed, draws)
    folder = Path(out, f"{experiment.name}-study")
    effort: Effort = {
        "paper": None,
        "equal-bits": None,
        "search": whole("kicks", kicks, 1),
        BOUND: whole("rounds", rounds, 1),
    }
    notes = [*run_curves(experiment, folder, seeds, effort, **study_options)]
    results = collect(experiment, folder, seeds)
    for note in (*notes, *cut_short(experiment, results)):
        print(f"note: {one_line(note)}", file=sys.stderr)
    estimates = [*estimates_of(experiment, results.values)]

    stem = Path(out, experiment.name)
    header = [experiment.parameter if name == "value" else name for name in Estimate._fields]
    write_text(f"{stem}.csv", csv_text([header, *estimates]))
    rows = [*_draws(experiment, results, seeds)]
    write_text(f"{stem}-draws.csv", csv_text([[*rows[0]], *([*row.values()] for row in rows)]))
    means = [(e.mean, e.low, e.high) for e in estimates]
    bands = np.reshape(means, (*results.values.shape[:2], 3))
    figure = draw_curves(experiment, bands, results)
    for kind in ("png", "pdf"):
        save_figure(figure, f"{stem}.{kind}")
    return estimates


def _draws(experiment: Experiment, results: Results, seeds: range) -> Iterator[dict[str, Cell]]:
    """A row for each point of each draw, with its run and the rest of its scenario."""
    for (c, v, d), run in results.runs.items():
        curve, value = experiment.curves[c], experiment.values[v]
        scenario = asdict(Scenario(**experiment.parameters(curve, value)))
        del scenario[experiment.parameter]
        row: dict[str, Cell] = {
            "curve": curve.label,
            experiment.parameter: value,
            "seed": seeds[d],
            "mse": float(results.values[c, v, d]),
            "kind": "bound" if curve.label in results.bounds else "design",
            "method": run.spec,
            "seconds": run.solution.seconds,
            "stop": run.solution.stop,
        }
        yield row | {key: " ".join(map(str, x)) if np.ndim(x) else x for key, x in scenario.items()}
