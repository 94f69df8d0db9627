"""Write a study's report, and print one screen of it.

Writes report.html, report.md and results.csv in DIR, each table as LaTeX and CSV in DIR/tables,
and each figure as PDF and PNG in DIR/figures.
"""

import argparse
from pathlib import Path


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", metavar="DIR", help="the folder of a study")
    parser.add_argument(
        "--split-limit",
        type=float,
        default=argparse.SUPPRESS,
        metavar="S",
        help="seconds for splitting Algorithm 1's gap on one instance (default: 3)",
    )


def run(args: argparse.Namespace) -> int:
    from ...report import write_report

    options = {"split_limit": args.split_limit} if "split_limit" in args else {}
    report = write_report(args.folder, progress=True, **options)
    print(report, Path(args.folder, "report.html"), sep="\n\nThe full report is ")
    return int(bool(report.contradictions))
