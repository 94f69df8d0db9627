"""What the exact methods tell the user: how a run stands, and why it ended."""

from aircran.progress import progress

PRECISION_LIMIT = "limit of precision"
TOO_LARGE = "too large for a tree"
MEMORY_LIMIT = "memory limit"
NO_TIME = "too little time for a higher bound"
NO_GAIN = "the bound has stopped rising"


def gap_to_prove(requested: float, least: float) -> float:
    """A little inside the requested gap, so that the checker's own rounding cannot undo a proof."""
    return max(0.999 * requested, least)


def show_progress(design: float, bound: float, nodes: int = 0) -> None:
    work = f", {nodes:,} nodes" if nodes else ""
    progress(f"design {design:.6g}, bound {bound:.6g}, gap {1.0 - bound / design:.2%}{work}")
