"""Run methods on many instances, in a study that can be resumed.

Results are stored in DIR as they finish. After an interruption, give the same command again.
"""

import argparse
import shlex
import sys

from ...markup import one_line
from ...registry import split_methods
from ..options import add_limits, add_workers, limits_from

MAX_FAILURES_SHOWN = 10


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "sources", nargs="+", metavar="SUITE-OR-INSTANCE", help="a suite, name, file or folder"
    )
    parser.add_argument(
        "--methods", required=True, metavar="A,B", help="names, or file.py:function, with commas"
    )
    parser.add_argument("--out", required=True, metavar="DIR", help="the study's folder")
    parser.add_argument(
        "--seeds", type=int, default=1, metavar="N", help="seeds from --seed upward (default: 1)"
    )
    parser.add_argument("--retry", action="store_true", help="run failed runs again")
    parser.add_argument(
        "--allow-unavailable", action="store_true", help="exit 0 even if a solver is missing"
    )
    parser.add_argument(
        "--memory-limit",
        type=float,
        metavar="GB",
        help="of each run (default: 80%% of this machine's, shared by the jobs)",
    )
    add_workers(parser, jobs=1)
    add_limits(parser)


def run(args: argparse.Namespace) -> int:
    from ...study import run_study

    methods = split_methods(args.methods)
    try:
        tally = run_study(
            args.sources,
            methods,
            args.out,
            limits_from(args),
            seeds=args.seeds,
            jobs=args.jobs,
            scheduler=args.scheduler,
            memory_gb=args.memory_limit,
            retry=args.retry,
            progress=True,
        )
    except KeyboardInterrupt:
        print("aircran: interrupted; the same command resumes the study", file=sys.stderr)
        return 130
    print(tally)
    errors, missing = (tally.statuses.get(status, 0) for status in ("error", "unavailable"))
    if errors or missing:
        _show_failures(args.out, methods)
    if errors:
        print("--retry runs the failures again")
    print(f"next: aircran report {shlex.quote(args.out)}")
    return int(bool(errors or (missing and not args.allow_unavailable)))


def _show_failures(folder: str, methods: list[str]) -> None:
    from ...study import read_study

    lines = dict.fromkeys(
        f"{s.method} failed on {s.instance}: {s.message}"
        if s.status == "error"
        else f"{s.method} is unavailable: {s.message}"
        for s in (run.solution for run in read_study(folder).runs)
        if s.method in methods and s.status in ("error", "unavailable")
    )
    print(*map(one_line, [*lines][:MAX_FAILURES_SHOWN]), sep="\n")
    if len(lines) > MAX_FAILURES_SHOWN:
        print(f"and {len(lines) - MAX_FAILURES_SHOWN} more, which the report lists")
