"""The manual is run as a reader would run it."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from aircran import check, generate
from aircran.io.native.documents import instance_from, solution_from
from support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
# What would take minutes is run with less work, or only planned.
CHEAPER = [
    (r"^aircran figures", "aircran figures --draws 2 --kicks 20 --jobs 1"),
    (r"--draws (?!2 )\d+", "--values 2"),
    (r"^aircran demo.*", "aircran demo --help"),  # test_experiments.py runs a part of it
    (r"^make ", f"make --dry-run --directory {ROOT} "),
    (r"^pip install .*", "true"),  # test_packaging.py installs
]


def blocks(page, *languages):
    found = re.findall(r"^```(\w+)\n(.*?)^```", page.read_text("utf-8"), re.DOTALL | re.MULTILINE)
    return [(language, code) for language, code in found if language in languages]


@pytest.mark.parametrize(
    "page", [p for p in PAGES if blocks(p, "sh", "python")], ids=lambda p: p.name
)
def test_every_command_runs(page, tmp_path):
    for folder in ("examples", "instances"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    np.save(tmp_path / "H.npy", generate(devices=4, rrhs=2, antennas=2).channel)
    env = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    for language, code in blocks(page, "sh", "python"):
        for pattern, cheaper in CHEAPER:
            code = re.sub(pattern, cheaper, code, flags=re.MULTILINE)
        command = ["sh", "-ec", code] if language == "sh" else [sys.executable, "-c", code]
        result = subprocess.run(command, cwd=tmp_path, env=env, capture_output=True, text=True)
        assert result.returncode == 0, code + result.stdout + result.stderr


def test_the_example_files_check():
    instance, solution = (json.loads(code) for _, code in blocks(ROOT / "docs/formats.md", "json"))
    assert check(instance_from(instance), solution_from(solution)).ok


def test_links_and_make_targets_exist():
    targets = re.findall(r"^([\w-]+):", (ROOT / "Makefile").read_text(), re.MULTILINE)
    for page in PAGES:
        text = page.read_text("utf-8")
        for link in re.findall(r"\]\(([\w./-]+)[#)]", text):
            assert (page.parent / link).exists(), f"{page.name}: {link}"
        assert {*re.findall(r"`make ([\w-]+)", text)} <= {*targets}, page.name


def test_the_worked_example_is_under_20_lines():
    assert len((ROOT / "examples/channel_inversion.py").read_text().splitlines()) < 20
