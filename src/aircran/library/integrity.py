"""Regenerating the library from its specs, and verifying all that it stores."""

from collections.abc import Iterator
from pathlib import Path

from ..checker import check
from ..io.native import load_instance, save
from ..io.reading import decode, read_bytes
from ..io.writing import write_text
from ..solution import TOLERANCE
from .baseline import generated_files, write_tables
from .catalog import ROOT, instance_paths, suites
from .records import SHIPPED, read_record
from .specs import specified

CHECKSUMS = "checksums.txt"


def regenerate(root: Path = ROOT) -> list[str]:
    """Draw every instance again, write those that are missing, and return the problems.

    A published instance is never replaced: a draw that misses its checksum is only reported.
    """
    published, problems, written = _checksums(root), [], False
    for suite in suites(root):
        for instance, path in specified(root / suite):
            if published.setdefault(instance.name, instance.digest) != instance.digest:
                problems.append(
                    f"{instance.name}: its spec now draws another instance (a changed spec, or "
                    "another random stream in NumPy); the published file stays the standard"
                )
            elif not path.exists():
                save(instance, path)
                written = True
    if written:
        write_text(root / CHECKSUMS, "".join(f"{v}  {k}\n" for k, v in sorted(published.items())))
        write_tables(root)
    return [*problems, *changed_instances(root)]


def changed_instances(root: Path = ROOT) -> Iterator[str]:
    """Problems between the instance files and their published checksums."""
    published, paths = _checksums(root), instance_paths(root)
    for name in sorted(published.keys() | paths.keys()):
        if name not in paths:
            yield f"{name}: is published, but its file is missing"
        elif load_instance(paths[name]).digest != published.get(name):
            yield f"{name}: does not match a published checksum"


def record_problems(path: Path) -> list[str]:
    """What is wrong with the record of one instance, after checking it again in full."""
    instance, record = load_instance(path), read_record(path)
    if record is None or record.solution.design is None or record.solution.lower_bound is None:
        return [f"{instance.name}: lacks a best-known design or a bound"]
    verdict = check(instance, record.solution)
    problems = [*verdict.problems]
    if record.bounds.get(SHIPPED, 0.0) > (verdict.certified or 0.0) * (1 + TOLERANCE):
        problems.append("its certificate does not prove the bound recorded for it")
    if record.solution.lower_bound != max(record.bounds.values(), default=None):
        problems.append("its lower bound is not the best of its methods' bounds")
    return [f"{instance.name}: {problem}" for problem in problems]


def stale_tables(root: Path = ROOT) -> Iterator[str]:
    for path, text in generated_files(root).items():
        if not path.exists() or decode(read_bytes(path)).splitlines() != text.splitlines():
            yield f"{path.name}: does not match the records"


def verify(root: Path = ROOT) -> list[str]:
    """Check the instances, every solution and certificate, and the tables. Returns the problems."""
    records = (each for path in instance_paths(root).values() for each in record_problems(path))
    return [*changed_instances(root), *records, *stale_tables(root)]


def _checksums(root: Path) -> dict[str, str]:
    path = root / CHECKSUMS
    lines = decode(read_bytes(path)).splitlines() if path.exists() else []
    return {
        name.strip(): digest for digest, _, name in (line.partition(" ") for line in lines if line)
    }
