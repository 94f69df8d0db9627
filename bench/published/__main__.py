"""Run every method on the library, and write the page of published results.

Run it with nothing else on the machine. The same command resumes after an interruption; after a
change to a method, delete the studies' folder so that it is measured again.
"""

import argparse
import sys
from pathlib import Path

from aircran import InputError
from aircran.report.alerts import contradictions
from aircran.report.analysis import analyse
from aircran.study import run_study

from .page import write_page
from .plan import parts


def main() -> None:
    parser = argparse.ArgumentParser("python -m bench.published", description=__doc__)
    parser.add_argument("--out", type=Path, default="results/published", help="for the studies")
    parser.add_argument("--page", type=Path, help="(default: docs/results.md)")
    parser.add_argument("--jobs", type=int, default=1, help="runs at a time; more distorts times")
    parser.add_argument("--instances", nargs="+", help="for a trial, in place of the library")
    args = parser.parse_args()
    if args.instances and not args.page:
        parser.error("a trial with --instances needs a --page of its own")

    studies = []
    for part in parts():
        folder, sources = args.out / part.name, args.instances or part.sources
        tally = run_study(sources, part.methods, folder, part.limits, jobs=args.jobs, progress=True)
        print(f"{part.name}: {tally}", flush=True)
        analysis = analyse(folder, progress=True)
        if false_bounds := contradictions(analysis):
            sys.exit("\n".join([*false_bounds, "The page was not written."]))
        studies.append((part, analysis))
    page = args.page or Path("docs/results.md")
    write_page(page, studies)
    print(page)


if __name__ == "__main__":
    try:
        main()
    except InputError as error:
        sys.exit(f"error: {error}")
    except KeyboardInterrupt:
        sys.exit("interrupted; the same command resumes")
