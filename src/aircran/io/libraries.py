"""Importing a format's library when a file needs it, so that its failure is not the file's."""

import importlib
from typing import Any

from ..errors import UnavailableError


def library(module: str) -> Any:
    try:
        return importlib.import_module(module)
    except Exception as error:  # one that was built for another NumPy raises ValueError, or worse
        package = module.partition(".")[0]
        raise UnavailableError(
            f"this file format needs {package}, which cannot be imported "
            f"({type(error).__name__}: {error}); the file is not at fault. Run "
            f"`pip install --upgrade --force-reinstall {package}`"
        ) from None
