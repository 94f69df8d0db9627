"""Telling the author of a method where it failed."""

import site
import sysconfig
import traceback
from pathlib import Path

_REFEREE = Path(__file__).resolve().parent
MAX_CHARACTERS = 20_000  # of a stored traceback, which keeps its end


def describe(error: BaseException) -> str:
    """The exception, and the last line of the method's own code that it passed through."""
    frames = [f for f in traceback.extract_tb(error.__traceback__) if not _is_ours(f.filename)]
    own = [frame for frame in frames if not is_library(frame.filename)] or frames
    place = f" ({own[-1].filename}, line {own[-1].lineno})" if own else ""
    return f"{type(error).__name__}: {error}{place}"


def method_traceback(error: BaseException) -> str | None:
    """The traceback from where the method begins; None if the referee raised before or after it."""
    start = error.__traceback__
    while start is not None and _is_ours(start.tb_frame.f_code.co_filename):
        start = start.tb_next
    if start is None:
        return None
    return "".join(traceback.format_exception(type(error), error, start))[-MAX_CHARACTERS:]


def is_library(filename: str) -> bool:
    """Whether a file is part of Python or of a package that was installed into it."""
    path = Path(filename).resolve()
    return filename.startswith("<frozen ") or any(map(path.is_relative_to, _LIBRARIES))


def _is_ours(filename: str) -> bool:
    return Path(filename).resolve().is_relative_to(_REFEREE)


def _library_folders() -> set[Path]:
    standard = (sysconfig.get_path(kind) for kind in ("stdlib", "purelib", "platlib"))
    # On Windows the site folders include the environment's root, where users may keep their code.
    sites = (each for each in site.getsitepackages() if each.endswith("-packages"))
    return {Path(each).resolve() for each in (*standard, *sites, site.getusersitepackages())}


_LIBRARIES = _library_folders()  # now: it imports, and `is_library` is called during imports
