"""What each experiment draws and solves."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Any

import numpy as np

from ..arrays import capacities
from ..errors import InputError
from ..io.writing import StrPath
from ..method import Limits
from ..registry import MethodLike, parse_method
from ..registry.specs import require_own_label
from ..scenario import Scenario
from ..study.sources import Methods, by_name

CAPACITY = "bits_per_antenna"
CAPACITIES = (1, 2, 3, 4, 5, 6, 7, 8)
UNLIMITED = {CAPACITY: 60}  # quantisation noise is then below rounding error
MAY_BE_OFF = {"min_bits": 0}
BOUND, BOUND_LABEL = "sdr", "certified bound"
_NOT_SWEPT = ("central", "targets", "alignment", "quantiser")  # none is one quantity
# How the curves of each variant of the scenario are labelled. Other variants are only references.
_PREFIXES = {"base": "", "central": "massive MIMO, ", "spread": "Cloud-RAN, "}


@dataclass(frozen=True)
class Curve:
    """A method on a variant of the scenario. `changes` win over the swept parameter.

    A path in place of the method is a folder of solutions that were made elsewhere.
    """

    label: str
    method: MethodLike | Path
    variant: str = "base"
    changes: Mapping[str, Any] = field(default_factory=dict)
    name: str = ""  # in the study; by default, that of the method
    time_limit: float | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "name", self.name or str(self.method))
        if self.time_limit is not None:
            Limits(self.time_limit)

    @property
    def target(self) -> str | None:
        """The method's name without its label and options."""
        return parse_method(self.method).target if isinstance(self.method, str) else None


@dataclass(frozen=True)
class Experiment:
    """Curves over the values of one parameter. Ratios are to the first curve."""

    name: str
    parameter: str
    values: Sequence[float]
    curves: Sequence[Curve]
    scenario: Mapping[str, Any]

    def __post_init__(self) -> None:
        known = [each.name for each in fields(Scenario) if each.name not in _NOT_SWEPT]
        if self.parameter not in known:
            raise InputError(f"cannot sweep {self.parameter!r}; use one of {', '.join(known)}")
        if self.parameter in self.scenario or len(self.values) == 0:
            raise InputError(f"{self.parameter} is swept, so give its values with --values, only")
        if self.parameter in ("power_dbm", "noise_dbm") and self.scenario.get("snr_db") is not None:
            raise InputError(f"with snr_db given, {self.parameter} changes no MSE; sweep snr_db")
        object.__setattr__(self, "values", sorted(set(self.values)))
        labels = [curve.label for curve in self.curves]
        if twice := [label for label in labels if labels.count(label) > 1]:
            raise InputError(f"two curves are labelled {twice[0]!r}; give each its own label")
        for value in self.values:
            for curve in self.curves:
                Scenario(**self.parameters(curve, value))

    def parameters(self, curve: Curve, value: float) -> dict[str, Any]:
        return {**self.scenario, self.parameter: value, **curve.changes}

    def comparing(self, methods: Methods) -> "Experiment":
        """The same sweep with these methods as its curves, given as for `run_study`."""
        named = by_name(methods).items()
        curves = [curve for name, method in named for curve in curves_of(self, name, method)]
        return replace(self, curves=curves)

    def with_solutions(self, label: str, folder: StrPath) -> "Experiment":
        """With a curve more, from solutions to the instances that `export_experiment` wrote."""
        require_own_label(label, "")
        return replace(self, curves=[*self.curves, *curves_of(self, label, Path(folder))])

    def with_bound(self, seconds: float | None = None) -> "Experiment":
        """With the certified bound under the curves. It gets `seconds` a draw, if given."""
        curves = [*self.curves]
        if all(curve.target != BOUND for curve in curves):
            curves += (replace(c, name=BOUND) for c in curves_of(self, BOUND_LABEL, BOUND))
        timed = [replace(c, time_limit=seconds) if c.target == BOUND else c for c in curves]
        return replace(self, curves=timed)

    def with_time_limit(self, seconds: float) -> "Experiment":
        """With the same time a draw for all the methods that it has so far, except the bound."""
        timed = [c if c.target == BOUND else replace(c, time_limit=seconds) for c in self.curves]
        return replace(self, curves=timed)


def curves_of(experiment: Experiment, name: str, method: MethodLike | Path) -> list[Curve]:
    """A method's curve on each variant of the scenario that the experiment compares."""
    variants = {curve.variant: curve.changes for curve in experiment.curves}
    return [
        Curve(_PREFIXES[variant] + name, method, variant, changes, name)
        for variant, changes in variants.items()
        if variant in _PREFIXES
    ]


def sweep(
    parameter: str = CAPACITY, values: Sequence[float] = CAPACITIES, **scenario: Any
) -> Experiment:
    """The paper's first experiment, over fronthaul capacity or another field of Scenario.

    Over capacity, it also shows what is gained by letting antennas be off.
    """
    curves = [Curve("Algorithm 1", "paper")]
    if np.isfinite(capacities(CAPACITY, scenario.get(CAPACITY, 1))).any():
        curves += [
            Curve("equal bits", "equal-bits"),
            Curve("Algorithm 1, unlimited fronthaul", "paper", "unlimited", UNLIMITED),
        ]
    curves += [Curve("our best design", "search"), Curve(BOUND_LABEL, BOUND)]
    if parameter == CAPACITY and "min_bits" not in scenario:
        curves += [
            replace(
                each, label=f"{each.label}, antennas may be off", variant="off", changes=MAY_BE_OFF
            )
            for each in curves[-2:]
        ]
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
        Curve(f"massive MIMO, {BOUND_LABEL}", BOUND, "central", central),
        Curve(f"Cloud-RAN, {BOUND_LABEL}", BOUND, "spread", spread),
    )
    return Experiment("architectures", CAPACITY, values, curves, scenario)
