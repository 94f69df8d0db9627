"""Writing a report's files."""

import base64
from importlib.resources import files
from pathlib import Path

import jinja2

from ..errors import InputError
from ..io.writing import StrPath, write_text
from ..markup import markdown
from ..plotting import rendered, save_figure
from ..study import read_study
from .analysis import analyse
from .charts import Chart
from .document import Report, build_report
from .listings import results_csv
from .table import Table


def write_report(folder: StrPath) -> Report:
    """Write report.html, report.md, results.csv, tables/ and figures/ in a study's folder."""
    study = read_study(folder)
    if not study.runs:
        raise InputError(f"{folder}: no run has finished; resume the study with `aircran run`")
    analysis = analyse(study)
    report = build_report(analysis)
    write_text(Path(folder, "results.csv"), results_csv(analysis))
    for section in report.sections:
        if isinstance(section, Table):
            write_text(Path(folder, "tables", f"{section.name}.tex"), section.latex())
            write_text(Path(folder, "tables", f"{section.name}.csv"), section.csv())
        else:
            for kind in ("pdf", "png"):
                save_figure(section.figure, Path(folder, "figures", f"{section.name}.{kind}"))
    _remove_stale(Path(folder), report)
    write_text(Path(folder, "report.md"), _markdown(report))
    write_text(Path(folder, "report.html"), _html(report))
    return report


def _remove_stale(folder: Path, report: Report) -> None:
    """A table or figure of an earlier report must not pass for part of this one."""
    for kind, place, suffixes, names in (
        (Table, "tables", ("tex", "csv"), ("steps", "gaps", "back-ends", "records", "failures")),
        (
            Chart,
            "figures",
            ("pdf", "png"),
            ("steps", "proof-profile", "design-profile", "quality-over-time"),
        ),
    ):
        for name in {*names} - {each.name for each in report.sections if isinstance(each, kind)}:
            for suffix in suffixes:
                (folder / place / f"{name}.{suffix}").unlink(missing_ok=True)


def _markdown(report: Report) -> str:
    sentences = report.contradictions + report.findings
    parts = ["# aircran report", "## Findings", "\n".join(f"- {markdown(s)}" for s in sentences)]
    for section in report.sections:
        body = (
            section.markdown()
            if isinstance(section, Table)
            else f"![{section.name}](figures/{section.name}.png)"
        )
        parts += [section.title and f"## {section.title}", section.note, body]
    return "\n\n".join(filter(None, parts)) + "\n"


def _html(report: Report) -> str:
    template = (files(__package__) / "templates" / "report.html").read_text("utf-8")
    environment = jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    environment.filters["svg"] = lambda figure: base64.b64encode(rendered(figure, "svg")).decode()
    return environment.from_string(template).render(report=report, zip=zip)
