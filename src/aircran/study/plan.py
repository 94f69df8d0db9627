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
    """The runs of one command. The store lists them, so memory does not grow with their number."""

    def __init__(self, methods: Methods, limits: Limits, seeds: int) -> None:
        self._methods = method_sources(methods)
        self._limits, self._seeds = limits, range(limits.seed, limits.seed + seeds)
        self._instances = 0
        options = {k: None if v == math.inf else v for k, v in asdict(limits).items()}
        del options["seed"]
        self._limits_text = to_json(options)
        self._hidden: Counter[str] = Counter()
        if self._seeds.stop > 2**63:
            raise InputError(f"the seed is {limits.seed}; in a study, keep it under 2^63")

    def __len__(self) -> int:
        return self._instances * len(self._methods) * len(self._seeds)

    def enter(self, store: Store, instances: Iterable[tuple[str, Instance]]) -> None:
        """Put every instance and its runs in the store, or none if one of them is bad."""
        for suite, instance in instances:
            earlier = store.ask(instance)
            self._instances += earlier is None
            if earlier not in (None, instance.digest):
                raise InputError(
                    f"two different instances are named {instance.name!r}; rename one, or name "
                    "them with `aircran generate --name`"
                )
            if len(self) > MAX_RUNS:
                raise InputError(f"the study has over {MAX_RUNS:,} runs; split it")
            entries = (entry for _, entry in self._entries(instance.name, instance.digest))
            if hidden := store.plan(instance, suite, entries):
                self._hidden[instance.name] += hidden
        if not self._instances:
            raise InputError("no instance is given; name a suite, an instance or a folder")
        store.commit()

    def notes(self) -> Iterator[str]:
        if self._hidden:
            yield (
                f"{self._hidden.total()} earlier runs are now hidden from the report, since other "
                f"instances had the same names: {listed(self._hidden)}; to keep both, give them "
                "their own names (`aircran generate --name`) or use another --out"
            )

    def runs(self, store: Store) -> Iterator[tuple[MethodSource, str]]:
        """The method and key of each run."""
        for named in store.asked():
            yield from ((method, entry.key) for method, entry in self._entries(*named))

    def tasks(self, store: Store, redo: set[str], memory_gb: float) -> Iterator[Task]:
        """The runs that are unfinished, or whose status is one of `redo`."""
        command, due = secrets.token_hex(8), {None, *redo}
        for name, digest in store.asked():
            found = None
            for method, entry in self._entries(name, digest):
                if store.status(entry.key) in due and (found := found or store.instance(name)):
                    limits = replace(self._limits, seed=entry.seed)
                    yield Task(entry.key, found[0], method, limits, memory_gb, command)

    def _entries(self, name: str, digest: str) -> Iterator[tuple[MethodSource, Entry]]:
        limits = self._limits_text
        for seed in self._seeds:
            for method in self._methods:
                key = key_of(name, digest, method.spec, method.version, limits, seed)
                yield method, Entry(method.name, seed, key, limits)
