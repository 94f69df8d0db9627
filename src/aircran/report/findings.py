"""The lesser findings, which follow the ranking."""

from collections import Counter
from collections.abc import Iterable, Iterator

from ..markup.table import counted
from .analysis import Analysis
from .back_ends import outside_back_ends
from .comparisons import OUTCOMES
from .runs import in_prose


def notes(analysis: Analysis) -> Iterator[str]:
    yield from _counts(analysis)
    yield from _cautions(analysis)


def _tally(methods: Iterable[str]) -> str:
    return "; ".join(f"{in_prose(method)} {n:,}" for method, n in Counter(methods).items())


def _counts(analysis: Analysis) -> Iterator[str]:
    runs = [(run.solution.method, case.outcome(run)) for case, run in analysis.runs]
    outcomes = Counter(outcome for _, outcome in runs)
    words = {"unproved": "with no proof of their own"}  # another run or the library may have one
    ends = ", ".join(f"{outcomes[o]:,} {words.get(o, o)}" for o in OUTCOMES if outcomes[o])
    yield (
        f"The study has {counted(len(runs), 'run')} of {counted(len(analysis.methods), 'method')} "
        f"on {counted(len(analysis.cases), 'instance')}{ends and ': '}{ends}."
    )
    each, totals = Counter(runs), Counter(method for method, _ in runs)
    if provers := analysis.methods_with("mse", "lower_bound"):
        scores = "; ".join(f"{m} {each[m, 'proved']:,} of {totals[m]:,}" for m in provers)
        yield f"Runs that proved their design optimal: {scores}."
    if late := _tally(method for method, outcome in runs if outcome == "overran"):
        yield f"Runs that overran their time limit, and count in no comparison: {late}."
    if cut := _tally(method for method, outcome in runs if outcome == "cut short"):
        yield f"Runs that a limit on time or iterations cut short, at a cost in excess: {cut}."
    if failed := _tally(method for method, outcome in runs if outcome == "failed"):
        yield f"Failed runs: {failed}."
    if records := sum(len(case.new_records()) for case in analysis.cases):
        yield f"The study sets {counted(records, 'new record')} for the library."


def _cautions(analysis: Analysis) -> Iterator[str]:
    if outside := outside_back_ends(analysis):
        yield f"Back ends of Algorithm 1 have a ranking of their own: {', '.join(outside)}."
    if unsettled := sum(not case.split_settled for case in analysis.cases if case.split):
        yield (
            f"Splitting the gap ran out of time on {counted(unsettled, 'instance')}, where "
            '"wrong basin" includes some of the two steps before it. --split-limit gives it longer.'
        )
    solutions = (run.solution for run in analysis.study.runs)
    if missing := _tally(s.method for s in solutions if s.status == "unavailable"):
        yield f"Runs whose solver was unavailable, and which are in no count: {missing}."
    if analysis.study.unfinished:
        yield f"Missing: {counted(analysis.study.unfinished, 'planned run')} that did not finish."
