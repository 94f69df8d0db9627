"""What the trees tell the user: how a run stands, and why it ended before its limits."""

from aircran.progress import progress

STALLED = "limit of precision"
TOO_LARGE = "too large for a tree"
MEMORY_LIMIT = "memory limit"


def show_progress(design: float, bound: float) -> None:
    progress(f"design {design:.6g}, bound {bound:.6g}, gap {1.0 - bound / design:.2%}")
