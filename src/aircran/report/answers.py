"""The three questions that a report opens with, answered from its data."""

import math
from collections.abc import Iterator
from statistics import median
from typing import NamedTuple

from ..gap_split import STEPS, GapSplit
from ..markup.table import counted, percent
from .analysis import Analysis
from .case import Case
from .losses import mean_steps, sound_splits
from .measures import LEAST_PAIRS
from .ranking import TIE, Ranking, Standing
from .runs import LIMITS, in_prose

FEW_INSTANCES = 30


class Reply(NamedTuple):
    question: str
    headline: str
    detail: str


def replies(analysis: Analysis, ranking: Ranking) -> Iterator[Reply]:
    """Each part yields its headline first."""
    for question, (headline, *detail) in (
        ("Which method is best?", _best(ranking)),
        ("How far is Algorithm 1 from optimal?", _distance(analysis.cases)),
        ("How sure is that?", _certainty(analysis, ranking)),
    ):
        yield Reply(question, headline, " ".join(detail))


def _listed(standings: list[Standing]) -> str:
    *most, last = (in_prose(each.method) for each in standings)
    return f"{', '.join(most)} and {last}" if most else last


def _best(ranking: Ranking) -> Iterator[str]:
    if not ranking.instances:
        yield "No method gave a design in time."
        return
    leader, *others = ranking.standings
    name, instances = in_prose(leader.method), counted(ranking.instances, "instance")
    if winners := ranking.winners:
        yield f"{_listed(winners)} {'is best' if len(winners) == 1 else 'tie for best'}."
    elif not others:
        yield f"{name} has no rival here."
    else:
        only = f"Only {name} covers" if leader.covered == ranking.instances else "No method covers"
        yield f"No winner. {only} the {instances}."
    yield f"Mean MSE {leader.mean_mse:.4g} over {counted(leader.covered, 'instance')}" + (
        "." if winners or not others else f" for {name}."
    )
    if (second := next((s for s in others if (s.rank or 0) > 1), None)) and second.duel:
        yield f"Next is {in_prose(second.method)}, {percent(second.duel.above)} higher."
    for each in others:
        if not each.rank and each.duel and each.duel.above < -TIE:
            yield (
                f"{in_prose(each.method)} is {percent(-each.duel.above)} lower, but covers only "
                f"{each.covered:,}."
            )


def _distance(cases: list[Case]) -> Iterator[str]:
    """Its MSE over the optimum lies between that over the best design and that over the bound."""
    ran = [case for case in cases if case.split]
    measured = [case for case in ran if case.has_reference]
    splits = [case.split for case in measured or ran if case.split]
    if not splits:
        yield "Algorithm 1 has no design in this study."
        yield "Add the method paper to measure it."
        return
    excess = [split.excess for split in splits]
    least = percent(median(excess))
    if not measured:
        yield "Unknown without a strong reference."
        yield f"It is a median {least} above the best design here, which is only a floor."
        return
    scope = f"over {counted(len(splits), 'instance')}"
    scope += " with a strong reference" if len(measured) < len(ran) else ""
    worst, most = percent(max(excess)), median(map(_most_excess, splits))
    if all(case.proved for case in measured):
        yield f"A median {least} above the optimum."
        yield f"The worst is {worst}, {scope}."
    else:
        yield f"A median {least} or more above the optimum."
        yield f"That is to the best known design, {scope}, and {worst} at worst."
        if most < math.inf:
            yield f"By the bounds, the median is at most {percent(most)}."
    if cut := sum(c.algorithm_1.stop in LIMITS for c in measured if c.algorithm_1):
        yield f"A limit on time or iterations cut it short on {cut:,} of them."
    yield from _cause(measured)


def _most_excess(split: GapSplit) -> float:
    bound = split.lower_bound or 0.0
    return split.paper / bound - 1 if bound > 0 else math.inf


def _cause(cases: list[Case]) -> Iterator[str]:
    if not (splits := sound_splits(cases)):
        return
    means = mean_steps(splits)
    share, step = max((means[step] or 0.0, step) for step in STEPS[:-1])
    scope = f" on {counted(len(splits), 'instance')}" if len(splits) < len(cases) else ""
    if share >= TIE:
        yield f'Its largest loss{scope} is "{step}", {percent(share)} of its MSE.'


def _certainty(analysis: Analysis, ranking: Ranking) -> Iterator[str]:
    cases = analysis.cases
    proved = sum(case.proved for case in cases)
    proofs = f"optimum is proved on {proved:,} of {counted(len(cases), 'instance')}."
    rivals = [each for each in ranking.standings if (each.rank or 0) > 1]
    close = [s for s in rivals if not (s.duel and s.duel.interval and s.duel.interval[0] > 0)]
    if not rivals:
        yield f"The {proofs}"
    elif ranking.instances < LEAST_PAIRS:
        yield f"Too few instances to show a lead. The {proofs}"
    elif close:
        yield f"The lead over {in_prose(close[0].method)} may be chance. The {proofs}"
    else:
        yield f"The lead is clear. The {proofs}"
    if rivals and (duel := rivals[0].duel) and duel.interval:
        low, high = map(percent, duel.interval)
        few = f", from only {ranking.instances} instances" * (ranking.instances < FEW_INSTANCES)
        yield f"The 95% interval of the lead is {low} to {high}{few}."
    if gaps := [case.gap for case in cases if not case.proved and case.gap is not None]:
        yield f"The median gap is {percent(median(gaps))} on {counted(len(gaps), 'open instance')}."
    if unbounded := len(cases) - proved - len(gaps):
        yield f"No gap is known on {unbounded:,}."
    if others := {c.bound.by: None for c in cases if c.bound and not c.bound_is_ours}:
        yield f"This relies on the bounds that {', '.join(others)} stated."
    if any(_conditions(case, ranking) > 1 for case in cases):
        yield "The methods differ in limits or machine."


def _conditions(case: Case, ranking: Ranking) -> int:
    runs = (run for each in ranking.standings for run in case.runs.get(each.method, []))
    return len({(str(run.limits), run.provenance.get("cpu")) for run in runs})
