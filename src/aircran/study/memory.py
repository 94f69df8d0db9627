"""How much memory this process may use, and how much a worker does. Both are in bytes."""

import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import psutil

MEMBERSHIPS, GROUPS = Path("/proc/self/cgroup"), Path("/sys/fs/cgroup")


def allowed() -> int:
    """The machine's memory, or the limit of a container or a batch job if that is less."""
    return min(filter(None, (int(psutil.virtual_memory().total), _of_slurm(), *_of_cgroups())))


def _of_slurm() -> int:
    """Some sites enforce it without cgroups. It is 0 outside a job, or for a whole node."""
    per_node, per_cpu, cpus = (
        int(text) if (text := os.environ.get(f"SLURM_{name}", "")).isdecimal() else 0
        for name in ("MEM_PER_NODE", "MEM_PER_CPU", "CPUS_ON_NODE")
    )
    return (per_node or per_cpu * cpus) * 2**20


def _of_cgroups() -> Iterator[int]:
    """The limits of this process's control group and of all above it, in version 2 or 1."""
    with suppress(OSError, ValueError):
        for line in MEMBERSHIPS.read_text().splitlines():
            _, controllers, name = line.split(":", 2)
            file = "memory.limit_in_bytes" if controllers else "memory.max"
            group = Path(name.lstrip("/"))
            for each in (group, *group.parents):
                with suppress(OSError, ValueError):  # no such file, or "max"
                    yield int((GROUPS / controllers / each / file).read_text())


def uses_over(pid: int, limit: float) -> bool:
    """Whether a process and its descendants do, with the pages that they share counted once."""
    resident, apportioned = {}, 0
    with suppress(psutil.Error):
        head = psutil.Process(pid)
        for each in (head, *head.children(recursive=True)):
            with suppress(psutil.Error):
                resident[each] = each.memory_info().rss
    if sum(resident.values()) <= limit:
        return False  # as nearly always, which spares a run the slow walk through its pages
    for each in resident:
        with suppress(psutil.Error):
            pages = each.memory_full_info()
            apportioned += getattr(pages, "pss", pages.uss)  # only Linux shares them out
    return bool(max(apportioned, *resident.values()) > limit)
