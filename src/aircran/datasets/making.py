"""Labelling instances in a study, and writing them with their labels as one file."""

import hashlib
import json
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..instance import Instance
from ..io.dataset import FORMAT, ID_LENGTH, OWN, SHARED, VERSION, require_alike
from ..io.native.documents import solution_from
from ..io.stacking import WRITERS, Shared, Stack, require_room, write_stacks
from ..io.writing import StrPath, require_writable
from ..method import TIME_LIMIT, Limits
from ..registry import MethodLike
from ..solution import Design, Solution
from ..solving import make_limits
from ..study import Tally, run_study
from ..study.instances import Sources, instances_in
from ..study.sources import method_sources
from ..study.store import Store, reading

DEFAULT_METHOD = "search"
SEARCH_ITERATIONS = 20  # for labels that come out the same each time; docs/learning.md has the cost


def make_dataset(
    instances: Sources,
    out: StrPath,
    method: MethodLike = DEFAULT_METHOD,
    limits: Limits | None = None,
    **workers: Any,
) -> Tally:
    """Label instances of one size, and write them to `out`: a .h5, .npz or .mat file.

    `instances` and `workers` are as for `run_study`, whose folder is `out` with .study added. So a
    call resumes an earlier one, and tries its failures again. A run that fails leaves a label of
    NaN. No file is written while a run is unfinished, or if none gave a label.
    """
    if Path(out).suffix.lower() not in WRITERS:
        raise InputError(f"{out}: a data set's name ends in .h5, .npz or .mat; add one of them")
    require_writable(out)
    (source,) = method_sources([method])
    limits = limits or default_limits(source.spec, Limits())
    with ExitStack() as files:
        table = _Table(out, files)
        listed = table.taking(instance for _, instance in instances_in(instances))
        tally = run_study(listed, [method], study_of(out), limits, retry=True, **workers)
        notes = [note for note in tally.notes if "hidden from the report" not in note]
        if is_labelled(tally):
            with reading(study_of(out)) as store:
                notes += table.label(store, source.name, limits.seed)
            table.write(source.name)
    return replace(tally, notes=tuple(notes))


def default_limits(method: str, given: Limits) -> Limits:
    """For a user who limits neither time nor iterations. `search` would never stop early."""
    iterations = SEARCH_ITERATIONS if method == DEFAULT_METHOD else None
    return make_limits(None, given.gap, given.seed, iterations, given.threads)


def study_of(out: StrPath) -> Path:
    return Path(f"{out}.study")


def is_labelled(tally: Tally) -> bool:
    ends = tally.statuses.keys()
    return "unfinished" not in ends and bool(ends & {"optimal", "feasible", "bound"})


class _Table:
    """A data set on its way to its file."""

    def __init__(self, out: StrPath, files: ExitStack) -> None:
        self._out, self._files = out, files
        self._stacks: dict[str, Stack] = {}
        self._hash, self._longest_name = hashlib.sha256(), 0

    def taking(self, instances: Iterable[Instance]) -> Iterator[Instance]:
        """Keep the arrays of each instance as it passes."""
        for count, instance in enumerate(instances, 1):
            if count == 1:
                self._first, self._names = instance, self._scratch()
            require_alike(self._first, instance)
            require_room(self._out, instance.channel.nbytes, count)
            for key in OWN:
                if key != "channel_error" or instance.channel_error.any():
                    self._add(key, getattr(instance, key))
            self._names.write(f"{json.dumps(instance.name)}\n".encode())
            self._longest_name = max(self._longest_name, len(instance.name.encode()))
            self._hash.update(instance.digest.encode())
            yield instance

    def label(self, store: Store, method: str, seed: int) -> Iterator[str]:
        """Add each sample's name and label, and yield what a user should know of them."""
        antennas, devices = self._first.channel.shape
        missing = np.full(devices, complex("nan")), np.full(antennas, complex("nan"))
        timed = bounds = verified = 0
        self._names.seek(0)
        for name in map(json.loads, self._names):
            document = store.solution(name, method, seed)
            found = replace(solution_from(document), certified=document.get("certified"))
            if found.status == "error":
                found = Solution(name, method, "error")
            transmit, receive = _in_phase(found.design) if found.design else missing
            padded = name.encode().ljust(self._longest_name, b"\0")
            self._add("name", np.frombuffer(padded, np.uint8))
            self._add("transmit", transmit)
            self._add("receive", receive)
            self._add("bits", found.design.bits if found.design else np.zeros(antennas, np.int64))
            self._add("mse", np.array(found.mse, float))
            self._add("lower_bound", np.array(found.lower_bound, float))
            self._add("verified", np.uint8(found.bound == "verified"))
            timed += found.stop == TIME_LIMIT
            bounds += found.lower_bound is not None
            verified += found.bound == "verified"
        if bounds:
            yield f"{verified:,} labels have a verified bound, {bounds - verified:,} a claimed one"
        if timed:
            yield f"{timed:,} labels depend on the clock; --iterations makes them repeatable"

    def write(self, method: str) -> None:
        shared = {key: getattr(self._first, key) for key in SHARED} | {"version": VERSION}
        arrays: Shared = {k: v if isinstance(v, str) else np.array(v) for k, v in shared.items()}
        texts = {"format": FORMAT, "method": method, "id": self._hash.hexdigest()[:ID_LENGTH]}
        write_stacks(self._out, self._stacks, {**texts, **arrays})

    def _add(self, key: str, row: ArrayLike) -> None:
        if key not in self._stacks:
            self._stacks[key] = Stack(self._scratch(), np.asarray(row))
        self._stacks[key].append(row)

    def _scratch(self) -> Any:
        """Beside the study, since the system's folder for such files may be in memory."""
        return self._files.enter_context(tempfile.TemporaryFile(dir=study_of(self._out)))


def _in_phase(design: Design) -> tuple[ArrayLike, ArrayLike]:
    """Turned so that the first device that sends has phase 0, which leaves the MSE as it is."""
    first = int(np.argmax(design.transmit != 0))
    turn = np.exp(-1j * np.angle(design.transmit[first]))
    transmit = design.transmit * turn
    transmit[first] = abs(design.transmit[first])
    return transmit, design.receive * turn
