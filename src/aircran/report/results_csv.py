"""results.csv: a row for every run, with its instance's scenario."""

from dataclasses import fields

import numpy as np
from numpy.typing import ArrayLike

from ..instance import Instance
from ..markup.table import Cell, csv_text
from ..scenario import Scenario
from ..study import Run
from ..units import decibels
from .analysis import Analysis
from .case import Case
from .runs import overran

_OWN = ("mse", "lower_bound", "seconds", "build_seconds", "gap", "iterations", "nodes", "stop")
# The next columns, which keep their places when the scenario gains a field.
_PLACED = (
    *("devices", "rrhs", "antennas", "bits_per_antenna", "radius_m", "power_dbm", "noise_dbm"),
    *("bandwidth_hz", "reference_loss_db", "path_loss_exponent", "correlation", "central", "draw"),
    *("bound", "variant"),
)


def results_csv(analysis: Analysis) -> str:
    """Scripts may read columns by position, so new ones go last."""
    cases = {case.instance.name: case for case in analysis.cases}
    scenarios = {name: _scenario(case.instance) for name, case in cases.items()}
    rows = [
        _result(case := cases[run.solution.instance], run)
        | scenarios[run.solution.instance]
        | {"bound": case.own_worth(run.solution), "variant": case.variant}
        for run in analysis.study.runs
    ]
    return csv_text([[*rows[0]], *([*row.values()] for row in rows)])


def _result(case: Case, run: Run) -> dict[str, Cell]:
    solution = run.solution
    return {
        "instance": solution.instance,
        "method": solution.method,
        "status": case.status(solution),
        **{name: getattr(solution, name) for name in _OWN},
        "message": solution.message,
        "excess": case.excess(solution),
        "suite": case.suite,
        "seed": run.seed,
        "time_limit": run.limits.get("time_limit"),
        "instance_hash": solution.instance_hash,
        "solver_seconds": solution.solver_seconds,
        "overran": int(overran(run)),
        "strong_reference": int(case.has_reference),
    }


def _scenario(instance: Instance) -> dict[str, Cell]:
    """Taken from the instance's numbers where possible, since its meta may be missing or stale."""
    bits = instance.fronthaul_bps / (2 * instance.bandwidth_hz * instance.antennas)
    measured = {
        "devices": instance.device_count,
        "rrhs": len(instance.antennas),
        "antennas": _one_or_each(instance.antennas),
        "bits_per_antenna": _one_or_each(bits),
        "power_dbm": _one_or_each(decibels(instance.power_w) + 30),
        "noise_dbm": _one_or_each(decibels(np.array([instance.noise_power_w])) + 30),
        "bandwidth_hz": instance.bandwidth_hz,
        "targets": _one_or_each(instance.targets),
        "alignment": instance.alignment,
        "min_bits": instance.min_bits,
        "quantiser": " ".join(map(str, np.atleast_1d(instance.quantiser))),
    }
    stated = instance.meta.get("scenario")
    stated = stated if isinstance(stated, dict) else {}
    drawn = {each.name: _number(stated.get(each.name)) for each in fields(Scenario)}
    return dict.fromkeys(_PLACED) | drawn | measured | {"draw": _number(instance.meta.get("seed"))}


def _one_or_each(values: ArrayLike) -> Cell:
    """One number if they agree, and otherwise all of them with spaces between."""
    numbers = [_whole(round(value, 9)) for value in np.asarray(values).tolist()]
    return numbers[0] if len({*numbers}) == 1 else " ".join(map(str, numbers))


def _whole(value: float) -> float:
    return int(value) if float(value).is_integer() else value


def _number(value: object) -> Cell:
    if isinstance(value, bool):
        return int(value)
    return value if isinstance(value, int | float) else None
