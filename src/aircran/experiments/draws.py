"""An experiment's instances, and how they go to another program and come back solved."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

from ..arrays import whole
from ..errors import InputError
from ..instance import Instance
from ..io.writing import StrPath
from ..scenario import generate
from ..solution import Solution
from ..study import export_instances
from ..study.scoring import solutions_in
from .definitions import Curve, Experiment, curves_of

DRAWS = 12


def export_experiment(
    experiment: Experiment, out: StrPath, *, draws: int = DRAWS, seed: int = 0, format: str = "mat"
) -> list[Path]:
    """Write the instances that a method has to solve for its curve. See `with_solutions`."""
    instances = drawn(experiment, curves_of(experiment, "", Path(out)), seeds_of(seed, draws))
    return export_instances((replace(i, name=_exported_name(i)) for i in instances), out, format)


def seeds_of(seed: int, draws: int) -> range:
    return range(whole("the seed", seed, 0), seed + whole("draws", draws, 2))


def draw_name(experiment: Experiment, curve: Curve, value: float, seed: int) -> str:
    """A curve that does not depend on the swept parameter has one instance for all its values."""
    point = "" if experiment.parameter in curve.changes else f"-{value}"
    return f"{curve.variant}{point}-s{seed}"


def drawn(experiment: Experiment, curves: Iterable[Curve], seeds: range) -> Iterator[Instance]:
    """Each instance of these curves, once."""
    points = {
        draw_name(experiment, curve, value, seed): (curve, value, seed)
        for curve in curves
        for value in experiment.values
        for seed in seeds
    }
    for name, (curve, value, seed) in points.items():
        yield generate(seed=seed, name=name, **experiment.parameters(curve, value))


def solutions_to(instances: Iterable[Instance], folder: Path) -> list[Solution]:
    """The folder's solution to each instance. Leaving one out would bias a mean."""
    wanted = {_exported_name(instance): instance.name for instance in instances}
    found: dict[str, Solution] = {}
    for solution in (each for each in solutions_in(folder) if each.instance in wanted):
        if found.setdefault(solution.instance, solution) is not solution:
            raise InputError(f"{folder}: holds two solutions to {solution.instance}; keep one")
    if missing := [name for name in wanted if name not in found]:
        raise InputError(
            f"{folder}: has no solution to {len(missing)} of the {len(wanted)} instances, such as "
            f"{missing[0]}; solve all that --export writes with the same scenario, values and draws"
        )
    return [replace(found[exported], instance=name) for exported, name in wanted.items()]


def _exported_name(instance: Instance) -> str:
    """With the start of its hash, so that a solution from another scenario cannot pass for it."""
    return f"{instance.name}-{instance.digest[:8]}"
