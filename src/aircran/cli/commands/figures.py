"""Reproduce the paper's two experiments, or sweep another parameter.

Writes each figure as PNG and PDF with the CSV behind it. Finished runs are reused.
"""

import argparse
import os
from pathlib import Path

from ...errors import InputError
from ..options import add_scenario, add_workers, numbers, scenario_from

_SHORT_NAMES = {
    "power": "power_dbm",
    "noise": "noise_dbm",
    "radius": "radius_m",
    "bits": "bits_per_antenna",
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
    parser.add_argument(
        "--kicks", type=int, metavar="N", help="iterations of search (default: 800)"
    )
    parser.add_argument("--rounds", type=int, metavar="N", help="iterations of sdr (default: 1)")
    add_workers(parser, jobs=min(os.cpu_count() or 1, 8))
    add_scenario(parser)


def run(args: argparse.Namespace) -> int:
    from tabulate import tabulate

    from ...experiments import architectures, run_experiment, sweep

    given = scenario_from(args)
    if args.values is not None:
        given["values"] = args.values if isinstance(args.values, list) else [args.values]
    if args.sweep:
        if args.values is None:
            raise InputError("--sweep needs its values, such as --values 5,10,15")
        experiments = [sweep(_SHORT_NAMES.get(args.sweep, args.sweep.replace("-", "_")), **given)]
    else:
        makers = {"capacity": sweep, "architectures": architectures}
        experiments = [make(**given) for name, make in makers.items() if args.only in (None, name)]  # type: ignore[operator]
    keys = ("draws", "seed", "kicks", "rounds", "jobs", "scheduler")
    options = {key: getattr(args, key) for key in keys if getattr(args, key) is not None}
    for experiment in experiments:
        estimates = run_experiment(experiment, args.out, progress=True, **options)
        rows = [
            [c.label, *(e.mean for e in estimates if e.curve == c.label)] for c in experiment.curves
        ]
        print(
            tabulate(
                rows, [f"mean MSE by {experiment.parameter}", *experiment.values], floatfmt=".3g"
            )
        )
        print(f"{Path(args.out, experiment.name)}.png, .pdf and .csv\n", flush=True)
    return 0
