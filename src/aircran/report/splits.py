"""The five steps of each instance: the report's only real computation, kept in the study's folder.

A file holds designs, not numbers, and they pass the checker whenever they are read.
"""

import math
import os
from collections.abc import Sequence
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path

from tqdm import tqdm

from ..errors import InputError, UnavailableError
from ..gap_split import Stages, find_stages, split_at
from ..io.native.documents import solution_document, solution_from
from ..io.reading import read_json
from ..io.writing import write_json
from ..solution import Design, Solution
from ..study.plan import key_of
from .case import Case

SPLIT_SECONDS = 3.0  # for each instance
STAGE_COUNT = 3


def split_all(cases: Sequence[Case], folder: Path, seconds: float, progress: bool) -> None:
    """Give `split` to each case that Algorithm 1 has a design for."""
    pending, release = [], version("aircran")
    for case in cases:
        if (paper := case.algorithm_1) and paper.design:
            path = folder / f"{key_of(release, case.instance.digest, _document(paper.design))}.json"
            try:
                _split(case, paper.design, _read(path, seconds))
            except InputError:  # missing, damaged or made in less time
                pending.append((case, paper.design, path))

    interval = 0.2 if os.isatty(2) else 10.0
    title, hidden = "splitting the gap", not (progress and pending)
    for case, design, path in tqdm(pending, title, disable=hidden, mininterval=interval):
        try:
            stages = find_stages(case.instance, design, seconds)
        except UnavailableError as error:  # the excess and the bound still hold
            _split(case, design, Stages([design] * STAGE_COUNT, True))
            case.split_refused = str(error)
            continue
        _split(case, design, stages)
        limit = None if stages.settled else seconds
        write_json(path, {"cut_at_seconds": limit, "designs": [*map(_document, stages.designs)]})


def _split(case: Case, paper: Design, stages: Stages) -> None:
    case.split, case.split_settled = split_at(case.instance, paper, stages), stages.settled


def _document(design: Design) -> dict[str, object]:
    return solution_document(Solution("", "", "feasible", design=design))


def _read(path: Path, seconds: float) -> Stages:
    stored = read_json(path)
    with suppress(KeyError, TypeError):
        designs = [design for each in stored["designs"] if (design := solution_from(each).design)]
        cut_at = stored["cut_at_seconds"]
        if len(designs) == STAGE_COUNT and (cut_at or math.inf) >= seconds:
            return Stages(designs, cut_at is None)
    raise InputError(f"{path}: holds no usable stages")
