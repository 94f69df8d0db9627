"""Which of a user's files a method imports or names, so that its runs go out of date with them."""

import hashlib
import sys
from collections.abc import Mapping, Sequence
from functools import cache
from importlib import metadata
from importlib.machinery import ModuleSpec, SourceFileLoader
from inspect import getattr_static
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

from ..registry.files import NAMED, hash_of
from ..tracebacks import is_library
from .provenance import PACKAGES, installed_version
from .sources import MethodSource


class _HashingLoader(SourceFileLoader):
    """Compiles the very bytes that it hashes.

    Python's cache would miss an edit that keeps a file's size within one second.
    """

    hashes: dict[Path, str | None]

    def get_code(self, fullname: str) -> CodeType:
        text = self.get_data(self.path)
        self.hashes[Path(self.path).resolve()] = hashlib.sha256(text).hexdigest()
        return self.source_to_code(text, self.path)


class ImportLog:
    """Notes every import in this process from now on, as a finder. It is for workers only."""

    def __init__(self, source: MethodSource) -> None:
        self._source = source
        self._files = {source.file: hash_of(source.file)} if source.file else {}
        self._libraries: set[str] = set()
        self._seen = set(sys.modules)  # the names, and later the files, that need no second look
        sys.meta_path.insert(0, self)

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        """What the other finders find, with our loader for a user's source file."""
        later = sys.meta_path[sys.meta_path.index(self) + 1 :]
        finds = (each.find_spec(name, path, target) for each in later if hasattr(each, "find_spec"))
        spec = next(filter(None, finds), None)
        if (
            spec
            and type(spec.loader) is SourceFileLoader
            and self._is_users(name, spec.loader.path)
        ):
            spec.loader = _HashingLoader(name, spec.loader.path)
            spec.loader.hashes = self._files
        return spec

    def record(self) -> dict[str, Any]:
        """The hash of each file, and the version of each package that only this method uses."""
        for name in sys.modules.copy().keys() - self._seen:
            self._seen.add(name)
            self._note(sys.modules.get(name))
        folder = _folder(self._source)
        files = {
            str(path.relative_to(folder) if path.is_relative_to(folder) else path): digest
            for path, digest in (NAMED | self._files).items()
        }
        others = sorted(self._libraries - sys.stdlib_module_names - {*PACKAGES})
        packages = (package for name in others for package in _providers().get(name, ()))
        return {"files": files, "versions": {name: installed_version(name) for name in packages}}

    def _note(self, module: object) -> None:
        """Also extensions, and modules that were loaded by their path and so met no finder."""
        spec = getattr_static(module, "__spec__", None)  # which leaves a lazy module unloaded
        if not (isinstance(spec, ModuleSpec) and spec.has_location and spec.origin):
            return
        if spec.origin in self._seen:
            return
        self._seen.add(spec.origin)
        if not self._is_users(spec.name, spec.origin):
            self._libraries.add(spec.name.partition(".")[0])
            return
        self._files.setdefault(Path(spec.origin).resolve(), hash_of(Path(spec.origin)))
        for held in [*object.__getattribute__(module, "__dict__").values()]:
            if type(held) is ModuleType:
                self._note(held)

    def _is_users(self, module: str, path: str) -> bool:
        package = module.partition(".")[0]
        return package == self._source.home or not (package == "aircran" or is_library(path))


def edited_files(record: Mapping[str, Any], source: MethodSource) -> list[str]:
    """The files in a record that are no longer what they were."""
    files = record.get("files", {})
    return [name for name, digest in files.items() if hash_of(_folder(source) / name) != digest]


def _folder(source: MethodSource) -> Path:
    """Paths under a method's folder are kept relative, so that the folder can be moved."""
    return source.file.parent if source.file else Path()


_providers = cache(metadata.packages_distributions)
