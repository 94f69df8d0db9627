"""How the commands grow with the network, and whether every method keeps to its time limit."""

import tempfile
from pathlib import Path

import aircran

from .measuring import fresh, process, row

SIZES = (15, 150, 500)  # devices, with an RRH of 8 antennas for every 5
LIMIT = 1.0
# In a second these would not begin their models at 150 devices, so they get longer there.
LONGER = {"scip": 5.0, "scip-literal": 5.0, "gurobi": 5.0, "uniform-forcing": 7.0}


def scaling() -> None:
    instances = [fresh(1, devices=k, rrhs=k // 5, antennas=8)[0] for k in SIZES]
    # First, since it compiles what the commands use.
    row("method", "worst overrun s", "allowed s", "devices", "limit s", "how it ended")
    for method in aircran.method_names():
        _worst_overrun(method, instances)
    print()
    row("devices", "command", "seconds", "MB")
    for instance in instances:
        with tempfile.TemporaryDirectory() as folder:
            _commands(instance, Path(folder))


def _worst_overrun(method: str, instances: list[aircran.Instance]) -> None:
    runs = []
    for instance in instances:
        limit = LONGER.get(method, LIMIT) if instance.device_count == 150 else LIMIT
        solution = aircran.solve(instance, method, time_limit=limit)
        if solution.status == "error":
            raise RuntimeError(f"{method} failed on {instance.name}: {solution.message}")
        if solution.seconds is not None:
            runs.append((solution.seconds - limit, instance.device_count, limit, solution.stop))
    if not runs:
        row(method, "unavailable")
        return
    overrun, devices, limit, stop = max(runs)
    row(method, max(overrun, 0.0), 0.1 * limit + 1, devices, limit, stop)


def _commands(instance: aircran.Instance, folder: Path) -> None:
    """Each method makes one iteration, so that nearly all the time is the command's own.

    The memory of `run` is without its worker, which needs what `solve` does.
    """
    file, solution, study = folder / "i.json", folder / "s.json", folder / "study"
    aircran.save(instance, file)
    commands = {
        "solve": ("solve", file, "--method", "paper", "--iterations", 1, "--out", solution),
        "check": ("check", file, solution),
        "run": ("run", file, "--methods", "paper,equal-bits", "--iterations", 1, "--out", study),
        "report": ("report", study),
        "report again": ("report", study),
    }
    for title, words in commands.items():
        row(instance.device_count, title, *process(*words))
