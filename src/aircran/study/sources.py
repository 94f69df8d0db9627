"""A method of a study: what identifies it in the store, and how a worker gets hold of it."""

import hashlib
import pickle
import sys
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from ..errors import InputError, UnavailableError
from ..method import Method
from ..registry import MethodLike, MethodSpec, as_method, load_method, name_of, parse_method
from ..registry.files import NAMED, depends_on
from ..registry.installed import installed_methods
from ..registry.loading import read_source
from ..registry.specs import require_own_label
from ..streams import printing_to_stderr
from .functions import fingerprint, pickled

Methods = MethodLike | Sequence[MethodLike] | Mapping[str, MethodLike]


@dataclass(frozen=True)
class MethodSource:
    name: str  # in results
    spec: str  # the method and its options, without a label
    version: str  # the hash of a method's file, or of a function that was given
    origin: MethodSpec | bytes  # with a file's path made absolute; or the function, pickled
    home: str  # its file, or its package; methods of one home share a worker's process
    search_path: tuple[str, ...] = field(default=(), repr=False)  # for a function's imports
    named_files: tuple[Path, ...] = ()  # by the script or notebook that a function comes from

    @property
    def file(self) -> Path | None:
        return self.origin.file if isinstance(self.origin, MethodSpec) else None

    @property
    def is_built_in(self) -> bool:
        return self.home == "aircran"

    def load(self) -> Method:
        if isinstance(self.origin, MethodSpec):
            return load_method(self.origin)
        sys.path += [each for each in self.search_path if each not in sys.path]
        for path in self.named_files:
            depends_on(path)
        return as_method(pickle.loads(self.origin))


def by_name(methods: Methods) -> dict[str, MethodLike]:
    """Methods under the names that they have in results. Refuses what `method_sources` does."""
    return {source.name: method for source, method in _checked(methods)}


def method_sources(methods: Methods) -> list[MethodSource]:
    """Refuses unknown methods and options, and imports only the methods that are given options."""
    return [source for source, _ in _checked(methods)]


def _checked(methods: Methods) -> Iterable[tuple[MethodSource, MethodLike]]:
    if isinstance(methods, Mapping):
        labelled = [*methods.items()]
    else:
        listed = [methods] if isinstance(methods, str | Method) or callable(methods) else methods
        labelled = [("", method) for method in listed]
    if not labelled:
        raise InputError("no method is given; name at least one, such as --methods paper,auto")
    found: dict[str, tuple[MethodSource, MethodLike]] = {}
    names: dict[tuple[str, str], str] = {}
    for label, method in labelled:
        source = _named(parse_method(method)) if isinstance(method, str) else _given(method)
        source = replace(source, name=str(label)) if label else source
        require_own_label(source.name, source.spec)
        first, _ = found.setdefault(source.name, (source, method))
        if (first.spec, first.version) != (source.spec, source.version):
            raise InputError(f"two methods are named {source.name!r}; give each its own label")
        if (other := names.setdefault((source.spec, source.version), source.name)) != source.name:
            raise InputError(f"{other!r} and {source.name!r} are the same method; keep one")
    return found.values()


def _named(spec: MethodSpec) -> MethodSource:
    if spec.options:
        with suppress(UnavailableError), printing_to_stderr():  # its runs will say it is missing
            load_method(spec)
    if spec.file is None:
        package = installed_methods()[spec.target].module.partition(".")[0]
        return MethodSource(spec.name, spec.definition, "", spec, package)
    path, function = spec.file.resolve(), spec.target.rpartition(":")[2]
    version = hashlib.sha256(read_source(path)).hexdigest()
    absolute = replace(spec, target=f"{path}:{function}")
    return MethodSource(spec.name, spec.definition, version, absolute, str(path))


def _given(method: MethodLike) -> MethodSource:
    loaded = as_method(method)
    name = name_of(loaded.run)
    return MethodSource(
        name,
        f"python:{name}",
        fingerprint(loaded),
        pickled(loaded),
        "python",
        tuple(str(Path(each).resolve()) for each in sys.path),
        tuple(NAMED),
    )
