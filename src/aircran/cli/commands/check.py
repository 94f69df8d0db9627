"""Recompute a solution's feasibility, MSE and certificate."""

import argparse
from dataclasses import replace

from ...io.native import load_solution
from ...library.catalog import load
from ...library.checking import check
from ...markup import one_line
from ...progress import showing_progress
from ..options import add_work_limit


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("instance", metavar="INSTANCE", help="a file or a library name")
    parser.add_argument("solution", metavar="SOLUTION", help="a solution file")
    parser.add_argument(
        "--strict",
        action="store_true",
        help="fail unless a lower bound is stated, and verified by its certificate",
    )
    add_work_limit(parser)


def run(args: argparse.Namespace) -> int:
    instance, solution = load(args.instance), load_solution(args.solution)
    with showing_progress():
        verdict = check(instance, solution, work_limit=args.work_limit)
    if args.strict and verdict.bound in ("none", "claimed"):
        problem = "--strict needs a lower bound that its certificate verifies"
        verdict = replace(verdict, problems=(*verdict.problems, problem))
    print(verdict, f"  method       {one_line(solution.method)}", sep="\n")
    return 0 if verdict.ok else 1
