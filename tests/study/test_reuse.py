import os
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from dataclasses import replace

import pytest

from aircran import Answer, InputError, check, depends_on, load_solution
from aircran.study import read_study, run_study, score_solutions
from support import ROOT, small

PLUG_IN = """
from aircran import Answer

def f(instance, limits, scale=1):
    import helper
    return Answer(iterations=scale * helper.VALUE)
"""
IMPORTER = """
import importlib.util, pathlib, statistics
import kit.part
from aircran import Answer

importlib.util.find_spec("unused")
spec = importlib.util.spec_from_file_location("x", pathlib.Path(__file__).with_name("by_path.py"))
spec.loader.exec_module(by_path := importlib.util.module_from_spec(spec))

def f(instance, limits):
    import mpmath
    return Answer()
"""
SCRIPT = """
import dataclasses, sys
from aircran import Answer, generate
from aircran.study import run_study

@dataclasses.dataclass
class Settings:
    value: int

SETTINGS = Settings(int(sys.argv[1]))

def mine(instance, limits):
    return Answer(iterations=SETTINGS.value * ("a" in {"a", "b", "c", "d"}))

print(run_study([generate(devices=2)], [mine], "study").reused)
"""


def plug_in(folder, value):
    """An edit keeps the helper's size and time, as a quick one can."""
    folder.mkdir(exist_ok=True)
    (folder / "mine.py").write_text(PLUG_IN)
    (folder / "helper.py").write_text(f"VALUE = {value}")
    os.utime(folder / "helper.py", (1e9, 1e9))
    return f"{folder}/mine.py:f"


def results(folder):
    return {run.solution.method: run.solution.iterations for run in read_study(folder).runs}


def edit_store(folder, statement):
    with closing(sqlite3.connect(folder / "results.sqlite")) as db, db:
        assert db.execute(statement).rowcount


def test_an_edit_to_an_imported_module_runs_only_its_method_again(tmp_path):
    methods = {"A": plug_in(tmp_path / "a", 1), "B": plug_in(tmp_path / "b", 2)}
    run_study([small(0)], methods, tmp_path)
    assert results(tmp_path) == {"A": 1, "B": 2}  # each has its own helper.py
    plug_in(tmp_path / "a", 7)
    tally = run_study([small(0)], methods, tmp_path)
    assert (tally.reused, results(tmp_path)) == (1, {"A": 7, "B": 2})
    assert "files have changed: helper.py" in str(tally)


@pytest.mark.parametrize("name", ["weights.txt", "checkpoint/weights.txt"])
def test_a_change_to_a_named_file_or_folder_runs_its_method_again(name, tmp_path):
    (weights := tmp_path / name).parent.mkdir(exist_ok=True)
    (tmp_path / "net.py").write_text(
        "from aircran import Answer, depends_on\n"
        "def f(instance, limits, weights):\n"
        "    path = depends_on(weights)\n"
        "    return Answer(iterations=int(next(path.glob('*'), path).read_text()))\n"
    )
    method = f"A={tmp_path}/net.py:f[weights='{tmp_path / name.partition('/')[0]}']"
    for value, reused in ((1, 0), (1, 1), (2, 0)):
        weights.write_text(str(value))
        tally = run_study([small(0)], method, tmp_path)
        assert (tally.reused, results(tmp_path)) == (reused, {"A": value})


def test_a_file_that_a_notebook_names_counts_for_its_functions(tmp_path):
    (tmp_path / "weights.txt").write_text("1")
    weights = depends_on(tmp_path / "weights.txt")
    method = {"A": lambda instance, limits: Answer(iterations=int(weights.read_text()))}
    run_study([small(0)], method, tmp_path)
    weights.write_text("2")
    assert (run_study([small(0)], method, tmp_path).reused, results(tmp_path)) == (0, {"A": 2})


def test_imports_of_every_kind_are_recorded_and_those_of_libraries_by_version(tmp_path):
    (tmp_path / "mine.py").write_text(IMPORTER)
    (tmp_path / "kit").mkdir()
    for name in ("kit/part.py", "by_path.py", "unused.py"):
        (tmp_path / name).write_text("import statistics")
    assert run_study([small(0)], f"{tmp_path}/mine.py:f", tmp_path).statuses == {"unknown": 1}
    code = read_study(tmp_path).runs[0].provenance["code"]
    assert code["files"].keys() == {"mine.py", "kit/part.py", "by_path.py"}
    assert "mpmath" in code["versions"]


