"""What a report holds, in order."""

from collections.abc import Sequence
from dataclasses import dataclass

from ..markup.table import Table
from . import charts, comparisons, listings, losses
from .alerts import Alert, alerts, contradictions
from .analysis import Analysis
from .answers import Reply, later_replies, replies
from .back_ends import back_ends
from .charts import Chart
from .findings import notes
from .ranking import rank, ranking_table, suite_rankings
from .terminal import screen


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
        tables = (each for each in self.sections if isinstance(each, Table))
        return screen(self.contradictions, self.alerts, self.replies, self.notes, tables)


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
    first, answers = [*alerts(analysis)], [*replies(analysis, ranking)]
    rest = [*later_replies(analysis, ranking), *notes(analysis)]
    findings = [*map(str, first), *(" ".join(reply).rstrip() for reply in answers), *rest]
    return Report(findings, contradictions(analysis), shown, first, answers, rest)
