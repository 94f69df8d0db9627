"""Runs of a released commit, as the peer of today's code. They need a git clone."""

import configparser
import io
import os
import subprocess
import sys
import tarfile
import tomllib
from pathlib import Path

import aircran

ROOT = Path(__file__).resolve().parents[2]
FOLDER = ROOT / "results" / "released"
SCRIPT = """
import sys, aircran
for name in sys.argv[3:]:
    run = aircran.solve(aircran.load(f"{name}.json"), sys.argv[1], **eval(sys.argv[2]))
    aircran.save(run, f"{name}.solution.json")
"""


def released_runs(
    commit: str, cases: list[aircran.Instance], method: str, limits: dict
) -> list[aircran.Solution]:
    """All in one process of that commit's code."""
    package, folder = _package(commit), FOLDER / commit
    for case in cases:
        aircran.save(case, folder / f"{case.name}.json")
    command = [sys.executable, "-c", SCRIPT, method, repr(limits), *(case.name for case in cases)]
    environment = os.environ | {"PYTHONPATH": str(package.parent)}
    subprocess.run(command, env=environment, cwd=folder, check=True)
    return [aircran.load_solution(folder / f"{case.name}.solution.json") for case in cases]


def _package(commit: str) -> Path:
    """The commit's three folders and its entry points, laid out as an installation has them."""
    folder = FOLDER / commit
    package = folder / "src" / "aircran"
    if not package.exists():
        command = ["git", "archive", commit, "src", "formulations", "instances", "pyproject.toml"]
        archive = subprocess.run(command, cwd=ROOT, check=True, capture_output=True).stdout
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(folder, filter="data")
        for name in ("formulations", "instances"):
            (folder / name).rename(package / name)
        groups = tomllib.loads((folder / "pyproject.toml").read_text())["project"]["entry-points"]
        points = configparser.ConfigParser()
        points.read_dict(groups)
        (info := package.with_name("aircran-0.dist-info")).mkdir()
        (info / "METADATA").write_text("Name: aircran\nVersion: 0\n")
        with (info / "entry_points.txt").open("w") as file:
            points.write(file)
    return package
