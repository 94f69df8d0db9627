"""Solve instances with one method, and check each answer."""

import argparse
import os
import sys
from dataclasses import asdict
from pathlib import Path

from ...errors import InputError
from ...instance import Instance
from ...io.native import save
from ...io.native.documents import solution_document
from ...io.writing import file_stem, to_json
from ...library.catalog import load
from ...method import INTERRUPTED
from ...progress import showing_progress
from ...solving import solve
from ...streams import printing_to_stderr
from ..options import METHOD_HELP, add_limits, limits_from


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("instances", nargs="+", metavar="INSTANCE", help="a file or a library name")
    parser.add_argument(
        "--method",
        default="auto",
        metavar="NAME",
        help=f"{METHOD_HELP} (default: auto)",
    )
    parser.add_argument("--json", action="store_true", help="print one solution document per line")
    parser.add_argument(
        "--out", metavar="PATH", help="the solution's file, or a folder for several instances"
    )
    add_limits(parser)


def run(args: argparse.Namespace) -> int:
    limits = limits_from(args)
    instances = [load(source) for source in args.instances]
    targets = _targets(args.out, instances, args.instances) if args.out else None
    failed = False
    for index, instance in enumerate(instances):
        with printing_to_stderr(), showing_progress():  # what a method prints is not a result
            solution = solve(instance, args.method, **asdict(limits))
        print(solution.traceback or "", end="", file=sys.stderr, flush=True)
        print(to_json(solution_document(solution)) if args.json else solution, flush=True)
        if solution.status in ("error", "unavailable"):
            failed = True  # and nothing is saved, so that an earlier solution is not lost
        elif targets:
            save(solution, targets[index])
        if solution.stop == INTERRUPTED and index + 1 < len(instances):
            raise KeyboardInterrupt
    return int(failed)


def _targets(out: str, instances: list[Instance], sources: list[str]) -> list[Path]:
    if len(instances) > 1 or out.endswith(("/", os.sep)) or Path(out).is_dir():
        if Path(out).is_file():
            raise InputError(f"{out}: is a file; give --out a folder for several instances")
        targets = [Path(out, f"{file_stem(each.name)}.solution.json") for each in instances]
    else:
        targets = [Path(out)]
    if len(set(targets)) < len(targets):
        raise InputError(f"{out}: two instances share a name, and so a solution file; rename one")
    if {os.path.realpath(t) for t in targets} & {os.path.realpath(s) for s in sources}:
        raise InputError(f"{out}: the solution would overwrite an instance; give another --out")
    return targets
