"""Writing many instances for another program, whose solutions `score_solutions` takes back."""

from pathlib import Path

from ..errors import InputError
from ..instance import Instance
from ..io.models import MODEL_FORMATS, export_model
from ..io.native import load_instance, save
from ..io.writing import StrPath, file_stems
from .instances import Sources, instances_in

DATA_FORMATS = ("mat", "npz", "json")
FORMATS = (*DATA_FORMATS, *(suffix[1:] for suffix in MODEL_FORMATS))


def export_instances(
    instances: Sources, out: StrPath, format: str = "mat", *, model: str = "scip"
) -> list[Path]:
    """Write each instance to `out` under its name, or none if that would replace a different one.

    `instances` are given as for `run_study`. The formats nl and gms hold the exact `model`.
    """
    if format not in FORMATS:
        raise InputError(f"the format is {format!r}; use one of {', '.join(FORMATS)}")
    listed = [instance for _, instance in instances_in(instances)]
    stems = file_stems(instance.name for instance in listed)
    targets: dict[Path, Instance] = {}
    for instance in listed:
        path = Path(out, f"{stems[instance.name]}.{format}")
        if targets.setdefault(path, instance).digest != instance.digest:
            raise InputError(f"two different instances are named {instance.name!r}; rename one")
        if (
            format in DATA_FORMATS
            and path.is_file()
            and load_instance(path).digest != instance.digest
        ):
            raise InputError(f"{path}: holds a different instance; remove it or give another --out")
    for path, instance in targets.items():
        if format in DATA_FORMATS:
            save(instance, path)
        else:
            export_model(instance, path, model)
    return [*targets]
