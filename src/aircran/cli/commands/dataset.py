"""Write instances and their labels as one file of arrays, for a method that learns.

It draws a scenario, in which sample i has the seed --seed + i, or takes instances of one size.
Labels are stored in FILE.study as they finish. After an interruption, give the same command again.
"""

import argparse
import sys
from dataclasses import replace

from ...arrays import whole
from ...errors import InputError
from ...registry import name_of
from ...scenario import generate
from ...signals import ending_as_ctrl_c
from ..options import (
    METHOD_HELP,
    add_limits,
    add_scenario,
    add_workers,
    limits_from,
    scenario_from,
    workers_from,
)
from .run import resuming, show_failures


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "sources",
        nargs="*",
        metavar="SUITE-OR-INSTANCE",
        help="a suite, name, file, folder, study or data set, in place of a scenario",
    )
    parser.add_argument("--out", required=True, metavar="FILE", help="a .h5, .npz or .mat file")
    parser.add_argument("--count", type=int, metavar="N", help="samples to draw")
    parser.add_argument(
        "--method",
        default="search",
        help=f"{METHOD_HELP} (default: search, for a few iterations)",
    )
    add_workers(parser, jobs=1)
    add_limits(parser)
    add_scenario(parser)


def run(args: argparse.Namespace) -> int:
    from ...datasets.making import default_limits, is_labelled, make_dataset, study_of
    from ...io.stacking import require_room

    limits, scenario, instances = limits_from(args), scenario_from(args), args.sources
    if args.time_limit is None and args.iterations is None:
        limits = default_limits(args.method, limits)
    if instances and (idle := [*scenario, *["count"] * (args.count is not None)]):
        flag = f"--{idle[0].replace('_', '-')}"
        raise InputError(f"{flag} is for samples that are drawn; leave out it or {instances[0]}")
    if not instances:
        if args.count is None:
            raise InputError("give --count N to draw samples, or name a suite or a folder")
        seeds = range(args.seed, args.seed + whole("--count", args.count, 1))
        require_room(args.out, generate(**scenario).channel.nbytes, args.count)
        instances = (generate(seed=seed, **scenario) for seed in seeds)
        limits = replace(limits, seed=0)  # so that a label depends on its sample alone
    try:
        with ending_as_ctrl_c():
            tally = make_dataset(instances, args.out, args.method, limits, **workers_from(args))
    except KeyboardInterrupt:
        print(f"aircran: interrupted; {resuming(args)}", file=sys.stderr)
        return 130
    print(tally)
    if failed := tally.statuses.keys() - {"optimal", "feasible", "bound"}:
        show_failures(study_of(args.out), [name_of(args.method)])
    if is_labelled(tally):
        print(f"wrote {args.out}{', with NaN for the missing labels' * bool(failed)}")
    else:
        print(f"{args.out} is not written; {resuming(args)}")
    return int(bool(failed))
