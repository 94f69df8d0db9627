"""What a command prints in place of a line for each of many files."""

import sys
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from statistics import fmean, median

from ..markup import one_line
from ..markup.table import counted, percent
from ..solution import Solution

FEW = 3  # files or solutions that are still shown in full


def announce_files(paths: Sequence[Path]) -> None:
    """A program that reads the output gets every path, and a person a summary of many."""
    if len(paths) <= FEW or not sys.stdout.isatty():
        print(*paths, sep="\n", flush=True)
    if len(paths) > FEW:
        print(f"{len(paths):,} instances: {paths[0]} to {paths[-1]}", file=sys.stderr)


def solutions_in_words(solutions: Sequence[Solution]) -> str:
    """A line for each method, and the failures by cause."""
    from ..study.failures import Failures

    lines, failures = [], Failures()
    for method in dict.fromkeys(each.method for each in solutions):
        own = [each for each in solutions if each.method == method]
        statuses = Counter(each.status for each in own)
        ends = ", ".join(f"{count:,} {status}" for status, count in sorted(statuses.items()))
        lines.append(one_line(f"{method}, {counted(len(own), 'solution')}: {ends}"))
        if mses := [each.mse for each in own if each.mse is not None]:
            lines.append(f"  mean MSE     {fmean(mses):.6g}, over {len(mses):,}")
        for worth in ("verified", "claimed"):
            if gaps := [s.gap for s in own if s.gap is not None and s.bound == worth]:
                middle = percent(median(gaps))
                lines.append(f"  median gap   {middle}, over {len(gaps):,} with a {worth} bound")
        for each in (each for each in own if each.status in ("error", "unavailable")):
            failures.add(each.instance, str(each.message), method=method)
    return "\n".join([*lines, *failures.lines()])
