"""Convert instances or a solution, or write exact models.

For one file, the suffix of --out decides: .mat, .npz and .json convert without loss, in any
direction; .nl (AMPL) and .gms (GAMS) hold a model that minimises the MSE. Beside a .nl file go
.col and .row, with the names of its variables and constraints. A .dat-s file holds the plain
semidefinite bound in SDPA's sparse format; its optimum is minus the bound.

With --format, --out is a folder, and gets a file for every instance of the suites, names, files,
folders or studies given.
"""

import argparse
from pathlib import Path

from ...errors import InputError, naming
from ...io.models import MODEL_FORMATS, MODELS, export_model
from ...io.native import load_solution, read_document, save
from ...io.native.documents import SOLUTION_FORMAT
from ...library.catalog import load, suites

_DATA_FORMATS = (".json", ".gz", ".mat", ".npz")


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "sources",
        nargs="+",
        metavar="INSTANCE-OR-SOLUTION",
        help="a file or a library name; with --format, also suites, folders and studies",
    )
    parser.add_argument(
        "--out", required=True, metavar="PATH", help="a file, or with --format a folder"
    )
    parser.add_argument("--format", help="mat, npz, json, nl, gms or dat-s")
    parser.add_argument(
        "--model", choices=MODELS, default="scip", help="for .nl and .gms (default: scip)"
    )


def run(args: argparse.Namespace) -> int:
    if args.format:
        from ...study import export_instances

        print(*export_instances(args.sources, args.out, args.format, model=args.model), sep="\n")
        return 0
    source, suffix = args.sources[0], Path(args.out).suffix.lower()
    if len(args.sources) > 1 or (source in suites() and not Path(source).is_file()):
        raise InputError("several instances go to a folder; add a format, such as --format mat")
    if suffix in MODEL_FORMATS:
        export_model(load(source), args.out, args.model)
    elif suffix in _DATA_FORMATS:
        save(load_solution(source) if _is_solution(source) else load(source), args.out)
    else:
        raise InputError(
            f"{args.out}: unknown format; end the name in .json, .mat, .npz, .nl, .gms or "
            ".dat-s, or give --format and a folder"
        )
    print(args.out)
    return 0


def _is_solution(source: str) -> bool:
    with naming(source):
        document = read_document(source) if Path(source).is_file() else None
    return isinstance(document, dict) and document.get("format") == SOLUTION_FORMAT
