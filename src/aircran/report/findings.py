"""What a study shows, in sentences computed from its data."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from ..gap_split import STEPS
from ..method import TIME_LIMIT
from .analysis import Analysis
from .measures import summary
from .table import percent


def contradictions(analysis: Analysis) -> list[str]:
    return [
        f"Error: on {case.instance.name}, the lower bound {bound.value:.9g} from {bound.by} is "
        f"above the MSE {case.best.value:.9g} of a checked design. The bound is false and unused."
        for case in analysis.cases
        for bound in case.refuted
        if case.best
    ]


def findings(analysis: Analysis) -> list[str]:
    parts = (_scope, _paper, _designs, _proofs, _cautions)
    return [sentence for part in parts for sentence in part(analysis)]


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def _scope(analysis: Analysis) -> Iterator[str]:
    cases = analysis.cases
    proved = sum(case.proved for case in cases)
    yield (
        f"The study has {_count(len(analysis.study.runs), 'run')} of "
        f"{_count(len(analysis.methods), 'method')} on {_count(len(cases), 'instance')}. "
        f"The optimum is proved for {proved:,} of the instances."
    )
    gaps = [case.gap for case in cases if not case.proved and case.gap is not None]
    if gaps:
        yield (
            f"On {_count(len(gaps), 'open instance')} with a bound, the best design is a median "
            f"{percent(float(np.median(gaps)))} and at most {percent(max(gaps))} from optimal."
        )


def _paper(analysis: Analysis) -> Iterator[str]:
    splits = [case.split for case in analysis.cases if case.split]
    if not splits:
        return
    excess = [split.excess for split in splits]
    yield (
        f"The paper's scheme ends a median {percent(float(np.median(excess)))} above the best "
        f"known design, and {percent(max(excess))} above it at worst, over "
        f"{_count(len(splits), 'instance')}."
    )
    means = {s: summary(np.mean, (split.steps[s] for split in splits)) or 0.0 for s in STEPS[:4]}
    largest = max(means, key=means.__getitem__)
    if means[largest] >= 1e-4:
        yield (
            f'Its largest loss is the step "{largest}", {percent(means[largest])} of its MSE on '
            f"average; the bisection rounding loses {percent(means['rounding'])}."
        )


def _designs(analysis: Analysis) -> Iterator[str]:
    """Within each suite, on the instances that all its methods ran."""
    for suite, cases in analysis.suites.items():
        methods = [m for m in analysis.methods_with("mse") if any(m in c.runs for c in cases)]
        shared = [case for case in cases if case.runs.keys() >= {*methods}]
        excess = {m: [c.excess(s) for c in shared for s in c.solutions(m)] for m in methods}
        means = {m: summary(np.mean, v) or 0.0 for m, v in excess.items() if v and None not in v}
        if len(means) < 2:
            continue
        least = min(means.values())
        leaders = [m for m, mean in means.items() if mean <= least + 1e-4]
        rest = sorted(
            means.keys() - {*leaders}, key=lambda m: (round(means[m], 4), methods.index(m))
        )
        then = f"; next is {rest[0]} with {percent(means[rest[0]])}" if rest else ""
        yield (
            f"In {suite} ({_count(len(shared), 'instance')}), the best designs come from "
            f"{', '.join(leaders)}, with a mean excess of {percent(least)}{then}."
        )


def _proofs(analysis: Analysis) -> Iterator[str]:
    scores = []
    for method in analysis.methods_with("mse", "lower_bound"):
        statuses = [case.status(s) for case in analysis.cases for s in case.solutions(method)]
        scores.append(f"{method} {statuses.count('optimal')} of {len(statuses)}")
    if scores:
        yield f"Runs that proved their design optimal: {'; '.join(scores)}."


def _cautions(analysis: Analysis) -> Iterator[str]:
    runs = analysis.study.runs
    if records := sum(len(case.new_records()) for case in analysis.cases):
        yield f"The study sets {_count(records, 'new record')} for the library."
    cut = (r.solution.method for r in runs if r.solution.stop == TIME_LIMIT)
    if schemes := Counter(m for m in cut if m.startswith(("paper", "equal-bits"))):
        counts = "; ".join(f"{method} {n}" for method, n in schemes.items())
        yield f"Runs of the scheme cut short by the time limit, at a cost in excess: {counts}."
    if failed := Counter(r.solution.method for r in runs if r.solution.status == "error"):
        yield f"Failed runs: {'; '.join(f'{method} {n}' for method, n in failed.items())}."
    if missing := {r.solution.method: None for r in runs if r.solution.status == "unavailable"}:
        yield f"Unavailable here: {', '.join(missing)}."
    if analysis.study.unfinished:
        yield f"{_count(analysis.study.unfinished, 'planned run')} did not finish and are missing."
    for case in analysis.cases:
        ran = [run for each in case.runs.values() for run in each]
        if len({(str(run.limits), run.provenance.get("cpu")) for run in ran}) > 1:
            yield "Runs of one instance differ in limits or machine; compare them with care."
            return
