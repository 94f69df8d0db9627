"""How far a method is from optimal, in sentences. The first is the headline."""

import math
from collections.abc import Iterable, Iterator
from statistics import median
from typing import NamedTuple

from ..gap_split import STEPS
from ..markup.table import counted, percent
from .case import Case, Value
from .losses import mean_steps, sound_splits
from .ranking import TIE, mse_of
from .runs import LIMITS


class _Result(NamedTuple):
    case: Case
    mse: float
    excess: float


def of_algorithm_1(cases: list[Case]) -> Iterator[str]:
    results = [_Result(c, c.split.paper, c.split.excess) for c in cases if c.split]
    yield from _distance(results)
    measured = [each.case for each in results if each.case.has_reference]
    if cut := sum(c.algorithm_1.stop in LIMITS for c in measured if c.algorithm_1):
        yield f"A limit on time or iterations cut it short on {cut:,} of them."
    yield from _cause(measured)


def of_method(cases: list[Case], method: str) -> Iterator[str]:
    ran = [case for case in cases if method in case.runs]
    results = [
        _Result(case, mse, mse / case.best.value - 1)
        for case in ran
        if case.best and (mse := mse_of(case, method))
    ]
    yield from _distance(results)
    if results and (missed := len(ran) - len(results)):
        yield f"That leaves out {counted(missed, 'instance')} where it failed or came too late."


def _distance(results: list[_Result]) -> Iterator[str]:
    """An MSE over the optimum lies between that over the best design and that over the bound."""
    if not results:
        yield "It gave no feasible design in time."
        return
    measured = [each for each in results if each.case.has_reference]
    excess = [each.excess for each in measured or results]
    least = percent(median(excess))
    if not measured:
        yield "Unknown without a strong reference."
        yield f"It is a median {least} above the best design here, which is only a floor."
        return
    scope = f"over {counted(len(measured), 'instance')}"
    scope += " with a strong reference" if len(measured) < len(results) else ""
    worst = percent(max(excess))
    verified = _most_excess((each.mse, each.case.verified) for each in measured)
    claimed = _most_excess((each.mse, each.case.bound) for each in measured)
    is_known = _is_closed(median(excess), claimed)
    yield f"A median {least}{'' if is_known else ' or more'} above the optimum."
    if all(each.case.standing != "open" for each in measured):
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


def _most_excess(bounded: Iterable[tuple[float, Value | None]]) -> float:
    """The median of each MSE over its bound, less one."""
    return median(
        mse / bound.value - 1 if bound and bound.value > 0 else math.inf for mse, bound in bounded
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
