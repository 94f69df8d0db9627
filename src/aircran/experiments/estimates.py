"""The points of an experiment's curves: means, ratios and their intervals."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from .definitions import Experiment

RESAMPLES = 2000


class Estimate(NamedTuple):
    """A point of a curve: the mean MSE, and its ratio to the first curve's on the same draws."""

    curve: str
    value: float
    draws: int
    mean: float
    low: float
    high: float
    ratio: float
    ratio_low: float
    ratio_high: float


def estimates_of(experiment: Experiment, values: Floats) -> Iterator[Estimate]:
    """95% percentile bootstrap intervals, with the same resamples for all curves.

    `values` is curves x values x draws.
    """
    draws = values.shape[2]
    weights = (
        np.random.default_rng(0).multinomial(draws, np.full(draws, 1 / draws), RESAMPLES) / draws
    )
    means, resampled = values.mean(axis=2), values @ weights.T
    bands = np.quantile(resampled, (0.025, 0.975), axis=2)
    ratio_bands = np.quantile(resampled / resampled[0], (0.025, 0.975), axis=2)
    for (c, v), mean in np.ndenumerate(means):
        numbers = (mean, *bands[:, c, v], mean / means[0, v], *ratio_bands[:, c, v])
        yield Estimate(
            experiment.curves[c].label, experiment.values[v], draws, *map(float, numbers)
        )
