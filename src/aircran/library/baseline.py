"""The baseline table and the .solu file, generated from the records."""

from collections import Counter
from pathlib import Path
from typing import Any, get_args

from tabulate import tabulate

from ..io.native import load_instance
from ..io.writing import write_text
from ..markup import markdown
from ..solution import Standing
from .catalog import ROOT, instance_paths, suites
from .records import read_record
from .specs import read_spec

_HEADERS = {
    "instance": "instance",
    "devices": "devices",
    "rrhs": "RRHs",
    "antennas": "antennas",
    "mse": "best MSE",
    "lower_bound": "lower bound",
    "gap": "gap",
    "optimum": "optimum",
    "design_by": "design by",
    "bound": "bound is",
    "bound_by": "bound by",
    "certified": "certified",
}
_ON_A_TERMINAL = ("instance", "devices", "mse", "lower_bound", "certified", "gap", "optimum")


def baseline(root: Path = ROOT, only: list[str] | None = None) -> list[dict[str, Any]]:
    """A row for each instance, of all suites or of some suites and instances.

    `optimum` is proved, solved or open. `standing` calls the first two "proved", as scripts expect.
    """
    rows = []
    for name, path in instance_paths(root).items():
        if only and not {name, path.parent.name} & {*only}:
            continue
        instance, record = load_instance(path), read_record(path)
        best = record.solution if record else None
        optimum = record.standing if record else "open"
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
                "standing": "open" if optimum == "open" else "proved",
                "design_by": best.method if best and best.design else "",
                "bound_by": record.bound_by if record else "",
                "optimum": optimum,
                "bound": best.bound if best else "none",
                "certified": best and best.certified,
            }
        )
    return rows


def table(rows: list[dict[str, Any]], style: str = "simple") -> str:
    """In the style `pipe` it is Markdown, with more columns than a terminal has room for."""
    forms = {"mse": "{:.7g}", "lower_bound": "{:.7g}", "certified": "{:.7g}", "gap": "{:z.2%}"}
    text, keys = (markdown, _HEADERS) if style == "pipe" else (str, _ON_A_TERMINAL)
    cells = [
        ["" if row[key] is None else text(forms.get(key, "{}").format(row[key])) for key in keys]
        for row in rows
    ]
    return str(tabulate(cells, [_HEADERS[key] for key in keys], style, disable_numparse=True))


def tally(rows: list[dict[str, Any]]) -> str:
    counts = Counter(row["optimum"] for row in rows)
    words = ", ".join(f"{counts[word]} {word}" for word in get_args(Standing) if counts[word])
    return f"Of {len(rows)}: {words or 'none'}."


def generated_files(root: Path) -> dict[Path, str]:
    """The text that BASELINE.md and aircran.solu should have."""
    rows = baseline(root)
    parts = [
        "# Baseline\n\nGenerated from the best-known solutions by `aircran submit`. `certified` is "
        "what the shipped certificate proves, and `aircran check` verifies. A higher bound is "
        "claimed by the method named. One that was `verified when recorded` had a certificate too "
        "large to ship, and `aircran library --reprove` makes one again. With a gap of at "
        "most 0.01%, the optimum is proved by a verified bound, or solved by a claimed one.\n"
    ]
    for suite in suites(root):
        own = [row for row in rows if row["suite"] == suite]
        about = read_spec(root / suite).get("about", "")
        parts.append(f"## {suite}\n\n{about}. {tally(own)}\n\n{table(own, 'pipe')}\n")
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
