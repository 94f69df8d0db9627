"""The three questions that a report opens with, answered from its data."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from statistics import median
from typing import NamedTuple

from ..gap_split import STEPS
from ..markup.table import counted, percent
from .analysis import Analysis
from .case import Case, Value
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
    worst = percent(max(excess))
    verified = _most_excess((case, case.verified) for case in measured)
    claimed = _most_excess((case, case.bound) for case in measured)
    is_known = _is_closed(median(excess), claimed)
    yield f"A median {least}{'' if is_known else ' or more'} above the optimum."
    if all(case.standing != "open" for case in measured):
        yield f"The worst is {worst}, {scope}."
    else:
        yield f"The worst is {worst} above the best known design, {scope}."
    if not _is_closed(median(excess), verified):
        if verified < math.inf:
            yield f"By verified bounds, the median is at most {percent(verified)}."
        if is_known:
            yield "Only claimed bounds rule out a higher median."
        elif not _is_closed(claimed, verified):
            yield f"By claimed bounds, it is at most {percent(claimed)}."
    if cut := sum(c.algorithm_1.stop in LIMITS for c in measured if c.algorithm_1):
        yield f"A limit on time or iterations cut it short on {cut:,} of them."
    yield from _cause(measured)


def _most_excess(bounded: Iterable[tuple[Case, Value | None]]) -> float:
    """The median of Algorithm 1's MSE over each bound, less one."""
    return median(
        case.split.paper / bound.value - 1 if case.split and bound and bound.value > 0 else math.inf
        for case, bound in bounded
    )


def _is_closed(least: float, most: float) -> bool:
    """Whether two excesses differ by no more than a proof leaves open."""
    return (1 + most) * (1 - TIE) <= 1 + least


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
    counts = Counter(case.standing for case in cases)
    solved = f", and solved on {counts['solved']:,} more" if counts["solved"] else ""
    optima = f"The optimum is proved on {counts['proved']:,} of {counted(len(cases), 'instance')}"
    rivals = [each for each in ranking.standings if (each.rank or 0) > 1]
    yield f"{_lead(rivals, ranking.instances)} {optima}{solved}.".lstrip()
    if rivals and (duel := rivals[0].duel) and duel.interval:
        low, high = map(percent, duel.interval)
        few = f", from only {ranking.instances} instances" * (ranking.instances < FEW_INSTANCES)
        yield (
            f"Instance by instance, the lead over {in_prose(rivals[0].method)} is "
            f"{percent(duel.paired)}, with a 95% interval of {low} to {high}{few}."
        )
    if solved:
        yield f"The solved ones rest on bounds only claimed, by {_claimants(cases, 'solved')}."
    yield from _open_gaps([case for case in cases if case.standing == "open"])
    if any(_conditions(case, ranking) > 1 for case in cases):
        yield "The methods differ in limits or machine."


def _lead(rivals: list[Standing], instances: int) -> str:
    if not rivals:
        return ""
    if instances < LEAST_PAIRS:
        return "Too few instances to show a lead."
    intervals = {in_prose(s.method): s.duel.interval for s in rivals if s.duel and s.duel.interval}
    if ahead := [name for name, (_, high) in intervals.items() if high < 0]:
        return f"Instance by instance, {ahead[0]} is ahead."
    if close := [name for name, (low, _) in intervals.items() if low <= 0]:
        return f"The lead over {close[0]} may be chance."
    return "The lead is clear."


def _claimants(cases: list[Case], standing: str) -> str:
    claims = (c.bound for c in cases if c.standing == standing and c.worth == "claimed")
    return "; ".join({bound.by: None for bound in claims if bound})


def _open_gaps(cases: list[Case]) -> Iterator[str]:
    verified = [gap for case in cases if (gap := case.gap_to(case.verified)) is not None]
    gaps = [case.gap for case in cases if case.gap is not None]
    if verified:
        scope = counted(len(verified), "open instance")
        yield f"The median verified gap is {percent(median(verified))} on {scope}."
    if claimants := _claimants(cases, "open"):
        middle, scope = percent(median(gaps)), counted(len(gaps), "open instance")
        yield f"By the claims of {claimants}, the median gap is {middle} on {scope}."
    if unbounded := len(cases) - len(gaps):
        yield f"No gap is known on {unbounded:,}."


def _conditions(case: Case, ranking: Ranking) -> int:
    runs = (run for each in ranking.standings for run in case.runs.get(each.method, []))
    return len({(str(run.limits), run.provenance.get("cpu")) for run in runs})
