"""Recompute a solution's feasibility, MSE and certificate."""

import argparse

from ...checker import check
from ...io.native import load_solution
from ...library.catalog import load


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("instance", metavar="INSTANCE", help="a file or a library name")
    parser.add_argument("solution", metavar="SOLUTION", help="a solution file")


def run(args: argparse.Namespace) -> int:
    verdict = check(load(args.instance), load_solution(args.solution))
    print(verdict)
    return 0 if verdict.ok else 1
