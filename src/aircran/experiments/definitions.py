"""What each experiment draws and solves."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np

from ..errors import InputError
from ..scenario import Scenario

CAPACITY = "bits_per_antenna"
CAPACITIES = (1, 2, 3, 4, 5, 6, 7, 8)
UNLIMITED = {CAPACITY: 60}  # quantisation noise is then below rounding error


@dataclass(frozen=True)
class Curve:
    """A method on a variant of the scenario. `changes` win over the swept parameter."""

    label: str
    method: str
    variant: str = "base"
    changes: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Experiment:
    """Curves over the values of one parameter. Ratios are to the first curve."""

    name: str
    parameter: str
    values: Sequence[float]
    curves: Sequence[Curve]
    scenario: Mapping[str, Any]

    def __post_init__(self) -> None:
        known = [each.name for each in fields(Scenario) if each.type is not bool]
        if self.parameter not in known:
            raise InputError(f"cannot sweep {self.parameter!r}; use one of {', '.join(known)}")
        if self.parameter in self.scenario or len(self.values) == 0:
            raise InputError(f"{self.parameter} is swept, so give its values with --values, only")
        object.__setattr__(self, "values", sorted(set(self.values)))
        for value in self.values:
            for curve in self.curves:
                Scenario(**self.parameters(curve, value))

    def parameters(self, curve: Curve, value: float) -> dict[str, Any]:
        return {**self.scenario, self.parameter: value, **curve.changes}


def sweep(
    parameter: str = CAPACITY, values: Sequence[float] = CAPACITIES, **scenario: Any
) -> Experiment:
    """The paper's first experiment, over fronthaul capacity or any other field of Scenario."""
    curves = (
        Curve("Algorithm 1", "paper"),
        Curve("equal bits", "equal-bits"),
        Curve("Algorithm 1, unlimited fronthaul", "paper", "unlimited", UNLIMITED),
        Curve("our best design", "search"),
        Curve("certified bound", "sdr"),
    )
    return Experiment(
        "capacity" if parameter == CAPACITY else parameter, parameter, values, curves, scenario
    )


def architectures(values: Sequence[float] = CAPACITIES, **scenario: Any) -> Experiment:
    """The paper's second: single-antenna RRHs against one central array with as many antennas."""
    given = Scenario(**scenario)
    total = int(np.resize(given.antennas, given.rrhs).sum())
    spread = {"rrhs": total, "antennas": 1, "central": False}
    central = {"rrhs": 1, "antennas": total, "central": True, **UNLIMITED}
    curves = (
        Curve("massive MIMO, Algorithm 1", "paper", "central", central),
        Curve("Cloud-RAN, Algorithm 1", "paper", "spread", spread),
        Curve("massive MIMO, our best design", "search", "central", central),
        Curve("Cloud-RAN, our best design", "search", "spread", spread),
    )
    return Experiment("architectures", CAPACITY, values, curves, scenario)
