"""The three questions that a report opens with, answered from its data."""

from collections import Counter
from collections.abc import Iterator
from statistics import median
from typing import NamedTuple

from ..markup.table import counted, percent
from . import distance
from .analysis import Analysis
from .case import Case
from .measures import LEAST_PAIRS
from .ranking import TIE, Ranking, Standing
from .runs import in_prose

FEW_INSTANCES = 30
MAX_JUDGED = 4  # of a user's methods; the tables have them all


class Reply(NamedTuple):
    question: str
    headline: str
    detail: str


def replies(analysis: Analysis, ranking: Ranking) -> Iterator[Reply]:
    """They are about the user's best method, or else Algorithm 1, or else the leader."""
    users = [each for each in ranking.standings if each.method in analysis.users_methods]
    baselines = [each for each in ranking.standings if each not in users]
    parts = {"Which method is best?": _best(ranking)}
    if is_placed := bool(users) and any(ranking.duel(users[0], each) for each in baselines):
        parts = {f"Where does {users[0].method} stand?": _place(ranking, users[0], baselines)}
    if not users and any(case.split for case in analysis.cases):
        parts["How far is Algorithm 1 from optimal?"] = distance.of_algorithm_1(analysis.cases)
    elif judged := users or ranking.standings:
        question = f"How far is {in_prose(judged[0].method)} from optimal?"
        parts[question] = distance.of_method(analysis.cases, judged[0].method)
    parts["How sure is that?"] = _certainty(analysis, ranking, users[0] if is_placed else None)
    for question, (headline, *detail) in parts.items():
        yield Reply(question, headline, " ".join(detail))


def later_replies(analysis: Analysis, ranking: Ranking) -> Iterator[str]:
    """How far from optimal the user's other methods are, and then Algorithm 1."""
    users = [each.method for each in ranking.standings if each.method in analysis.users_methods]
    for method in users[1:MAX_JUDGED]:
        sentences = distance.of_method(analysis.cases, method)
        yield f"How far {method} is from optimal: {' '.join(sentences)}"
    if users and any(case.split for case in analysis.cases):
        sentences = distance.of_algorithm_1(analysis.cases)
        yield f"How far Algorithm 1 is from optimal: {' '.join(sentences)}"


def _place(ranking: Ranking, own: Standing, baselines: list[Standing]) -> Iterator[str]:
    """Each comparison is on the instances that both cover."""
    duels = [(each, duel) for each in baselines if (duel := ranking.duel(own, each))]
    sides = (
        ("ahead of", [each for each, duel in duels if duel.above < -TIE]),
        ("level with", [each for each, duel in duels if abs(duel.above) <= TIE]),
        ("behind", [each for each, duel in duels if duel.above > TIE]),
    )
    places = "; ".join(f"{word} {_listed(side)}" for word, side in sides if side)
    if own.covered < ranking.instances:
        yield f"Unranked, with a design on only {own.covered:,} of {ranking.instances:,}."
        yield f"On those it is {places}."
    else:
        yield f"{places[0].upper()}{places[1:]}."
    clauses = []
    for each, duel in duels:
        side = f"{percent(abs(duel.above))} {'above' if duel.above > 0 else 'below'}"
        is_clear = duel.interval and min(end * duel.above for end in duel.interval) > 0
        doubt = " (which may be chance)" * (not is_clear and abs(duel.above) > TIE)
        clauses.append(f"{side} that of {in_prose(each.method)}{doubt}")
    yield f"Its mean MSE is {', '.join(clauses)}."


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


def _certainty(analysis: Analysis, ranking: Ranking, judged: Standing | None) -> Iterator[str]:
    cases = analysis.cases
    counts = Counter(case.standing for case in cases)
    solved = f", and solved on {counts['solved']:,} more" if counts["solved"] else ""
    optima = f"The optimum is proved on {counts['proved']:,} of {counted(len(cases), 'instance')}"
    rivals = [each for each in ranking.standings if (each.rank or 0) > 1]
    if judged and judged in rivals:
        rivals = [judged]
    leader = _listed(ranking.winners) if rivals and judged else ""
    yield f"{_lead(rivals, ranking.instances, leader)} {optima}{solved}.".lstrip()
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


def _lead(rivals: list[Standing], instances: int, leader: str) -> str:
    if not rivals:
        return ""
    if instances < LEAST_PAIRS:
        return "Too few instances to show a lead."
    intervals = {in_prose(s.method): s.duel.interval for s in rivals if s.duel and s.duel.interval}
    of = leader and f" of {leader}"  # where the first answer is about another method
    if ahead := [name for name, (_, high) in intervals.items() if high < 0]:
        return f"Instance by instance, {ahead[0]} is ahead."
    if close := [name for name, (low, _) in intervals.items() if low <= 0]:
        return f"The lead{of} over {close[0]} may be chance."
    return f"The lead{of} is clear."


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
