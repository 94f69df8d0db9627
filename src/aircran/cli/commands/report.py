"""Write a study's report, and print its findings and gap table.

Writes report.html, report.md and results.csv in DIR, each table as LaTeX and CSV in DIR/tables,
and each figure as PDF and PNG in DIR/figures.
"""

import argparse
from pathlib import Path


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", metavar="DIR", help="the folder of a study")


def run(args: argparse.Namespace) -> int:
    from ...report import write_report

    report = write_report(args.folder)
    print(report, Path(args.folder, "report.html"), sep="\n\nThe full report is ")
    return int(bool(report.contradictions))
