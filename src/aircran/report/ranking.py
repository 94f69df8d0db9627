"""Methods in the order of their mean MSE, each set against the leader instance by instance."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean

import numpy as np

from ..markup.table import Cell, Table, columns, percent
from ..method import DEFAULT_GAP
from .analysis import Analysis, common_ground
from .back_ends import outside_back_ends
from .case import Case
from .measures import mean_interval

TIE = DEFAULT_GAP  # relative; a proof leaves as much open


@dataclass(frozen=True)
class Duel:
    """A method against the leader or another rival, where both have a design.

    `above` compares their mean MSEs, which the largest rule. `paired` is from the geometric mean of
    their ratios, in which each instance counts alike, and `interval` belongs to it.
    """

    wins: int
    ties: int
    losses: int
    above: float
    paired: float
    interval: tuple[float, float] | None


@dataclass(frozen=True)
class Standing:
    method: str
    covered: int  # instances on which every run gave a design in time
    mean_mse: float | None
    rank: int | None  # only with full coverage, and a rival that has it too
    duel: Duel | None


@dataclass(frozen=True)
class Ranking:
    instances: int
    standings: list[Standing]  # the leader first
    mses: Mapping[str, Mapping[int, float]]  # by method and instance

    def duel(self, own: Standing, rival: Standing) -> Duel | None:
        return _duel(self.mses[own.method], self.mses[rival.method])

    @property
    def winners(self) -> list[Standing]:
        return [each for each in self.standings if each.rank == 1]


def rank(analysis: Analysis, cases: Sequence[Case]) -> Ranking:
    bounding = {*analysis.methods_with("lower_bound")} - {*analysis.methods_with("mse")}
    left_out = bounding | {*outside_back_ends(analysis)}
    methods = [m for m in analysis.methods if m not in left_out and any(m in c.runs for c in cases)]
    solved = [case for case in cases if any(mse_of(case, method) for method in methods)]
    ground = common_ground(solved, methods)
    found = {m: {i: mse for i, c in enumerate(ground) if (mse := mse_of(c, m))} for m in methods}
    means = {method: fmean(each.values()) for method, each in found.items() if each}
    order = sorted(methods, key=lambda m: (-len(found[m]), means.get(m, 0.0)))
    complete = [m for m in means if len(found[m]) == len(ground)]

    standings = []
    for method in order:
        place = None
        if method in complete and len(complete) > 1:
            place = 1 + sum(means[rival] * (1 + TIE) < means[method] for rival in complete)
        duel = None if method == order[0] else _duel(found[method], found[order[0]])
        standings.append(Standing(method, len(found[method]), means.get(method), place, duel))
    return Ranking(len(ground), standings, found)


def mse_of(case: Case, method: str) -> float | None:
    """The mean over seeds, or None if one failed: leaving that out would flatter the method."""
    values = [solution.mse for solution in case.in_time(method) if solution.mse]
    return fmean(values) if values and len(values) == len(case.runs[method]) else None


def _duel(own: Mapping[int, float], leader: Mapping[int, float]) -> Duel | None:
    if not (pairs := [(own[i], leader[i]) for i in own if i in leader]):
        return None
    mine, theirs = np.transpose(pairs)
    logs = np.log(mine / theirs)
    logs[np.abs(logs) <= math.log1p(TIE)] = 0.0
    wins, ties, losses = (int(sum(np.sign(logs) == sign)) for sign in (-1, 0, 1))
    ends = mean_interval(logs)
    interval = ends and (math.expm1(ends[0]), math.expm1(ends[1]))
    above = float(mine.mean() / theirs.mean() - 1)
    return Duel(wins, ties, losses, above, math.expm1(logs.mean()), interval)


_RESULTS = (
    columns("{:#.4g}".format, "mean MSE")
    + columns(percent, "above first")
    + columns(str, "wins", "ties", "losses")
    + columns(percent, "paired", "95% from", "95% to")
)


def _results(standing: Standing) -> list[Cell]:
    if not (duel := standing.duel):
        return [standing.mean_mse, *[None] * (len(_RESULTS) - 1)]
    counts = (duel.wins, duel.ties, duel.losses)
    return [standing.mean_mse, duel.above, *counts, duel.paired, *(duel.interval or (None, None))]


def ranking_table(ranking: Ranking) -> Table:
    return Table(
        "ranking",
        "Ranking",
        "Each method is set against the first on the instances where both have a design: how far "
        "its mean MSE is above the first's, and its own wins, ties and losses. A tie is within "
        f"{TIE:.2%}. Paired is how far above it is by the geometric mean of the ratios, in which "
        "each instance counts alike, with a 95% interval. Coverage counts the instances on which "
        "it gave a design in time. Without full coverage it has no rank, and its mean is over "
        "those alone.",
        columns(str, "rank")
        + columns(None, "method")
        + columns(lambda covered: f"{covered} of {ranking.instances}", "coverage")
        + _RESULTS,
        [[s.rank, s.method, s.covered, *_results(s)] for s in ranking.standings],
        range(len(ranking.winners)),
    )


def suite_rankings(analysis: Analysis) -> Table:
    rows: list[list[Cell]] = []
    winners = []
    for suite, cases in analysis.suites.items() if len(analysis.suites) > 1 else ():
        ranking = rank(analysis, cases)
        winners += [len(rows) + place for place in range(len(ranking.winners))]
        rows += [
            [suite, s.method, s.rank, ranking.instances, s.covered, *_results(s)]
            for s in ranking.standings
        ]
    titles = columns(None, "suite", "method") + columns(str, "rank", "instances", "coverage")
    note = "The same ranking, within each suite."
    return Table("suite-rankings", "Ranking by suite", note, titles + _RESULTS, rows, winners)
