"""The manual is run as by a reader who installed with pip, and so has none of our files."""

import json
import math
import re
import shutil
import sys

import numpy as np
import pytest
from manual import PAGES, Block, blocks, prose, run_shell

from aircran import check, generate
from aircran.cli.main import build_parser, main
from aircran.io.native.documents import instance_from, solution_from
from support import ROOT

NUMBER = r"\d[\d,]*(?:\.\d+)?(?:e-?\d+)?"
MAY_NEED_A_CLONE = {
    "README.md",
    "architecture.md",
    "library.md",
    "performance.md",
    "results.md",
    "solvers.md",
}


def cheaper(words):
    """The command with less work. Later options win, so its own are still parsed."""
    command = words[0]
    if command == "figures":
        sweep = [] if "--values" in words else ["--values", "2", "--devices", "3", "--kicks", "20"]
        return [*words, "--draws", "2", "--jobs", "1", *sweep]
    if command in ("solve", "run") and "--iterations" not in words:
        return [*words, "--time-limit", "0.5"]
    return words


@pytest.fixture
def run_block(warm_studies, tmp_path, monkeypatch, capfd):
    """Run a block in a folder that has only the reader's own channels, and give its output."""
    np.save(tmp_path / "H.npy", generate(devices=4, rrhs=2, antennas=2).channel)
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)

    def run(block):
        code = 0
        if block.needs_clone:
            shutil.copytree(ROOT / "instances", "instances")
        if block.language == "python":
            exec(block.code, {"__name__": "__main__"})
        else:
            code = run_shell(block, lambda words: main(words if block.output else cheaper(words)))
        if block.needs_clone:
            shutil.rmtree("instances")
        out, err = capfd.readouterr()
        assert code == 0, block.code + out + err
        return out

    yield run
    for file in tmp_path.glob("*.py"):
        sys.modules.pop(file.stem, None)


def same_line(shown, printed):
    """The same words, and the same numbers to 5%. A gap moves far more than its bound does."""
    words = [re.sub(r"-+|" + NUMBER, "#", line).split() for line in (shown, printed)]
    if words[0] != words[1]:
        return False
    numbers = ([float(n.replace(",", "")) for n in re.findall(NUMBER, x)] for x in (shown, printed))
    close = (math.isclose(a, b, rel_tol=0.05) for a, b in zip(*numbers, strict=False))
    return shown.lstrip().startswith("gap") or all(close)


def missing_lines(shown, printed):
    """The first line that is shown but was not printed in its turn, and all after it."""
    rest = iter(printed.splitlines())
    lines = [line for line in shown.splitlines() if line.strip() not in ("", "...")]
    return [line for line in lines if not any(same_line(line, other) for other in rest)]


@pytest.mark.parametrize(
    "page", [p for p in PAGES if blocks(p, "sh", "python")], ids=lambda p: p.name
)
def test_every_block_runs_and_prints_what_is_shown(page, run_block):
    for block in blocks(page, "sh", "python"):
        printed = run_block(block)
        assert missing_lines(block.output, printed) == [], printed


@pytest.mark.parametrize(
    "code", ["make demo", "aircran check paper-c4-1 instances/paper/best/paper-c4-1.solution.json"]
)
def test_a_block_that_needs_a_clone_must_say_so(code, run_block):
    with pytest.raises(AssertionError, match=r"not found|[Nn]o such file"):
        run_block(Block("sh", code, ""))
    run_block(Block("sh", f"# in a clone\n{code}", ""))


def test_outdated_output_is_noticed():
    printed = "a: optimal\n  MSE  0.4833\n  gap  2%"
    assert missing_lines("a: optimal\n...\n  MSE 0.483\n  gap 3%", printed) == []
    for shown in ("a: feasible", "  MSE  0.6", "  MSE  0.4833\na: optimal"):
        assert missing_lines(shown, printed)


@pytest.mark.parametrize("page", PAGES, ids=lambda p: p.name)
def test_commands_in_the_text_exist(page):
    commands = build_parser()._subparsers._group_actions[0].choices
    targets = re.findall(r"^([\w-]+):", (ROOT / "Makefile").read_text(), re.MULTILINE)
    spans = re.findall(r"`([^`]+)`", prose(page))
    for program, command, *words in (span.split() for span in spans if len(span.split()) > 1):
        if program == "make":
            assert command in targets
        elif program == "aircran" and not command.startswith("-"):
            flags = {word for word in words if word.startswith("--")}
            assert flags <= commands[command]._option_string_actions.keys()
    if page.name not in MAY_NEED_A_CLONE:
        from_clone = r'make\b|pip install "?\.|.*\b(examples|instances)/'
        assert [span for span in spans if re.match(from_clone, span)] == []
        assert not any(block.needs_clone for block in blocks(page, "sh", "python"))


@pytest.mark.parametrize("page", PAGES, ids=lambda p: p.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r'(?:\]\(|src=")([\w./-]*)(?:#([\w-]+))?[)"]', prose(page)):
        target = page.parent / file if file else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", prose(target).lower(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).replace(" ", "-") for h in headings]


def test_the_example_files_check():
    files = blocks(ROOT / "docs/formats.md", "json")
    instance, general, solution = (json.loads(block.code) for block in files)
    assert len(instance_from(general).variants) == 6
    assert check(instance_from(instance), solution_from(solution)).ok


def test_the_tutorials_method_is_under_20_lines():
    text = (ROOT / "docs/tutorial.md").read_text("utf-8")
    assert re.search(r"<<'END'\n(.*?)^END", text, re.DOTALL | re.MULTILINE)[1].count("\n") < 20
