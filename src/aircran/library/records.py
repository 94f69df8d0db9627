"""The best-known solution of a library instance: a solution file with every method's best bound."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from ..arrays import number
from ..errors import InputError, naming
from ..io.native.documents import solution_document, solution_from
from ..io.reading import read_json
from ..io.writing import write_json
from ..method import DEFAULT_GAP
from ..solution import Solution, Standing, relative_gap, standing
from .catalog import ROOT, instance_paths

# Keys of a record's bounds that name no method.
SHIPPED, NOT_SHIPPED = "certificate", "verified when recorded"
# Makes such a bound again. The records' runs had up to 2000, and one that aims at a gap, with no
# clock to plan by, can need a larger tree. It takes only what it needs.
REMAKING = "auto[tree_mb=8000]"


@dataclass(frozen=True)
class Record:
    """`solution` has the best design, the best bound and the best certificate, from any methods.

    `remake` is the command for a certificate of the bound NOT_SHIPPED, if there is one.
    """

    solution: Solution
    bounds: Mapping[str, float]
    remake: str | None = None

    @property
    def standing(self) -> Standing:
        """Only the certificate that ships is a proof."""
        proven = standing(relative_gap(self.solution.mse, self.solution.certified), "verified")
        return proven if proven == "proved" else standing(self.solution.gap, "claimed")

    @property
    def bound_by(self) -> str:
        """The methods whose bounds close the gap, or else the one with the best bound."""
        enough = (self.solution.mse or 0.0) * (1 - DEFAULT_GAP)
        provers = sorted(method for method, bound in self.bounds.items() if bound >= enough)
        return ", ".join(provers) or max(self.bounds, key=self.bounds.__getitem__, default="")


def record_path(instance_path: Path) -> Path:
    name = instance_path.name.partition(".json")[0]
    return instance_path.parent / "best" / f"{name}.solution.json"


def read_record(instance_path: Path) -> Record | None:
    path = record_path(instance_path)
    if not path.exists():
        return None
    with naming(path):
        document = read_json(path)
        solution, bounds = solution_from(document), document.get("bounds", {})
        if not isinstance(bounds, dict):
            raise InputError("bounds must be an object from method to bound")
        bounds = {method: number("a bound", v) for method, v in bounds.items()}
        certified = bounds.get(SHIPPED) if solution.certificate else None
        return Record(replace(solution, certified=certified), bounds, document.get("remake"))


def write_record(instance_path: Path, record: Record) -> None:
    document = solution_document(record.solution) | {"bounds": dict(record.bounds)}
    if record.remake:
        document["remake"] = record.remake
    write_json(record_path(instance_path), document)


def best_known(name: str) -> Solution:
    """The library's best design and bound for one of its instances."""
    path = instance_paths(ROOT).get(name)
    record = read_record(path) if path else None
    if record is None:
        raise InputError(f"{name}: not in the library; `aircran library` lists the names")
    return record.solution
