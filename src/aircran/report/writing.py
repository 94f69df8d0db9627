"""Writing a report's files."""

import base64
import math
from importlib.resources import files
from pathlib import Path

import jinja2

from ..arrays import number
from ..errors import InputError
from ..io.writing import StrPath, write_text
from ..markup import markdown, one_line
from ..markup.table import Table
from ..markup.tabular import floats, tabulars
from ..plotting import rendered, save_figure
from .analysis import analyse
from .charts import Chart
from .document import Report, build_report
from .results_csv import results_csv
from .splits import SPLIT_SECONDS

# Those that a study may have in one report and not in the next.
_PASSING_TABLES = (
    "ranking",
    "suite-rankings",
    "steps",
    "gaps",
    "back-ends",
    "records",
    "claims",
    "failures",
)
_PASSING_CHARTS = ("steps", "proof-profile", "design-profile", "quality-over-time")


def write_report(
    folder: StrPath, *, split_limit: float = SPLIT_SECONDS, progress: bool = False
) -> Report:
    """Write report.html, report.md, results.csv, tables/ and figures/ in a study's folder.

    Splitting Algorithm 1's gap takes at most `split_limit` seconds for an instance, and only once.
    """
    if split_limit != math.inf and number("the split limit", split_limit) <= 0:
        raise InputError(f"the split limit is {split_limit:g}; give positive seconds")
    analysis = analyse(folder, split_limit, progress)
    report = build_report(analysis)
    write_text(Path(folder, "results.csv"), results_csv(analysis))
    _write_tables(Path(folder, "tables"), [s for s in report.sections if isinstance(s, Table)])
    _write_charts(Path(folder, "figures"), [s for s in report.sections if isinstance(s, Chart)])
    write_text(Path(folder, "report.md"), _markdown(report))
    write_text(Path(folder, "report.html"), _html(report))
    return report


def _write_tables(folder: Path, tables: list[Table]) -> None:
    for table in tables:
        write_text(folder / f"{table.name}.tex", tabulars(table))
        write_text(folder / f"{table.name}.csv", table.csv())
    write_text(folder / "all.tex", "".join(map(floats, tables)))
    _remove_stale(folder, {*_PASSING_TABLES} - {table.name for table in tables}, "tex", "csv")


def _write_charts(folder: Path, charts: list[Chart]) -> None:
    for chart in charts:
        for kind in ("pdf", "png"):
            save_figure(chart.figure, folder / f"{chart.name}.{kind}")
    _remove_stale(folder, {*_PASSING_CHARTS} - {chart.name for chart in charts}, "pdf", "png")


def _remove_stale(folder: Path, names: set[str], *suffixes: str) -> None:
    """A table or figure of an earlier report must not pass for part of this one."""
    for name in names:
        for suffix in suffixes:
            (folder / f"{name}.{suffix}").unlink(missing_ok=True)


def _markdown(report: Report) -> str:
    parts = ["# aircran report", *(f"**{markdown(s)}**" for s in report.contradictions)]
    for text, command in report.alerts:
        parts += [f"**{markdown(text)}**", command and f"    {one_line(command)}"]
    for question, headline, detail in report.replies:
        parts += [
            f"## {markdown(question)}",
            f"**{markdown(headline)}** {markdown(detail)}".rstrip(),
        ]
    parts += ["## Notes", "\n".join(f"- {markdown(note)}" for note in report.notes)]
    for section in report.sections:
        body = (
            section.markdown()
            if isinstance(section, Table)
            else f"![{section.name}](figures/{section.name}.png)"
        )
        parts += [section.title and f"## {section.title}", markdown(section.note), body]
    return "\n\n".join(filter(None, parts)) + "\n"


def _html(report: Report) -> str:
    template = (files(__package__) / "templates" / "report.html").read_text("utf-8")
    environment = jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    environment.filters["svg"] = lambda figure: base64.b64encode(rendered(figure, "svg")).decode()
    return environment.from_string(template).render(report=report, zip=zip)
