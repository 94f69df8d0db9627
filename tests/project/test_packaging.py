import json
import os
import shutil
import subprocess
import sys
import zipfile

import pytest

from support import ROOT

SOURCES = {
    "src/aircran": "aircran",
    "formulations": "aircran/formulations",
    "instances": "aircran/instances",
}


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    """Built from a copy, so that the checkout stays clean."""
    folder = tmp_path_factory.mktemp("build")
    for name in SOURCES:
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, folder)
    options = ["--quiet", "--no-deps", "--no-build-isolation", "--wheel-dir", folder / "dist"]
    subprocess.run([sys.executable, "-m", "pip", "wheel", *options, folder], check=True)
    return next((folder / "dist").glob("*.whl"))


def test_the_wheel_holds_every_file(wheel):
    wanted = {
        f"{package}/{path.relative_to(ROOT / source).as_posix()}"
        for source, package in SOURCES.items()
        for path in (ROOT / source).rglob("*")
        if path.is_file() and "__pycache__" not in path.parts
    }
    with zipfile.ZipFile(wheel) as archive:
        assert wanted - {*archive.namelist()} == set()


def test_it_solves_away_from_the_checkout_with_nowhere_to_write(wheel, tmp_path):
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(tmp_path / "site")
    (tmp_path / "file").touch()  # no folder can be made below a file, even by root
    env = os.environ | {
        "PYTHONPATH": str(tmp_path / "site"),
        "NUMBA_CACHE_DIR": str(tmp_path / "file/cache"),
    }
    script = (
        "import sys, aircran.cli.main as cli, aircran.formulations as f, aircran.instances as i;"
        "assert all('site' in m.__file__.split('/') for m in (cli, f, i)); cli.main(sys.argv[1:])"
    )
    command = [sys.executable, "-Bc", script, "solve", "paper-c4-1", "--json"]
    command += ["--method", "channel-inversion"]  # which has the least to compile
    result = subprocess.run(
        command, cwd=tmp_path, env=env, capture_output=True, text=True, check=True
    )
    assert json.loads(result.stdout)["status"] == "feasible"
    assert "compiling" in result.stderr
    assert not [*(tmp_path / "site").rglob("*.nb?")]
