"""Many failures in a few lines."""

import re
from collections import Counter
from collections.abc import Iterator

from ..markup import one_line

MAX_CAUSES, MAX_EXAMPLES = 5, 2
_NUMBER = re.compile(r"[-+]?(\d+(\.\d*)?(e[-+]?\d+)?|\binf\b|\bnan\b)")


class Failures:
    """Counts by cause. Problems whose first clauses differ only in numbers have the same cause."""

    def __init__(self) -> None:
        self._counts: Counter[tuple[str, str]] = Counter()
        self._examples: dict[tuple[str, str], list[str]] = {}

    def add(self, where: str, *problems: str, method: str = "") -> None:
        """A failure counts once for each of its causes."""
        causes = {_NUMBER.sub("#", each.partition("; ")[0]): each for each in problems[::-1]}
        for cause, problem in reversed(causes.items()):
            self._counts[method, cause] += 1
            if self._counts[method, cause] <= MAX_EXAMPLES:
                self._examples.setdefault((method, cause), []).append(f"{where}: {problem}")

    def lines(self) -> Iterator[str]:
        for cause, count in self._counts.most_common(MAX_CAUSES):
            yield from map(one_line, self._examples[cause])
            if count > MAX_EXAMPLES:
                yield f"  and {count - MAX_EXAMPLES:,} more like these, {count:,} in all"
        if (more := len(self._counts) - MAX_CAUSES) > 0:
            yield f"and failures of {more:,} more kinds"
