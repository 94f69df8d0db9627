"""The lesser findings, which follow the ranking."""

from collections import Counter
from collections.abc import Iterable, Iterator

from ..markup.table import counted
from .analysis import Analysis
from .back_ends import outside_back_ends
from .case import CLAIM
from .comparisons import OUTCOMES
from .runs import in_prose


def notes(analysis: Analysis) -> Iterator[str]:
    variant, *others = {case.variant for case in analysis.cases}
    if variant and not others:
        yield f"The problem is not the paper's: every instance has {variant}."
    yield from _counts(analysis)
    yield from _cautions(analysis)


def _tally(methods: Iterable[str]) -> str:
    return "; ".join(f"{in_prose(method)} {n:,}" for method, n in Counter(methods).items())


def _counts(analysis: Analysis) -> Iterator[str]:
    runs: list[tuple[str, str]] = [(r.solution.method, c.outcome(r)) for c, r in analysis.runs]
    outcomes = Counter(outcome for _, outcome in runs)
    words = {"unproved": "with a design left open"}  # by the run itself; another may close it
    ends = ", ".join(f"{outcomes[o]:,} {words.get(o, o)}" for o in OUTCOMES if outcomes[o])
    yield (
        f"The study has {counted(len(runs), 'run')} of {counted(len(analysis.methods), 'method')} "
        f"on {counted(len(analysis.cases), 'instance')}{ends and ': '}{ends}."
    )
    each, totals = Counter(runs), Counter(method for method, _ in runs)
    for word, meaning in (
        ("proved", "proved their design optimal, by a verified bound"),
        ("solved", "solved their instance, by a bound that is only claimed"),
    ):
        if scores := [f"{m} {each[m, word]:,} of {totals[m]:,}" for m in totals if each[m, word]]:
            yield f"Runs that {meaning}: {'; '.join(scores)}."
    if late := _tally(method for method, outcome in runs if outcome == "overran"):
        yield f"Runs that overran their time limit, and count in no comparison: {late}."
    if cut := _tally(method for method, outcome in runs if outcome == "cut short"):
        yield f"Runs that a limit on time or iterations cut short, at a cost in excess: {cut}."
    if failed := _tally(method for method, outcome in runs if outcome == "failed"):
        yield f"Failed runs: {failed}."
    if records := sum(new[0] != CLAIM for case in analysis.cases for new in case.new_records()):
        yield f"The study sets {counted(records, 'new record')} for the library."


def _cautions(analysis: Analysis) -> Iterator[str]:
    if outside := outside_back_ends(analysis):
        yield f"Back ends of Algorithm 1 have a ranking of their own: {', '.join(outside)}."
    if unsettled := sum(not case.split_settled for case in analysis.cases if case.split):
        yield (
            f"Splitting the gap ran out of time on {counted(unsettled, 'instance')}, where "
            '"wrong basin" includes some of the two steps before it. --split-limit gives it longer.'
        )
    for why, count in Counter(c.split_refused for c in analysis.cases if c.split_refused).items():
        yield f"Algorithm 1's gap is not split on {counted(count, 'instance')}: {why.rstrip('.')}."
    solutions = (run.solution for run in analysis.study.runs)
    if missing := _tally(s.method for s in solutions if s.status == "unavailable"):
        or_else = " or does not handle the variant" * any(c.variant for c in analysis.cases)
        yield f"Runs whose solver was unavailable{or_else}, and which are in no count: {missing}."
    if analysis.study.unfinished:
        yield f"Missing: {counted(analysis.study.unfinished, 'planned run')} that did not finish."
