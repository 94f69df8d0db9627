"""Runs of the released commit, as the peer of today's code. They need a git clone."""

import io
import os
import subprocess
import sys
import tarfile
from pathlib import Path

import aircran

COMMIT = "107d593"
ROOT = Path(__file__).resolve().parents[2]
FOLDER = ROOT / "results" / "released"


def released_run(case: aircran.Instance, method: str, seconds: float) -> aircran.Solution:
    """A long run is kept in results/released. Delete that folder to measure it again."""
    source = FOLDER / f"{case.name}.json"
    out = FOLDER / f"{case.name}-{method}-{seconds:g}s.json"
    if not out.exists():
        environment = os.environ | {"PYTHONPATH": str(_package().parent)}
        aircran.save(case, source)
        words = ["solve", source, "--method", method, "--time-limit", seconds, "--out", out]
        command = [sys.executable, "-m", "aircran", *map(str, words)]
        subprocess.run(command, env=environment, cwd=FOLDER, check=True, capture_output=True)
    return aircran.load_solution(out)


def _package() -> Path:
    """The commit's three folders, laid out as an installation has them."""
    package = FOLDER / COMMIT / "src" / "aircran"
    if not package.exists():
        command = ["git", "archive", COMMIT, "src", "formulations", "instances"]
        archive = subprocess.run(command, cwd=ROOT, check=True, capture_output=True).stdout
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(FOLDER / COMMIT, filter="data")
        for name in ("formulations", "instances"):
            (FOLDER / COMMIT / name).rename(package / name)
    return package
