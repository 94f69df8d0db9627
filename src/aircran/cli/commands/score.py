"""Check solution files made elsewhere, and add them to a study.

With a data set as --instances, a file is a batch: transmit, receive and bits, with a row for each
sample. A batch needs no --out.
"""

import argparse
import shlex
from pathlib import Path

from ...errors import InputError
from ..summaries import FEW, solutions_in_words


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "solutions",
        nargs="+",
        metavar="SOLUTION",
        help="a .json, .mat or .npz file, or a folder of them",
    )
    parser.add_argument("--out", metavar="DIR", help="the study's folder")
    parser.add_argument(
        "--method", metavar="NAME", help="their name in reports (default: the files')"
    )
    parser.add_argument(
        "--instances",
        nargs="+",
        default=[],
        metavar="INSTANCE",
        help="a data set; or instances that are in neither the study nor the library",
    )


def run(args: argparse.Namespace) -> int:
    from ...io.dataset import is_dataset

    is_batch = any(map(is_dataset, args.instances))
    failed = _score_batches(args) if is_batch else _score_files(args)
    if args.out:
        print(f"next: aircran report {shlex.quote(args.out)}")
    return int(failed)


def _score_batches(args: argparse.Namespace) -> bool:
    from ...datasets import score_batch

    names = {args.method or Path(path).stem for path in args.solutions}
    if len(args.instances) > 1:
        raise InputError("a batch is for one data set; give --instances that file alone")
    if args.out and len(names) < len(args.solutions):
        raise InputError("two batches have one name; score them in turn, each with a --method")
    failed = False
    for path in args.solutions:
        score = score_batch(path, args.instances[0], args.out, method=args.method)
        print(f"{path}:\n" * (len(args.solutions) > 1) + str(score))
        failed |= bool(score.problems)
    return failed


def _score_files(args: argparse.Namespace) -> bool:
    from ...study import score_solutions
    from ...study.scoring import solutions_in

    if args.out is None:
        raise InputError("give --out the folder of a study, or --instances a data set")
    solutions = [solution for source in args.solutions for solution in solutions_in(source)]
    scored = score_solutions(solutions, args.out, method=args.method, instances=args.instances)
    print(solutions_in_words(scored) if len(scored) > FEW else "\n".join(map(str, scored)))
    return any(solution.status == "error" for solution in scored)