def test_options_are_part_of_a_runs_identity_and_a_label_is_not(tmp_path):
    method = plug_in(tmp_path, 1)
    run_study([small(0)], [f"A={method}[scale=2]", f"B={method}[scale=3]"], tmp_path)
    tally = run_study([small(0)], [f"C={method}[ scale = 2 ]", f"B={method}[scale=4]"], tmp_path)
    assert (tally.reused, results(tmp_path)) == (1, {"C": 2, "B": 4})
    assert read_study(tmp_path).runs[0].spec == f"{method}[scale=4]"
    for methods, words in (
        ([f"{method}[scal=2]"], "its options are scale=1"),
        ([f"A={method}", "A=paper"], "two methods are named 'A'"),
        ([f"A={method}", f"B={method}"], "the same method"),
    ):
        with pytest.raises(InputError, match=words):
            run_study([small(0)], methods, tmp_path)


@pytest.mark.usefixtures("steady_commit")
def test_old_versions_are_noted_and_fresh_or_interrupted_runs_are_made_again(cli, lab):
    command = ["run", lab.instances, "--methods", *lab.methods("quiet"), "--out", lab.out]
    assert "note:" not in cli(*command).out + cli(*command).out
    edit_store(
        lab.out, "UPDATE provenance SET document = json_set(document, '$.versions.numpy', '0.9')"
    )
    assert "3 reused runs were made with other versions: numpy 0.9 (now" in cli(*command).out
    assert "(0 reused)" in cli(*command, "--fresh").out
    edit_store(
        lab.out,
        """UPDATE runs SET solution = replace(solution, '"mse"', '"stop": "interrupted", "mse"')
        WHERE rowid = (SELECT MAX(rowid) FROM runs)""",
    )
    result = cli(*command)
    assert ("(2 reused)" in result.out, "note:" in result.out, len(lab.calls())) == (True, False, 7)


@pytest.mark.usefixtures("steady_commit")
def test_a_namesake_that_hides_runs_is_reported_and_a_study_is_a_source(lab):
    run_study([lab.instances], lab.methods("quiet"), lab.out)
    tally = run_study([small(1, power_dbm=0)], lab.methods("quiet"), lab.out)
    assert f"hidden from the report, since other instances had the same names: {small(1).name}" in (
        str(tally)
    )
    assert read_study(lab.out).hidden == {small(1).name: 1}
    again = run_study([lab.out], lab.methods("quiet"), lab.out)
    assert (again.runs, again.reused, again.notes) == (3, 3, ())
    assert sorted(read_study(lab.out).suites.values()) == ["given", "mine", "mine"]


def test_functions_run_as_they_do_in_solve(tmp_path):
    def scaled(factor):
        return lambda instance, limits: Answer(iterations=factor * instance.device_count)

    def broken(instance, limits):
        raise ValueError("no good")

    run_study([small(0)], {"twice": scaled(2), "thrice": scaled(3)}, tmp_path)
    run_study([small(0)], broken, tmp_path)
    assert results(tmp_path) == {"twice": 6, "thrice": 9, "broken": None}
    failed = read_study(tmp_path).runs[-1].solution
    assert f"{__file__}, line {broken.__code__.co_firstlineno + 1}" in failed.message
    assert 'raise ValueError("no good")' in failed.traceback


def test_a_scripts_function_resumes_until_a_value_that_it_uses_changes(tmp_path):
    def reused(value):
        command = [sys.executable, "-c", SCRIPT, str(value)]
        return int(subprocess.run(command, cwd=tmp_path, stdout=subprocess.PIPE, check=True).stdout)

    assert [reused(1), reused(1), reused(2)] == [0, 1, 0]
    assert results(tmp_path / "study") == {"mine": 2}


def test_certificates_are_kept_apart_and_read_on_request(tmp_path):
    old = ROOT / "tests/project/version1"
    shutil.copy(old / "results.sqlite", tmp_path)
    solution = replace(load_solution(old / "solution.json"), method="theirs", solver_seconds=0.25)
    score_solutions([solution], tmp_path)
    study, light = read_study(tmp_path), read_study(tmp_path, certificates=False).runs[-1]
    assert check(study.instances["version-1"], study.runs[-1].solution).bound == "verified"
    assert (light.has_certificate, light.solution.certificate) == (True, None)
    assert light.solution.solver_seconds == 0.25
