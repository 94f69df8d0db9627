"""Run methods on many instances, in a study that can be resumed.

Results are stored in DIR as they finish. After an interruption, give the same command again.
"""

import argparse
import shlex
import sys
from collections.abc import Collection

from ...io.writing import StrPath
from ...markup import one_line
from ...registry import name_of, split_methods
from ...signals import ending_as_ctrl_c
from ..options import METHOD_HELP, add_limits, add_workers, limits_from, workers_from


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "sources",
        nargs="+",
        metavar="SUITE-OR-INSTANCE",
        help="a suite, name, file, folder of files, study or data set",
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
        print(f"aircran: interrupted; {resuming(args)}", file=sys.stderr)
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
        print(f"the unfinished runs were interrupted in their workers; {resuming(args)}")
    print(f"next: aircran report {shlex.quote(args.out)}")
    return int(bool(errors or unfinished or (missing and not args.allow_unavailable)))


def resuming(args: argparse.Namespace) -> str:
    return f"the same command{' without --fresh' * args.fresh} resumes the study"


def show_failures(folder: StrPath, names: Collection[str]) -> None:
    """The failures of these methods by cause, and the traceback of the first."""
    from ...study.failures import Failures
    from ...study.store import reading

    failures, missing, traceback = Failures(), {}, ""
    with reading(folder) as store:
        for name, run in (each for each in store.failed() if each[0] in names):
            traceback, message = traceback or run.get("traceback") or "", str(run.get("message"))
            if run["status"] == "error":
                failures.add(f"{name} failed on {run['instance']}", message, method=name)
            else:
                missing[name] = one_line(f"{name} is unavailable: {message}")
    print(traceback, end="", file=sys.stderr)
    for line in (*failures.lines(), *missing.values()):
        print(line)
