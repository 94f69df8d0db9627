"""Which of a user's files a method has imported, so that its runs go out of date with them."""

import hashlib
import sys
from collections.abc import Mapping
from functools import cache
from importlib import metadata
from importlib.machinery import ExtensionFileLoader, ModuleSpec, SourceFileLoader
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

from ..tracebacks import is_library
from .provenance import PACKAGES, installed_version
from .sources import MethodSource


class ImportLog:
    """Notes every import in this process from now on. It is for workers only.

    A user's module is compiled from the very bytes that were hashed, and never from Python's cache,
    which misses an edit that keeps a file's size within one second.
    """

    def __init__(self, source: MethodSource) -> None:
        self._source = source
        self._files = {source.file: hash_of(source.file)} if source.file else {}
        self._libraries: set[str] = set()
        usual_code, usual_module = SourceFileLoader.get_code, ExtensionFileLoader.create_module

        def get_code(loader: SourceFileLoader, name: str) -> CodeType | None:
            if not self._belongs_to_user(name, loader.path):
                return usual_code(loader, name)
            text = loader.get_data(loader.path)
            self._files[Path(loader.path).resolve()] = hashlib.sha256(text).hexdigest()
            return loader.source_to_code(text, loader.path)

        def create_module(loader: ExtensionFileLoader, spec: ModuleSpec) -> ModuleType:
            if self._belongs_to_user(spec.name, loader.path):
                self._files[Path(loader.path).resolve()] = hash_of(Path(loader.path))
            return usual_module(loader, spec)

        SourceFileLoader.get_code = get_code  # type: ignore[assignment, method-assign]
        ExtensionFileLoader.create_module = create_module  # type: ignore[assignment, method-assign]

    def record(self) -> dict[str, Any]:
        """The hash of each file, and the version of each package that only this method uses."""
        folder = _folder(self._source)
        files = {
            str(path.relative_to(folder) if path.is_relative_to(folder) else path): digest
            for path, digest in self._files.items()
        }
        others = sorted(self._libraries - sys.stdlib_module_names - {*PACKAGES})
        packages = (package for name in others for package in _providers().get(name, ()))
        return {"files": files, "versions": {name: installed_version(name) for name in packages}}

    def _belongs_to_user(self, module: str, path: str) -> bool:
        package = module.partition(".")[0]
        if package == self._source.home or not (package == "aircran" or is_library(path)):
            return True
        self._libraries.add(package)
        return False


def edited_files(record: Mapping[str, Any], source: MethodSource) -> list[str]:
    """The files in a record that are no longer what they were."""
    files = record.get("files", {})
    return [name for name, digest in files.items() if hash_of(_folder(source) / name) != digest]


def hash_of(path: Path) -> str | None:
    try:
        return hashlib.sha256(path.read_bytes()).hexdigest()
    except OSError:
        return None


def _folder(source: MethodSource) -> Path:
    """Paths under a method's folder are kept relative, so that the folder can be moved."""
    return source.file.parent if source.file else Path()


_providers = cache(metadata.packages_distributions)
