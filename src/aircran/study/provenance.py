"""What a run was made with: versions, commit and processor."""

import hashlib
import json
import os
import platform
import re
import subprocess
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

PACKAGES = (
    "aircran",
    "numpy",
    "scipy",
    "numba",
    "cvxpy",
    "clarabel",
    "ecos",
    "scs",
    "mosek",
    "highspy",
    "pyomo",
    "pyscipopt",
    "gurobipy",
)


@cache
def provenance() -> dict[str, Any]:
    versions = {name: found for name in ("python", *PACKAGES) if (found := installed_version(name))}
    return {
        "cpu": _cpu(),
        "cores": os.cpu_count(),
        "system": f"{platform.system()} {platform.machine()}",
        "commit": _commit(),
        "versions": versions,
    }


@cache
def installed_version(package: str) -> str | None:
    with suppress(metadata.PackageNotFoundError):
        return platform.python_version() if package == "python" else metadata.version(package)
    return None


def _cpu() -> str:
    with suppress(OSError):
        if found := re.search(r"model name\s*: (.+)", Path("/proc/cpuinfo").read_text()):
            return found[1]
    return platform.processor() or platform.machine()


def _commit() -> str | None:
    """Of the checkout that this file is in, or of the git URL that it was installed from.

    Uncommitted edits to the code add their hash, so that two states of a checkout are told apart.
    """
    checkout = Path(__file__).resolve().parents[3]
    if (checkout / ".git").exists() and (checkout / "formulations").is_dir():
        with suppress(OSError, subprocess.SubprocessError):
            head = _git(checkout, "describe", "--always", "--abbrev=12").decode().strip()
            edits = _git(checkout, "diff", "--no-ext-diff", "HEAD", "--", "src", "formulations")
            return f"{head}-dirty-{hashlib.sha256(edits).hexdigest()[:6]}" if edits else head
    origin = json.loads(metadata.distribution("aircran").read_text("direct_url.json") or "{}")
    commit: str | None = origin.get("vcs_info", {}).get("commit_id")
    return commit


def _git(checkout: Path, *words: str) -> bytes:
    return subprocess.run(["git", "-C", checkout, *words], capture_output=True, check=True).stdout
