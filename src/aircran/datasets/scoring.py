"""A batch of designs, put through the checker and set against a data set's labels."""

import os
from collections.abc import Mapping
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ..arrays import Bools, Floats
from ..checker import check, refutes
from ..errors import InputError, naming
from ..instance import Instance
from ..io.dataset import Dataset, load_dataset
from ..io.writing import StrPath
from ..markup.table import counted, percent
from ..method import DEFAULT_GAP, Answer
from ..solution import Design, Solution
from ..solving import judge
from ..study.failures import Failures
from ..study.scoring import LABELS, store_scored
from ..study.store import Store, reading, writing
from .making import study_of
from .predictions import checked, read_predictions


@dataclass(frozen=True, eq=False, repr=False)
class Score:
    """Arrays with an entry for each sample, which is NaN where it cannot be known.

    `mse` is the checker's, for a feasible design. `excess` is mse / the label's - 1, and `gap` is
    (mse - bound) / mse, with the label's bound. `verified` is the data set's word on that bound.
    """

    mse: Floats
    excess: Floats
    gap: Floats
    verified: Bools
    problems: tuple[str, ...]  # for people: the failures by cause, and any bound that is false

    def __repr__(self) -> str:
        feasible = self.mse[~np.isnan(self.mse)]
        rows = [("feasible", f"{len(feasible):,} of {len(self.mse):,}")]
        if feasible.size:
            scope = " (of the feasible ones)" * (feasible.size < self.mse.size)
            rows.append(("mean MSE", f"{feasible.mean():.6g}{scope}"))
            rows.append(("excess over labels", _spread(self.excess) or "unknown: no labels"))
            gaps = [
                (f"gap to {word} bound", _spread(np.where(kept, self.gap, np.nan)))
                for word, kept in (("verified", self.verified), ("claimed", ~self.verified))
            ]
            unknown = ("gap to a bound", "unknown: label the data set with a prover, such as auto")
            rows += [row for row in gaps if row[1]] or [unknown]
        return "\n".join([*(f"{key:<22} {text}" for key, text in rows), *self.problems])


def _spread(values: Floats) -> str:
    if not (known := values[~np.isnan(values)]).size:
        return ""
    mean, median, worst = (percent(float(f(known))) for f in (np.mean, np.median, np.max))
    scope = f" (on {counted(known.size, 'sample')})" * (known.size < values.size)
    return f"mean {mean}, median {median}, worst {worst}{scope}"


def score_batch(
    predictions: StrPath | Mapping[str, Any],
    data: StrPath | Dataset,
    out: StrPath | None = None,
    *,
    method: str | None = None,
) -> Score:
    """Check stacked `transmit`, `receive` and `bits`, in physical units, from a file or a dict.

    With `out`, they join the study there under the name `method`, and so do the labels. The name
    is by default that of their file.
    """
    suite = "dataset" if isinstance(data, Dataset) else Path(data).stem
    proofs_in = None if isinstance(data, Dataset) else study_of(data)
    data = data if isinstance(data, Dataset) else load_dataset(data)
    if isinstance(predictions, str | os.PathLike):
        method = method or Path(predictions).stem
        with naming(predictions):
            arrays = checked(read_predictions(predictions), data)
    else:
        arrays = checked(predictions, data)
    if (name := method or "predictions") == LABELS:
        raise InputError(f"{LABELS!r} is the name of the data set's own; give another --method")
    mse, bounds = np.full(len(data), np.nan), np.array(data.lower_bound)
    failures, refuted = Failures(), []
    with ExitStack() as stores:
        store = None if out is None else stores.enter_context(writing(out))
        proofs = None
        if store and proofs_in and proofs_in.is_dir() and data.verified.any():
            proofs = stores.enter_context(reading(proofs_in))
        for i, instance in enumerate(data.instances()):
            with naming(f"sample {i}"):
                design = Design(*(each[i] for each in arrays))
            solution = judge(instance, name, design, None, DEFAULT_GAP)
            if solution.mse is None:
                failures.add(f"sample {i}", *check(instance, design).problems)
            else:
                mse[i] = solution.mse
                if not np.isnan(bounds[i]) and refutes(instance, mse[i], bounds[i]):
                    bounds[i] = np.nan
                    refuted.append(i)
            if store:
                for each in filter(None, (solution, _label(data, i, instance, proofs))):
                    store_scored(store, instance, suite, each)
        if store:
            store.commit()
    problems = [*failures.lines()]
    if refuted:
        problems.append(
            f"the data set has {counted(len(refuted), 'false bound')}, above a checked design's "
            f"MSE, first in sample {refuted[0]}"
        )
    excess, gap = mse / data.mse - 1, 1 - bounds / mse
    return Score(mse, excess, gap, data.verified, tuple(problems))


def _label(data: Dataset, i: int, instance: Instance, proofs: Store | None) -> Solution | None:
    """A data set holds no certificates, so without its own study the bound is only claimed."""
    has_design = not np.isnan(data.mse[i])
    design = Design(data.transmit[i], data.receive[i], data.bits[i]) if has_design else None
    bound = None if np.isnan(data.lower_bound[i]) else float(data.lower_bound[i])
    if design is None and bound is None:
        return None
    if proofs and (certificate := proofs.planned_certificate(instance.name, data.method)):
        proved = judge(instance, LABELS, Answer(design, bound, certificate), None, DEFAULT_GAP)
        if proved.bound == "verified":
            return proved
    return judge(instance, LABELS, Answer(design, bound), None, DEFAULT_GAP)
