"""Making again the certificates that were too large to ship with the library."""

from pathlib import Path

from ..instance import Instance
from ..io.native import load_instance, save
from ..io.writing import require_writable, to_json
from ..library.catalog import instance_paths
from ..library.records import NOT_SHIPPED, REMAKING, read_record
from ..method import INTERRUPTED
from ..progress import showing_progress
from ..solution import Solution, relative_gap
from ..solving import solve

SLACK = 1e-6  # relative; the target follows the run's own design, which is polished no finer


def reprove(root: Path, names: list[str], seconds: float, out: Path | None, as_json: bool) -> int:
    """Print each outcome as it comes, since each can take minutes. Returns the exit code."""
    paths, outcomes = instance_paths(root), list[bool]()
    for name in names:
        record, file = read_record(paths[name]), out and out / f"{name}.solution.json"
        if record is None or not (wanted := record.bounds.get(NOT_SHIPPED)):
            continue
        if file:
            require_writable(file)
        with showing_progress():
            run = _prove(load_instance(paths[name]), record.solution.mse, wanted, seconds)
        if file and run.certified:
            save(run, file)
        proved = run.certified or 0.0
        outcomes.append(reached := proved >= wanted * (1 - SLACK))
        row = {"instance": name, "recorded": wanted, "certified": proved, "reproved": reached}
        outcome = "proved again" if reached else f"short ({run.message or run.stop})"
        words = f"{name}: {outcome}; recorded {wanted:.7g}, verified {proved:.7g}"
        print(to_json(row) if as_json else words, flush=True)
        if run.stop == INTERRUPTED:
            raise KeyboardInterrupt
    if not as_json:
        print(f"{sum(outcomes)} of {len(outcomes)} bounds without a shipped certificate are proved")
    return int(not all(outcomes))


def _prove(instance: Instance, mse: float | None, wanted: float, seconds: float) -> Solution:
    """A run stops at a gap to its own design, so a better one than `mse` needs a smaller gap."""
    while True:
        gap = max(relative_gap(mse, wanted) or 0.0, 0.0)
        run = solve(instance, REMAKING, gap=gap, time_limit=seconds)
        mse, seconds = run.mse, seconds - (run.seconds or 0.0)
        is_short = (run.certified or 0.0) < wanted * (1 - SLACK)
        if not (is_short and run.status == "optimal" and seconds > 0):
            return run
