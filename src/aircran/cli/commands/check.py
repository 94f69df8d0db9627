"""Recompute a solution's feasibility, MSE and certificate."""

import argparse

from ...checker import check
from ...io.native import load_solution
from ...library.catalog import load
from ...progress import showing_progress
from ..options import add_work_limit


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("instance", metavar="INSTANCE", help="a file or a library name")
    parser.add_argument("solution", metavar="SOLUTION", help="a solution file")
    add_work_limit(parser)


def run(args: argparse.Namespace) -> int:
    instance, solution = load(args.instance), load_solution(args.solution)
    with showing_progress():
        verdict = check(instance, solution, work_limit=args.work_limit)
    print(verdict)
    return 0 if verdict.ok else 1
