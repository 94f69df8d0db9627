"""Exact models as files that solvers read without aircran."""

import shutil
import tempfile
from contextlib import ExitStack
from pathlib import Path

from ..errors import InputError
from ..instance import Instance
from ..registry import load_hook
from .writing import StrPath, replacing

MODELS = ("scip", "scip-literal")
MODEL_FORMATS = {".nl": "nl", ".gms": "gams"}


def export_model(instance: Instance, path: StrPath, model: str = "scip") -> None:
    """Write the model of `scip` or `scip-literal` as .nl or GAMS .gms. It minimises the MSE.

    Beside a .nl file go the names of its variables (.col) and of its constraints (.row).
    """
    suffix = Path(path).suffix.lower()
    if suffix not in MODEL_FORMATS or model not in MODELS:
        raise InputError(f"{path}: a model is one of {', '.join(MODELS)}, in a .nl or .gms file")
    built = load_hook(f"model-{model}")(instance)
    built.objective.expr = built.objective.expr * built.mse_scale.value
    with tempfile.TemporaryDirectory() as folder, ExitStack() as together:
        options = {"symbolic_solver_labels": True}
        built.write(str(Path(folder, f"model{suffix}")), MODEL_FORMATS[suffix], io_options=options)
        for written in Path(folder).iterdir():
            target = path if written.suffix == suffix else Path(path).with_suffix(written.suffix)
            shutil.copyfile(written, together.enter_context(replacing(target)))
