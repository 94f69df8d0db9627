"""Record better designs or bounds for library instances.

Each is checked first, and recorded only if it improves on the library.
"""

import argparse
import re
import sys
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from ...io.native import load_solution
from ...progress import showing_progress
from ...solution import Solution
from ..options import add_library, add_work_limit, library_from
from ..summaries import FEW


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
    print(_summary(sentences) if len(sentences) > FEW else "\n".join(sentences))
    return 0


def _summary(sentences: list[str]) -> str:
    """Each sentence ends with its outcomes, which are counted without their numbers."""
    outcomes = (each for text in sentences for each in text.rpartition(": ")[2].split("; "))
    counts = Counter(re.sub(r" \d[\d.e+-]*", "", each) for each in outcomes)
    lines = (f"  {count:,}: {outcome}" for outcome, count in counts.most_common())
    return "\n".join([f"{len(sentences):,} solutions", *lines])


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
