"""The page, from the report's own tables and figures."""

import textwrap
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import fields, replace
from pathlib import Path

from aircran.io.writing import write_text
from aircran.markup import markdown
from aircran.markup.table import Cell, Table, columns, counted, percent
from aircran.plotting import save_figure
from aircran.report import charts, comparisons, listings
from aircran.report.analysis import Analysis
from aircran.report.back_ends import back_ends
from aircran.report.case import Case

from .plan import Part

INTRODUCTION = (
    "Every method and solver on the [instance library](library.md), each run once, on one thread, "
    "with seed 0. `make published` generates this page. Excess is measured against the best design "
    "known, which is the optimum only where that is proved. The limits are short, and the "
    "[library's records](../instances/BASELINE.md) come from longer runs. "
    "[Reports](reports.md) explains the terms. `gurobi` is left out, because its licence forbids "
    "publishing benchmark results. The `plain-` methods and `pyomo` have "
    "[their own page](solvers.md)."
)


class _WholeSuites(Analysis):
    """A report keeps the variants of a suite apart, which here would give each a column."""

    @property
    def suites(self) -> dict[str, list[Case]]:
        names = dict.fromkeys(case.suite for case in self.cases)
        return {name: [case for case in self.cases if case.suite == name] for name in names}


def write_page(page: Path, studies: Sequence[tuple[Part, Analysis]]) -> None:
    sections = {"methods": _methods, "exact": _exact, "back-ends": _back_ends}
    text = ["# Published results", _filled(INTRODUCTION)]
    for part, analysis in studies:
        text += sections[part.name](part, _WholeSuites(*_fields(analysis)), page)
    cases = [case for _, analysis in studies for case in analysis.cases]
    machines = listings.machines(replace(studies[0][1], cases=cases))
    text += ["## Hardware and versions", *_table(machines)]
    write_text(page, "\n\n".join(dict.fromkeys(text)) + "\n")  # a shared note stands once


def _fields(analysis: Analysis) -> list[object]:
    return [getattr(analysis, field.name) for field in fields(analysis)]


def _methods(part: Part, analysis: Analysis, page: Path) -> Iterator[str]:
    yield from _opening("Designs and bounds", part, analysis)
    pooled = replace(analysis, cases=[replace(case, suite="all") for case in analysis.cases])
    yield from _table(_without_suite(comparisons.quality(pooled)))
    yield from _table(_by_suite(analysis, "median excess"))
    yield from _table(_by_suite(analysis, "median gap"))
    yield from _table(_failures(analysis))
    yield from _figure(charts.design_profile(analysis), page)


def _exact(part: Part, analysis: Analysis, page: Path) -> Iterator[str]:
    yield from _opening("Exact solvers", part, analysis)
    yield from _table(comparisons.times(analysis))
    yield from _figure(charts.proof_profile(analysis), page)


def _back_ends(part: Part, analysis: Analysis, page: Path) -> Iterator[str]:
    yield from _opening("Back ends of Algorithm 1", part, analysis)
    yield from _table(back_ends(analysis))


def _opening(title: str, part: Part, analysis: Analysis) -> Iterator[str]:
    limits = f"{part.limits.time_limit:g} s"
    if part.limits.iterations:
        limits = f"{part.limits.iterations} steps and {limits}"
    text = (
        f"{counted(len(analysis.cases), 'instance')} from {', '.join(analysis.suites)}. A run has "
        f"at most {limits}, and aims at a gap of {part.limits.gap:.2%}."
    )
    solutions = (run.solution for run in analysis.study.runs)
    for method, count in Counter(s.method for s in solutions if s.status == "unavailable").items():
        text += f" {method} was unavailable on {count} of them."
    yield from (f"## {title}", _filled(markdown(text)))


def _without_suite(table: Table) -> Table:
    return replace(table, columns=table.columns[1:], rows=[row[1:] for row in table.rows])


def _by_suite(analysis: Analysis, title: str) -> Table:
    quality = comparisons.quality(analysis)
    place = [column.title for column in quality.columns].index(title)
    values = {(row[0], row[1]): row[place] for row in quality.rows if row[place] is not None}
    return Table(
        "by-suite",
        "",
        f"The {title} in each suite.",
        columns(None, "method") + columns(percent, *analysis.suites),
        [
            [method, *(values.get((suite, method)) for suite in analysis.suites)]
            for method in dict.fromkeys(method for _, method in values)
        ],
    )


def _failures(analysis: Analysis) -> Table:
    """Runs that failed in the same way share a row."""
    instances = defaultdict[tuple[Cell, ...], list[Cell]](list)
    for method, instance, status, cause in listings.failures(analysis).rows:
        if status != "unavailable":
            instances[method, status, None if status == "overran" else cause].append(instance)
    return Table(
        "failures",
        "",
        "The runs that failed or overran.",
        columns(None, "method", "status", "cause", "instances"),
        [[*kind, ", ".join(map(str, names))] for kind, names in instances.items()],
    )


def _table(table: Table) -> Iterator[str]:
    if table.rows:
        yield from (_filled(markdown(table.note)), table.markdown())


def _figure(chart: charts.Chart | None, page: Path) -> Iterator[str]:
    if chart:
        path = f"figures/results-{chart.name}.png"
        save_figure(chart.figure, page.parent / path)
        yield _filled(markdown(f"{chart.title}. {chart.note}"))
        yield f'<img src="{path}" alt="{chart.title}" width="525">'


def _filled(text: str) -> str:
    return textwrap.fill(text, 100, break_on_hyphens=False, break_long_words=False)
