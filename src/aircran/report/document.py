"""What a report holds, in order."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass

from ..markup import one_line
from ..markup.table import Table
from . import charts, comparisons, listings, losses
from .alerts import Alert, alerts, contradictions
from .analysis import Analysis
from .answers import Reply, replies
from .back_ends import back_ends
from .charts import Chart
from .findings import notes
from .ranking import rank, ranking_table, suite_rankings

MAX_ROWS_PRINTED = 40


@dataclass(frozen=True, repr=False)
class Report:
    """`contradictions` names every bound that some design refutes.

    `findings` has the `alerts`, the `replies` to the three opening questions and the `notes`, in
    that order, as plain text.
    """

    findings: list[str]
    contradictions: list[str]
    sections: list[Table | Chart]
    alerts: Sequence[Alert] = ()
    replies: Sequence[Reply] = ()
    notes: Sequence[str] = ()

    def __repr__(self) -> str:
        parts = [_filled(sentence) for sentence in self.contradictions]
        parts += [f"{_filled(a.text)}\n    {one_line(a.command)}".rstrip() for a in self.alerts]
        parts += [
            f"{r.question}\n{_filled(f'{r.headline} {r.detail}', '  ')}" for r in self.replies
        ]
        parts += self._printed("ranking")
        parts.append("\n".join(_filled(note, "- ") for note in self.notes))
        return "\n\n".join(parts + self._printed("back-ends") + self._printed("gaps"))

    def _printed(self, name: str) -> list[str]:
        return [
            f"{each.title}\n\n{each.text()}"
            for each in self.sections
            if isinstance(each, Table) and each.name == name and len(each.rows) <= MAX_ROWS_PRINTED
        ]


def _filled(text: str, lead: str = "") -> str:
    wrapper = textwrap.TextWrapper(100, lead, " " * len(lead), break_on_hyphens=False)
    return wrapper.fill(one_line(text))


def build_report(analysis: Analysis) -> Report:
    ranking = rank(analysis, analysis.cases)
    sections = (
        ranking_table(ranking),
        suite_rankings(analysis),
        losses.steps(analysis),
        charts.steps_chart(analysis),
        losses.gaps(analysis),
        comparisons.quality(analysis),
        back_ends(analysis),
        comparisons.times(analysis),
        charts.proof_profile(analysis),
        charts.design_profile(analysis),
        charts.quality_over_time(analysis),
        listings.instances(analysis),
        listings.records(analysis),
        listings.claims(analysis),
        listings.failures(analysis),
        listings.settings(analysis),
        listings.machines(analysis),
    )
    shown = [each for each in sections if isinstance(each, Chart) or (each and each.rows)]
    first, answers, rest = [*alerts(analysis)], [*replies(analysis, ranking)], [*notes(analysis)]
    findings = [*map(str, first), *(" ".join(reply).rstrip() for reply in answers), *rest]
    return Report(findings, contradictions(analysis), shown, first, answers, rest)
