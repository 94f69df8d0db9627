"""Record better designs or bounds for library instances.

Each is checked first, and recorded only if it improves on the library.
"""

import argparse
import sys
from collections.abc import Iterator
from pathlib import Path

from ...io.native import load_solution
from ...progress import showing_progress
from ...solution import Solution
from ..options import add_library, add_work_limit, library_from


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "sources", nargs="+", metavar="SOLUTION", help="a solution file, or the folder of a study"
    )
    parser.add_argument(
        "--trust", action="store_true", help="also record bounds that come with no certificate"
    )
    add_library(parser)
    add_work_limit(parser)


def run(args: argparse.Namespace) -> int:
    from ...library.submission import RejectedError, submit

    root = library_from(args)
    try:
        with showing_progress():
            sentences = submit(_solutions(args.sources, root), root, args.trust, args.work_limit)
    except RejectedError as error:
        print(f"aircran: rejected, and nothing recorded: {error}", file=sys.stderr)
        return 1
    print(*sentences, sep="\n")
    return 0


def _solutions(sources: list[str], root: Path) -> Iterator[Solution]:
    from ...library.catalog import instance_paths
    from ...study import read_study

    names = instance_paths(root)
    for source in sources:
        if Path(source).is_dir():
            found = (r.solution for r in read_study(source).runs if r.solution.status != "error")
            yield from (s for s in found if s.instance in names and (s.mse or s.lower_bound))
        else:
            yield load_solution(source)
