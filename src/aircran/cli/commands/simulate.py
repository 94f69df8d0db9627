"""Measure a design's MSE with random symbols, beside the model's.

The uniform quantiser, which clips, and lloyd-max are real. The additive one adds the model's noise.
"""

import argparse
from dataclasses import asdict
from pathlib import Path
from typing import get_args

from ...errors import InputError, naming
from ...io.native import load_solution
from ...io.writing import to_json
from ...library.catalog import load
from ...simulation import Quantiser, quantisers_of, simulate


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("instance", metavar="INSTANCE", help="a file or a library name")
    parser.add_argument("solution", metavar="SOLUTION", help="a solution file")
    parser.add_argument(
        "--quantiser",
        choices=get_args(Quantiser),
        help="only this one (default: the instance's own, and additive)",
    )
    parser.add_argument(
        "--symbols", type=int, default=200_000, metavar="N", help="(default: %(default)s)"
    )
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="(default: 0)")
    parser.add_argument("--json", action="store_true", help="print one JSON object per quantiser")
    parser.add_argument("--plot", metavar="FILE", help="draw the design in a .png, .pdf or .svg")


def run(args: argparse.Namespace) -> int:
    if args.plot and Path(args.plot).suffix.lower() not in (".png", ".pdf", ".svg"):
        raise InputError(f"{args.plot}: a picture's name must end in .png, .pdf or .svg")
    instance, solution = load(args.instance), load_solution(args.solution)
    for quantiser in [args.quantiser] if args.quantiser else quantisers_of(instance):
        with naming(args.solution):
            result = simulate(
                instance, solution, quantiser=quantiser, symbols=args.symbols, seed=args.seed
            )
        print(to_json(asdict(result)) if args.json else result)
    if args.plot:
        from ...picture import draw_design
        from ...plotting import save_figure

        save_figure(draw_design(instance, solution), args.plot)
    return 0
