"""Reproduce the paper's two experiments, or sweep any parameter with any methods.

Writes each figure as PNG and PDF with the CSV behind it. Finished runs are reused.
"""

import argparse
import os
from pathlib import Path
from typing import TYPE_CHECKING

from ...errors import InputError
from ...markup import one_line
from ...registry import split_methods
from ..options import (
    METHOD_HELP,
    add_scenario,
    add_workers,
    given_in,
    numbers,
    scenario_from,
    workers_from,
)
from ..summaries import announce_files

if TYPE_CHECKING:
    from ...experiments import Experiment

_SHORT_NAMES = {
    "power": "power_dbm",
    "noise": "noise_dbm",
    "radius": "radius_m",
    "bits": "bits_per_antenna",
    "snr": "snr_db",
}


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--out", default="results/figures", metavar="DIR", help="(default: %(default)s)"
    )
    which = parser.add_mutually_exclusive_group()
    which.add_argument("--only", choices=("capacity", "architectures"), help="run one experiment")
    which.add_argument(
        "--sweep",
        metavar="PARAMETER",
        help="sweep this scenario option, such as devices or radius-m",
    )
    parser.add_argument(
        "--values",
        type=numbers,
        metavar="A,B",
        help="of the swept parameter (default: 1 to 8 bits)",
    )
    parser.add_argument("--draws", type=int, metavar="N", help="channel draws (default: 12)")
    parser.add_argument("--seed", type=int, metavar="N", help="of the first draw (default: 0)")
    _add_curves(parser)
    _add_effort(parser)
    add_workers(parser, jobs=min(os.cpu_count() or 1, 8))
    add_scenario(parser)


def _add_curves(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("curves (the paper's by default)")
    group.add_argument(
        "--methods", metavar="A,B", help=f"draw these instead; each is {METHOD_HELP}"
    )
    group.add_argument("--bound", action="store_true", help="add the certified lower bound")
    group.add_argument(
        "--export", metavar="DIR", help="only write the instances, for another program to solve"
    )
    group.add_argument("--format", default="mat", help="of --export: mat (default), npz or json")
    group.add_argument(
        "--solutions",
        action="append",
        default=[],
        metavar="LABEL=DIR",
        help="add a curve from a folder of solutions to the exported instances; may be repeated",
    )


def _add_effort(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("effort on each draw")
    designs, bound = group.add_mutually_exclusive_group(), group.add_mutually_exclusive_group()
    designs.add_argument(
        "--kicks", type=int, metavar="N", help="iterations of search (default: 800)"
    )
    designs.add_argument(
        "--time-limit",
        type=float,
        metavar="S",
        help="seconds for every method but the bound (default: none for paper, equal-bits and "
        "search, and 10 for the others)",
    )
    bound.add_argument(
        "--rounds", type=int, metavar="N", help="iterations of the bound, sdr (default: 1)"
    )
    bound.add_argument(
        "--bound-seconds",
        type=float,
        metavar="S",
        help="add the bound, with seconds in their place",
    )


def run(args: argparse.Namespace) -> int:
    from tabulate import tabulate

    from ...experiments import export_experiment, run_experiment

    for experiment in [_with_curves(each, args) for each in _experiments(args)]:
        if args.export:
            draws = given_in(args, "draws", "seed", "format")
            announce_files(export_experiment(experiment, args.export, **draws))
            continue
        options = given_in(args, "draws", "seed", "kicks", "rounds") | workers_from(args)
        estimates = run_experiment(experiment, args.out, **options)
        rows = [
            [one_line(c.label), *(e.mean for e in estimates if e.curve == c.label)]
            for c in experiment.curves
        ]
        header = [f"mean MSE by {experiment.parameter}", *experiment.values]
        print(tabulate(rows, header, floatfmt=".3g", disable_numparse=[0]))
        print(f"{Path(args.out, experiment.name)}.png, .pdf and .csv\n", flush=True)
    return 0


def _experiments(args: argparse.Namespace) -> list["Experiment"]:
    """Both of the paper's by default, or the first alone for a user's curves or no geometry."""
    from ...experiments import architectures, sweep

    given = scenario_from(args)
    if args.values is not None:
        given["values"] = args.values if isinstance(args.values, list) else [args.values]
    if args.sweep:
        if args.values is None:
            raise InputError("--sweep needs its values, such as --values 5,10,15")
        return [sweep(_SHORT_NAMES.get(args.sweep, args.sweep.replace("-", "_")), **given)]
    if args.only == "architectures":
        return [architectures(**given)]
    if args.only or args.methods is not None or args.solutions or args.export or "snr_db" in given:
        return [sweep(**given)]
    return [sweep(**given), architectures(**given)]


def _with_curves(experiment: "Experiment", args: argparse.Namespace) -> "Experiment":
    if args.methods is not None:
        experiment = experiment.comparing(split_methods(args.methods))
    for text in args.solutions:
        label, _, folder = ("", "", text) if Path(text).is_dir() else text.rpartition("=")
        experiment = experiment.with_solutions(label or Path(folder).resolve().name, folder)
    if args.time_limit is not None:
        experiment = experiment.with_time_limit(args.time_limit)
    if args.bound or args.bound_seconds is not None:
        experiment = experiment.with_bound(args.bound_seconds)
    return experiment
