"""Convert an instance or a solution, or write an instance's exact model.

The suffix of --out decides: .mat, .npz and .json convert without loss, in any direction;
.nl (AMPL) and .gms (GAMS) hold a model that minimises the MSE.
"""

import argparse
from pathlib import Path

from ...errors import InputError, naming
from ...io.models import MODEL_FORMATS, MODELS, export_model
from ...io.native import load_solution, read_document, save
from ...io.native.documents import SOLUTION_FORMAT
from ...library.catalog import load

_DATA_FORMATS = (".json", ".gz", ".mat", ".npz")


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("source", metavar="INSTANCE-OR-SOLUTION", help="a file or a library name")
    parser.add_argument("--out", required=True, metavar="FILE", help="its suffix is the format")
    parser.add_argument(
        "--model", choices=MODELS, default="scip", help="for .nl and .gms (default: scip)"
    )


def run(args: argparse.Namespace) -> int:
    suffix = Path(args.out).suffix.lower()
    if suffix in MODEL_FORMATS:
        export_model(load(args.source), args.out, args.model)
    elif suffix in _DATA_FORMATS:
        save(
            load_solution(args.source) if _is_solution(args.source) else load(args.source), args.out
        )
    else:
        raise InputError(
            f"{args.out}: unknown format; end the name in .json, .mat, .npz, .nl or .gms"
        )
    print(args.out)
    return 0


def _is_solution(source: str) -> bool:
    with naming(source):
        document = read_document(source) if Path(source).is_file() else None
    return isinstance(document, dict) and document.get("format") == SOLUTION_FORMAT
