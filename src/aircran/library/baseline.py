"""The baseline table and the .solu file, generated from the records."""

from pathlib import Path
from typing import Any

from tabulate import tabulate

from ..io.native import load_instance
from ..io.writing import write_text
from ..markup import markdown
from .catalog import ROOT, instance_paths, suites
from .records import read_record
from .specs import read_spec

_HEADERS = (
    "instance",
    "devices",
    "RRHs",
    "antennas",
    "best MSE",
    "lower bound",
    "gap",
    "standing",
    "design by",
    "bound by",
)


def baseline(root: Path = ROOT, only: list[str] | None = None) -> list[dict[str, Any]]:
    """A row for each instance, of all suites or of some suites and instances."""
    rows = []
    for name, path in instance_paths(root).items():
        if only and not {name, path.parent.name} & {*only}:
            continue
        instance, record = load_instance(path), read_record(path)
        best = record.solution if record else None
        rows.append(
            {
                "instance": name,
                "suite": path.parent.name,
                "devices": instance.device_count,
                "rrhs": len(instance.antennas),
                "antennas": instance.antenna_count,
                "mse": best and best.mse,
                "lower_bound": best and best.lower_bound,
                "gap": best and best.gap,
                "standing": record.standing if record else "open",
                "design_by": best.method if best and best.design else "",
                "bound_by": record.bound_by if record else "",
            }
        )
    return rows


def table(rows: list[dict[str, Any]], style: str = "simple") -> str:
    forms = {"mse": "{:.7g}", "lower_bound": "{:.7g}", "gap": "{:.2%}"}
    text = markdown if style == "pipe" else str
    cells = [
        [
            "" if value is None else text(forms.get(key, "{}").format(value))
            for key, value in row.items()
            if key != "suite"
        ]
        for row in rows
    ]
    return str(tabulate(cells, _HEADERS, style, disable_numparse=True))


def generated_files(root: Path) -> dict[Path, str]:
    """The text that BASELINE.md and aircran.solu should have."""
    rows = baseline(root)
    parts = [
        "# Baseline\n\nGenerated from the best-known solutions by `aircran submit`. A bound by "
        "`certificate` is verified by `aircran check`. One that was `verified when recorded` had "
        "a certificate too large to ship, and its record has the command that makes one again. "
        "Any other rests on the method named.\n"
    ]
    for suite in suites(root):
        own = [row for row in rows if row["suite"] == suite]
        proved = sum(row["standing"] == "proved" for row in own)
        about = read_spec(root / suite).get("about", "")
        parts.append(
            f"## {suite}\n\n{about}. {proved} of {len(own)} proved.\n\n{table(own, 'pipe')}\n"
        )
    solu = "".join(line + "\n" for row in rows for line in _solu(row))
    return {root / "BASELINE.md": "\n".join(parts), root / "aircran.solu": solu}


def write_tables(root: Path) -> None:
    for path, text in generated_files(root).items():
        write_text(path, text)


def _solu(row: dict[str, Any]) -> list[str]:
    name, mse, bound = row["instance"], row["mse"], row["lower_bound"]
    if row["standing"] == "proved":
        return [f"=opt= {name} {mse!r}"]
    lines = [f"=unkn= {name}" if mse is None else f"=best= {name} {mse!r}"]
    return lines if bound is None else [*lines, f"=bestdual= {name} {bound!r}"]
