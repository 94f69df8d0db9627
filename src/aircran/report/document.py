"""What a report holds, in order."""

import textwrap
from dataclasses import dataclass

from ..markup import one_line
from . import charts, comparisons, listings
from .analysis import Analysis
from .charts import Chart
from .findings import contradictions, findings
from .table import Table

MAX_ROWS_PRINTED = 40


@dataclass(frozen=True, repr=False)
class Report:
    """`contradictions` names every bound that some design refutes."""

    findings: list[str]
    contradictions: list[str]
    sections: list[Table | Chart]

    def __repr__(self) -> str:
        sentences = map(one_line, self.contradictions + self.findings)
        parts = [
            "\n".join(
                textwrap.fill(s, 100, initial_indent="- ", subsequent_indent="  ")
                for s in sentences
            )
        ]
        for table in (each for each in self.sections if isinstance(each, Table)):
            if table.name in ("quality", "gaps") and len(table.rows) <= MAX_ROWS_PRINTED:
                parts.append(f"{table.title}\n\n{table.text()}")
        return "\n\n".join(parts)


def build_report(analysis: Analysis) -> Report:
    steps = comparisons.steps(analysis)
    sections = (
        comparisons.quality(analysis),
        steps,
        charts.steps_chart(steps),
        comparisons.gaps(analysis),
        comparisons.back_ends(analysis),
        comparisons.times(analysis),
        charts.proof_profile(analysis),
        charts.design_profile(analysis),
        charts.quality_over_time(analysis),
        listings.instances(analysis),
        listings.records(analysis),
        listings.failures(analysis),
        listings.settings(analysis),
        listings.machines(analysis),
    )
    shown = [each for each in sections if isinstance(each, Chart) or (each and each.rows)]
    return Report(findings(analysis), contradictions(analysis), shown)
