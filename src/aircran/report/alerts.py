"""What a reader must know before any number."""

import shlex
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from ..library.catalog import instance_paths, suites
from ..markup.table import counted
from .analysis import Analysis
from .runs import KICKS_PER_DEVICE

ADVISED_KICKS_PER_DEVICE = 5 * KICKS_PER_DEVICE
MAX_NAMES = 3


class Alert(NamedTuple):
    text: str
    command: str = ""  # that mends it

    def __str__(self) -> str:
        return f"{self.text} {self.command}".rstrip()


def contradictions(analysis: Analysis) -> list[str]:
    return [
        f"Error: on {case.instance.name}, the lower bound {bound.value:.9g} from {bound.by} is "
        f"above the MSE {case.best.value:.9g} of a checked design. The bound is false and unused."
        for case in analysis.cases
        for bound in case.refuted
        if case.best
    ]


def alerts(analysis: Analysis) -> Iterator[Alert]:
    if weak := [case for case in analysis.cases if case.best and not case.has_reference]:
        kicks = ADVISED_KICKS_PER_DEVICE * max(case.instance.device_count for case in weak)
        method = "reference=search" if "search" in analysis.methods else "search"
        folder = _as_source(str(analysis.folder))
        words = [folder, "--methods", method, "--iterations", str(kicks), "--out", folder]
        yield Alert(
            f"No strong reference on {len(weak):,} of {counted(len(analysis.cases), 'instance')}: "
            "the true excess there may be several times what is shown. To add one:",
            shlex.join(["aircran", "run", *words]),
        )
    variants = Counter(case.variant for case in analysis.cases)
    kinds = [f"{n:,} with {words or 'no variant'}" for words, n in variants.items()]
    if len(variants) > 1:
        yield Alert(
            f"The instances pose different problems: {'; '.join(kinds)}. The answers, the first "
            "ranking and the curves pool them. The tables by suite keep them apart."
        )
    if hidden := analysis.study.hidden:
        names = ", ".join([*hidden][:MAX_NAMES]) + (", ..." if len(hidden) > MAX_NAMES else "")
        yield Alert(
            f"Not shown: {counted(sum(hidden.values()), 'earlier run')} on instances that newer "
            f"ones of the same name replaced ({names}). To see both, give them different names "
            "with aircran generate --name."
        )


def _as_source(folder: str) -> str:
    """So that the command takes it for a folder, and not for a flag or a name in the library."""
    ambiguous = folder.startswith("-") or folder in suites() or folder in instance_paths()
    return f"./{folder}" if ambiguous else folder
