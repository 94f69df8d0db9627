"""From what a user asks for to the runs that are still to do."""

import hashlib
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict, replace
from itertools import groupby
from typing import NamedTuple, cast

from ..errors import InputError
from ..instance import Instance
from ..io.writing import StrPath, to_json
from ..library.catalog import expand, load
from ..method import Limits
from ..registry import parse_method
from .store import Entry, Store
from .task import Task

MAX_RUNS = 10_000_000


class MethodSource(NamedTuple):
    name: str
    location: str
    version: str


def method_source(name: str) -> MethodSource:
    """Refuses an unknown method, and imports none."""
    path = parse_method(name).file
    if path is None:
        return MethodSource(name, name, "")
    location = f"{path.resolve()}:{name.rpartition(':')[2]}"
    return MethodSource(name, location, hashlib.sha256(path.read_bytes()).hexdigest())


def key_of(*parts: object) -> str:
    return hashlib.sha256(to_json(parts).encode()).hexdigest()[:32]


class Plan:
    """The runs of one command. It holds names alone, and fetches each instance in its turn."""

    def __init__(self, methods: Sequence[str], limits: Limits, seeds: int) -> None:
        if not methods:
            raise InputError("no method is given; name at least one, such as --methods paper,auto")
        self._methods = [method_source(name) for name in dict.fromkeys(methods)]
        self._limits, self._seeds = limits, range(limits.seed, limits.seed + seeds)
        self._digests: dict[str, str] = {}
        if self._seeds.stop > 2**63:
            raise InputError(f"the seed is {limits.seed}; in a study, keep it under 2^63")

    def enter(self, store: Store, sources: Iterable[StrPath | Instance]) -> None:
        """Put every instance and its runs in the store, or none if one of them is bad."""
        for suite, instance in _instances(sources):
            if self._digests.setdefault(instance.name, instance.digest) != instance.digest:
                raise InputError(f"two different instances are named {instance.name!r}; rename one")
            if len(self._digests) * len(self._methods) * len(self._seeds) > MAX_RUNS:
                raise InputError(f"the study has over {MAX_RUNS:,} runs; split it")
            store.plan(instance, suite, (entry for _, entry in self._entries(instance.name)))
        if not self._digests:
            raise InputError("no instance is given; name a suite, an instance or a folder")
        store.commit()

    def statuses(self, store: Store) -> Iterator[str | None]:
        for name in self._digests:
            yield from (store.status(entry.key) for _, entry in self._entries(name))

    def tasks(self, store: Store, redo: set[str | None], memory_gb: float) -> Iterator[Task]:
        """The runs whose status is one of `redo`; None stands for unfinished."""
        for name in self._digests:
            found = None
            for method, entry in self._entries(name):
                if store.status(entry.key) in redo and (found := found or store.instance(name)):
                    limits = replace(self._limits, seed=entry.seed)
                    yield Task(entry.key, found[0], *method, limits, memory_gb)

    def _entries(self, name: str) -> Iterator[tuple[MethodSource, Entry]]:
        options = {k: None if v == math.inf else v for k, v in asdict(self._limits).items()}
        del options["seed"]
        limits = to_json(options)
        for seed in self._seeds:
            for method in self._methods:
                key = key_of(name, self._digests[name], method.name, method.version, limits, seed)
                yield method, Entry(method.name, seed, key, limits)


def _instances(sources: Iterable[StrPath | Instance]) -> Iterator[tuple[str, Instance]]:
    # Names are expanded in runs, since each expansion lists the whole library.
    for given, group in groupby(sources, lambda source: isinstance(source, Instance)):
        if given:
            yield from (("given", instance) for instance in cast("Iterable[Instance]", group))
        else:
            paths = expand(cast("Iterable[StrPath]", group))
            yield from ((suite, load(path)) for suite, path in paths)
