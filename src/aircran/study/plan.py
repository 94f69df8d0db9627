"""From what a user asks for to the runs that are still to do."""

import hashlib
import math
import secrets
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import asdict, replace

from ..errors import InputError
from ..instance import Instance
from ..io.writing import to_json
from ..method import Limits
from .reuse import listed
from .sources import Methods, MethodSource, method_sources
from .store import Entry, Store
from .task import Task

MAX_RUNS = 10_000_000


def key_of(*parts: object) -> str:
    return hashlib.sha256(to_json(parts).encode()).hexdigest()[:32]


class Plan:
    """The runs of one command. It holds names alone, and fetches each instance in its turn."""

    def __init__(self, methods: Methods, limits: Limits, seeds: int) -> None:
        self._methods = method_sources(methods)
        self._limits, self._seeds = limits, range(limits.seed, limits.seed + seeds)
        self._digests: dict[str, str] = {}
        self._hidden: Counter[str] = Counter()
        if self._seeds.stop > 2**63:
            raise InputError(f"the seed is {limits.seed}; in a study, keep it under 2^63")

    def __len__(self) -> int:
        return len(self._digests) * len(self._methods) * len(self._seeds)

    def enter(self, store: Store, instances: Iterable[tuple[str, Instance]]) -> None:
        """Put every instance and its runs in the store, or none if one of them is bad."""
        for suite, instance in instances:
            if self._digests.setdefault(instance.name, instance.digest) != instance.digest:
                raise InputError(
                    f"two different instances are named {instance.name!r}; rename one, or name "
                    "them with `aircran generate --name`"
                )
            if len(self) > MAX_RUNS:
                raise InputError(f"the study has over {MAX_RUNS:,} runs; split it")
            entries = (entry for _, entry in self._entries(instance.name))
            if hidden := store.plan(instance, suite, entries):
                self._hidden[instance.name] += hidden
        if not self._digests:
            raise InputError("no instance is given; name a suite, an instance or a folder")
        store.commit()

    def notes(self) -> Iterator[str]:
        if self._hidden:
            yield (
                f"{self._hidden.total()} earlier runs are now hidden from the report, since other "
                f"instances had the same names: {listed(self._hidden)}; to keep both, give them "
                "their own names (`aircran generate --name`) or use another --out"
            )

    def runs(self) -> Iterator[tuple[MethodSource, str]]:
        """The method and key of each run."""
        for name in self._digests:
            yield from ((method, entry.key) for method, entry in self._entries(name))

    def tasks(self, store: Store, redo: set[str], memory_gb: float) -> Iterator[Task]:
        """The runs that are unfinished, or whose status is one of `redo`."""
        command, due = secrets.token_hex(8), {None, *redo}
        for name in self._digests:
            found = None
            for method, entry in self._entries(name):
                if store.status(entry.key) in due and (found := found or store.instance(name)):
                    limits = replace(self._limits, seed=entry.seed)
                    yield Task(entry.key, found[0], method, limits, memory_gb, command)

    def _entries(self, name: str) -> Iterator[tuple[MethodSource, Entry]]:
        options = {k: None if v == math.inf else v for k, v in asdict(self._limits).items()}
        del options["seed"]
        limits = to_json(options)
        for seed in self._seeds:
            for method in self._methods:
                key = key_of(name, self._digests[name], method.spec, method.version, limits, seed)
                yield method, Entry(method.name, seed, key, limits)
