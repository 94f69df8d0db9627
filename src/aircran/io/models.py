"""Exact models as files that solvers read without aircran."""

from pathlib import Path

from ..errors import InputError
from ..instance import Instance
from ..registry import load_hook
from .writing import StrPath, replacing

MODELS = ("scip", "scip-literal")
MODEL_FORMATS = {".nl": "nl", ".gms": "gams"}


def export_model(instance: Instance, path: StrPath, model: str = "scip") -> None:
    """Write the model of `scip` or `scip-literal` as .nl or GAMS .gms. It minimises the MSE."""
    kind = MODEL_FORMATS.get(Path(path).suffix.lower())
    if kind is None or model not in MODELS:
        raise InputError(f"{path}: a model is one of {', '.join(MODELS)}, in a .nl or .gms file")
    built = load_hook(f"model-{model}")(instance)
    built.objective.expr = built.objective.expr * built.mse_scale.value
    options = {"symbolic_solver_labels": True, "solver": "scip"} if kind == "gams" else {}
    with replacing(path) as scratch:
        built.write(str(scratch), format=kind, io_options=options)
