"""Run methods on many instances, in a study that can be resumed.

Results are stored in DIR as they finish. After an interruption, give the same command again.
"""

import argparse
import shlex
import sys
from collections.abc import Collection

from ...markup import one_line
from ...registry import name_of, split_methods
from ...signals import ending_as_ctrl_c
from ..options import METHOD_HELP, add_limits, add_workers, limits_from, workers_from

MAX_FAILURES_SHOWN = 10


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "sources",
        nargs="+",
        metavar="SUITE-OR-INSTANCE",
        help="a suite, name, file, folder of files, or study",
    )
    parser.add_argument(
        "--methods",
        required=True,
        metavar="A,B",
        help=f"with commas between; each is {METHOD_HELP}",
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
        help="of each run (default: 80%% of what the machine, container or batch job has, "
        "shared by the jobs)",
    )
    add_workers(parser, jobs=1)
    add_limits(parser)


def run(args: argparse.Namespace) -> int:
    from ...study import run_study

    methods = split_methods(args.methods)
    resuming = f"the same command{' without --fresh' * args.fresh} resumes the study"
    try:
        with ending_as_ctrl_c():
            tally = run_study(
                args.sources,
                methods,
                args.out,
                limits_from(args),
                seeds=args.seeds,
                memory_gb=args.memory_limit,
                retry=args.retry,
                **workers_from(args),
            )
    except KeyboardInterrupt:
        print(f"aircran: interrupted; {resuming}", file=sys.stderr)
        return 130
    print(tally)
    errors, missing, unfinished = (
        tally.statuses.get(status, 0) for status in ("error", "unavailable", "unfinished")
    )
    if errors or missing:
        show_failures(args.out, [name_of(method) for method in methods])
    if errors:
        print("--retry runs the failures again")
    if unfinished:
        print(f"the unfinished runs were interrupted in their workers; {resuming}")
    print(f"next: aircran report {shlex.quote(args.out)}")
    return int(bool(errors or unfinished or (missing and not args.allow_unavailable)))


def show_failures(folder: str, names: Collection[str]) -> None:
    """A line for each failure of these methods, and the traceback of the first."""
    from ...study import read_study

    solutions = (run.solution for run in read_study(folder, certificates=False).runs)
    failed = [s for s in solutions if s.method in names and s.status in ("error", "unavailable")]
    print(next((s.traceback for s in failed if s.traceback), ""), end="", file=sys.stderr)
    lines = dict.fromkeys(
        f"{s.method} failed on {s.instance}: {s.message}"
        if s.status == "error"
        else f"{s.method} is unavailable: {s.message}"
        for s in failed
    )
    for line in [*lines][:MAX_FAILURES_SHOWN]:
        print(one_line(line))
    if len(lines) > MAX_FAILURES_SHOWN:
        print(f"and {len(lines) - MAX_FAILURES_SHOWN} more, which the report lists")
