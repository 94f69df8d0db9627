"""The exact models and the plain bound, as files that solvers read without aircran."""

import re
import tempfile
from contextlib import ExitStack
from pathlib import Path

from ..errors import InputError
from ..instance import Instance
from ..registry import load_hook
from .writing import StrPath, replacing

MODELS = ("scip", "scip-literal")
PYOMO_FORMATS = {".nl": "nl", ".gms": "gams"}
MODEL_FORMATS = (*PYOMO_FORMATS, ".dat-s")
_NL_COMMENT = re.compile(r"[ \t]*#.*")  # some solvers refuse these


def export_model(instance: Instance, path: StrPath, model: str = "scip") -> None:
    """Write the model of `scip` or `scip-literal` as .nl or GAMS .gms. It minimises the MSE.

    Beside a .nl file go the names of its variables (.col) and of its constraints (.row). A .dat-s
    file holds the plain bound instead, in SDPA's sparse format. Its optimum is minus the bound.
    """
    suffix = Path(path).suffix.lower()
    if suffix not in MODEL_FORMATS or model not in MODELS:
        raise InputError(
            f"{path}: a model is one of {', '.join(MODELS)}, in a .nl, .gms or .dat-s file"
        )
    if suffix in PYOMO_FORMATS:
        _write_exact(instance, path, suffix, model)
        return
    with replacing(path) as partial, partial.open("w", encoding="ascii") as file:
        file.writelines(f"{line}\n" for line in load_hook("plain-sdpa")(instance))


def _write_exact(instance: Instance, path: StrPath, suffix: str, model: str) -> None:
    built = load_hook(f"model-{model}")(instance)
    built.objective.expr = built.objective.expr * built.mse_scale.value
    with tempfile.TemporaryDirectory() as folder, ExitStack() as together:
        options = {"symbolic_solver_labels": True}
        built.write(str(Path(folder, f"model{suffix}")), PYOMO_FORMATS[suffix], io_options=options)
        for written in Path(folder).iterdir():
            target = path if written.suffix == suffix else Path(path).with_suffix(written.suffix)
            text = written.read_text()
            plain = _NL_COMMENT.sub("", text) if written.suffix == ".nl" else text
            together.enter_context(replacing(target)).write_text(plain)
