"""The back ends of Algorithm 1. They take the same steps, so the time of a step compares them."""

from statistics import fmean

from ..markup.table import Cell, Table, columns, three_digits
from ..method import INTERRUPTED, TIME_LIMIT
from ..solution import Solution
from .analysis import Analysis
from .case import Case
from .measures import summary
from .runs import ALGORITHM_1, spec

Finished = dict[int, Solution]  # by the number of the case


def _specs(analysis: Analysis) -> dict[str, str]:
    """Of the methods that ran here with no options, which could change the work."""
    specs = {run.solution.method: spec(run) for _, run in analysis.runs if run.limits}
    return {m: specs[m] for m in analysis.methods if m in specs and not {*"[:"} & {*specs[m]}}


def _closed_form(analysis: Analysis) -> str | None:
    return next((m for m, name in _specs(analysis).items() if name == ALGORITHM_1), None)


def outside_back_ends(analysis: Analysis) -> list[str]:
    """The methods that repeat Algorithm 1 through a solver, if its closed form ran too."""
    found = [m for m, name in _specs(analysis).items() if name.startswith(f"{ALGORITHM_1}-")]
    return found if _closed_form(analysis) else []


def back_ends(analysis: Analysis) -> Table:
    closed_form, outside = _closed_form(analysis), outside_back_ends(analysis)
    rows = _rows(analysis.cases, closed_form, outside) if closed_form and outside else []
    return Table(
        "back-ends",
        "Back ends of Algorithm 1",
        "Ranked by the time of one step, as a mean over the instances that all ranked back ends "
        "finished; a run that the time limit or its solver cut short is not finished. A step is "
        "the solver's own time plus the modelling layer's. The multiples are of the closed form's "
        "step. The difference is the largest relative one from the closed form's MSE.",
        columns(str, "rank")
        + columns(None, "method")
        + columns(str, "instances", "finished", "compared")
        + columns(three_digits, "step ms", "solver ms", "modelling ms")
        + columns(three_digits, "step multiple", "solver multiple", "build ms")
        + columns("{:.1e}".format, "difference"),
        rows,
        [index for index, row in enumerate(rows) if row[0] == 1],
    )


def _rows(cases: list[Case], closed_form: str, outside: list[str]) -> list[list[Cell]]:
    finished = {method: _finished(cases, method) for method in (closed_form, *outside)}
    ranked, shared = _comparable(finished, closed_form)
    compared = {method: [finished[method][i] for i in shared] for method in ranked}
    ranked.sort(key=lambda method: _step_ms(compared[method]))

    def counts(method: str) -> list[Cell]:
        return [method, sum(method in case.runs for case in cases), len(finished[method])]

    rows: list[list[Cell]] = [
        [place, *counts(method), len(shared), *_measures(compared[method], compared[closed_form])]
        for place, method in enumerate(ranked, 1)
    ]
    return rows + [[None, *counts(m), 0, *[None] * 7] for m in finished if m not in ranked]


def _finished(cases: list[Case], method: str) -> Finished:
    def is_whole(solution: Solution) -> bool:
        stop = solution.stop or ""
        cut = stop in (TIME_LIMIT, INTERRUPTED) or stop.startswith("solver failure")
        return bool(solution.mse and solution.seconds and solution.iterations) and not cut

    return {i: s for i, case in enumerate(cases) for s in case.in_time(method) if is_whole(s)}


def _comparable(finished: dict[str, Finished], closed_form: str) -> tuple[list[str], list[int]]:
    """Back ends and the cases that all of them finished. One that would halve those stays out."""
    joint = {m: each.keys() & finished[closed_form].keys() for m, each in finished.items()}
    outside = sorted((m for m in joint if m != closed_form), key=lambda m: -len(joint[m]))
    most = shared = joint[outside[0]]
    ranked = [closed_form] if most else []
    for method in outside:
        if 2 * len(shared & joint[method]) > len(most):
            ranked.append(method)
            shared = shared & joint[method]
    return ranked, sorted(shared)


def _step_ms(solutions: list[Solution]) -> float:
    return 1e3 * fmean(
        ((s.seconds or 0.0) - (s.build_seconds or 0.0)) / (s.iterations or 1) for s in solutions
    )


def _measures(solutions: list[Solution], closed_form: list[Solution]) -> list[Cell]:
    step, unit = _step_ms(solutions), _step_ms(closed_form)
    inside = [s.solver_seconds / (s.iterations or 1) for s in solutions if s.solver_seconds]
    solver = 1e3 * fmean(inside) if len(inside) == len(solutions) else None
    build = 1e3 * fmean(s.build_seconds or 0.0 for s in solutions)
    pairs = zip(solutions, closed_form, strict=True)
    difference = summary(max, (abs(s.mse / ref.mse - 1) for s, ref in pairs if s.mse and ref.mse))
    multiples = [step / unit, solver and solver / unit]
    return [step, solver, solver and step - solver, *multiples, build, difference]
