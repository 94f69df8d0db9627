"""Solve instances with one method, and check each answer.

Ctrl-C, SIGTERM or SIGHUP ends a run early, with the best that it has. A long run also writes that
to --out about once a minute.
"""

import argparse
import math
import os
import sys
import time
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from threading import Event

from ...errors import InputError
from ...instance import Instance
from ...io.native import save
from ...io.native.documents import solution_document
from ...io.writing import file_stems, is_stream, require_writable, to_json
from ...library.catalog import load
from ...method import INTERRUPTED, Answer, Limits
from ...progress import keeping_checkpoints, showing_progress
from ...registry import name_of
from ...signals import catching_ctrl_c, ending_as_ctrl_c
from ...solution import Design, Solution
from ...solving import Stage, judge, run_method, without_false_bound
from ...streams import printing_to_stderr
from ..options import METHOD_HELP, add_limits, limits_from
from ..summaries import FEW, solutions_in_words

FAILED = ("error", "unavailable")


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("instances", nargs="+", metavar="INSTANCE", help="a file or a library name")
    parser.add_argument(
        "--method",
        default="auto",
        metavar="NAME",
        help=f"{METHOD_HELP} (default: auto)",
    )
    parser.add_argument("--json", action="store_true", help="print one solution document per line")
    parser.add_argument(
        "--out", metavar="PATH", help="the solution's file, or a folder for several instances"
    )
    add_limits(parser)


def run(args: argparse.Namespace) -> int:
    instances = [load(source) for source in args.instances]
    targets = _targets(args.out, instances, args.instances) if args.out else [None] * len(instances)
    solutions, stopped = list[Solution](), Event()
    is_summed_up = len(instances) > FEW and not args.json

    def show(solution: Solution) -> None:
        if not (is_summed_up and any(each.traceback for each in solutions)):
            print(solution.traceback or "", end="", file=sys.stderr, flush=True)
        solutions.append(replace(solution, design=None, certificate=None, trace=()))
        if args.json:
            print(to_json(solution_document(solution) | {"bound": solution.bound}), flush=True)
        elif not is_summed_up:
            print(solution, flush=True)
        elif sys.stderr.isatty():
            print(f"{len(solutions):,} of {len(instances):,}", end="\r", file=sys.stderr)

    with ending_as_ctrl_c(), ExitStack() as at_the_end:
        if is_summed_up:
            where = f"saved in {args.out}" if args.out else "--json or --out gives each one"
            at_the_end.callback(lambda: print(solutions_in_words(solutions), where, sep="\n"))
        for instance, target in zip(instances, targets, strict=True):
            if stopped.is_set():
                raise KeyboardInterrupt
            _solve(instance, args, target, stopped, show)
    return int(any(each.status in FAILED for each in solutions))


def _solve(
    instance: Instance,
    args: argparse.Namespace,
    target: Path | None,
    stopped: Event,
    show: Callable[[Solution], None],
) -> None:
    """It saves before it prints, since Ctrl-C also ends the reader of a pipe."""
    limits, file = limits_from(args), target if target and not is_stream(target) else None
    with ExitStack() as until_saved:

        def entering(stage: Stage) -> None:
            if stage == "run" and file:
                keep = _keeper(instance, args.method, limits, file)
                until_saved.enter_context(keeping_checkpoints(keep, limits.time_limit))
            if stage == "check":
                until_saved.enter_context(catching_ctrl_c(stopped.set))

        with printing_to_stderr(), showing_progress():  # what a method prints is not a result
            solution = without_false_bound(run_method(instance, args.method, limits, entering))
        until_saved.callback(show, solution)  # even if the disk has filled up
        if target and solution.status not in FAILED:  # so that an earlier solution is not lost
            save(solution, target)
    if solution.stop == INTERRUPTED:
        stopped.set()


def _keeper(
    instance: Instance, method: str, limits: Limits, target: Path
) -> Callable[[Answer | Design], None]:
    start = time.perf_counter()

    def keep(answer: Answer | Design) -> None:
        seconds = time.perf_counter() - start
        found = judge(instance, name_of(method), answer, seconds, limits.gap, work_limit=math.inf)
        if found.status == "error":
            raise InputError(found.message)
        if found.status != "unknown":
            save(replace(found, stop="checkpoint"), target)

    return keep


def _targets(out: str, instances: list[Instance], sources: list[str]) -> list[Path]:
    if len(instances) > 1 or out.endswith(("/", os.sep)) or os.path.isdir(out):  # noqa: PTH112
        if os.path.isfile(out):  # noqa: PTH113 (Path's raises on a name that is too long)
            raise InputError(f"{out}: is a file; give --out a folder for several instances")
        stems = file_stems(each.name for each in instances)
        targets = [Path(out, f"{stems[each.name]}.solution.json") for each in instances]
    else:
        targets = [Path(out)]
    if len(set(targets)) < len(targets):
        raise InputError(f"{out}: two instances share a name, and so a solution file; rename one")
    if {os.path.realpath(t) for t in targets} & {os.path.realpath(s) for s in sources}:
        raise InputError(f"{out}: the solution would overwrite an instance; give another --out")
    for target in targets:
        require_writable(target)
    return targets
