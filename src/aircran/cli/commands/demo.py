"""Run a small study of ten methods, and print its gap table and findings.

It needs no files. The study and its report go to DIR, and finished runs are reused.
"""

import argparse
import os
import sys

from ...signals import ending_as_ctrl_c
from ...solving import prepare
from ..options import add_workers, workers_from
from . import report
from .run import show_failures


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--out", default="results/demo", metavar="DIR", help="(default: %(default)s)"
    )
    add_workers(parser, jobs=min(os.cpu_count() or 1, 2))


def run(args: argparse.Namespace) -> int:
    from ...experiments.demo import PARTS, run_part

    prepare("auto")  # it calls most kernels, and says so above the bars
    failed = False
    for number, part in enumerate(PARTS, 1):
        print(f"{number} of {len(PARTS)}: {part.title}", file=sys.stderr)
        with ending_as_ctrl_c():
            tally = run_part(part, args.out, retry=True, **workers_from(args))
        print(tally, file=sys.stderr)
        if tally.statuses.keys() & {"error", "unfinished"}:
            failed = True
            show_failures(args.out, part.methods)
    return report.run(argparse.Namespace(folder=args.out)) or int(failed)
