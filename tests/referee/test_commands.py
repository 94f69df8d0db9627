import json
import subprocess
import sys
from dataclasses import replace

import pytest

from aircran import load, load_solution, method_names, save, solve
from support import small


@pytest.fixture
def files(cli, tmp_path):
    options = ["--devices", 3, "--rrhs", 2, "--antennas", "1,3", "--bits-per-antenna", 3]
    return cli("generate", *options, "--seed", 5, "--count", 2, "--out", tmp_path).out.split()


def test_generate_solve_and_check(cli, tmp_path, files):
    assert load(files[1]).antennas.tolist() == [1, 3]
    result = cli("solve", *files, "--json", "--out", tmp_path / "out")
    documents = [json.loads(line) for line in result.out.splitlines()]
    assert [each["status"] for each in documents] == ["optimal", "optimal"]
    solution = tmp_path / "out" / f"{documents[0]['instance']}.solution.json"
    assert cli("check", files[0], solution).code == 0
    assert cli("check", files[1], solution).code == 1


def test_many_files_are_summed_up_for_a_person_and_listed_for_a_program(cli, tmp_path, monkeypatch):
    piped = cli("generate", "--count", 12, "--out", tmp_path)
    assert sorted(piped.out.splitlines()) == sorted(map(str, tmp_path.glob("*.json")))
    assert piped.err.startswith("12 instances: ")
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    shown = cli("generate", "--count", 12, "--out", tmp_path)
    assert (shown.out, shown.err) == ("", piped.err)


def test_a_list_may_begin_with_a_negative_number(cli, tmp_path):
    path = cli("generate", "--devices", 2, "--power-dbm", "-10,0", "--out", tmp_path).out.strip()
    assert load(path).power_w == pytest.approx([1e-4, 1e-3])


def test_check_says_whether_a_bound_is_verified(cli, tmp_path, files):
    for method, words in (
        ("sdr", "verified by its certificate"),
        ("bnb", "only claimed"),
        ("paper", ""),
    ):
        cli("solve", files[0], "--method", method, "--iterations", 2, "--out", tmp_path / "s.json")
        assert words in cli("check", files[0], tmp_path / "s.json").out
        strict = cli("check", files[0], tmp_path / "s.json", "--strict")
        assert (strict.code, method in strict.out) == (int(method != "sdr"), True)


def test_nothing_is_overwritten_by_mistake(cli, tmp_path, files):
    before = load(files[0]).digest
    assert cli("solve", files[0], "--out", files[0]).code == 2
    options = ["--devices", 3, "--rrhs", 2, "--antennas", "1,3", "--bits-per-antenna", 3]
    assert cli("generate", *options, "--seed", 5, "--radius-m", 9, "--out", tmp_path).code == 2
    assert load(files[0]).digest == before


def test_a_failed_method_exits_1_and_keeps_the_old_solution(cli, tmp_path, files):
    (tmp_path / "m.py").write_text("def f(instance, limits):\n    print('noise')\n    1 / 0")
    cli("solve", files[0], "--method", "paper", "--out", tmp_path / "s.json")
    method = f"{tmp_path / 'm.py'}:f"
    result = cli("solve", files[0], "--method", method, "--json", "--out", tmp_path / "s.json")
    assert (result.code, json.loads(result.out)["status"]) == (1, "error")
    assert load_solution(tmp_path / "s.json").method == "paper"


def test_a_name_cannot_lead_out_of_the_folder(cli, tmp_path):
    save(replace(small(0), name="../../escape"), tmp_path / "i.json")
    cli("solve", tmp_path / "i.json", "--method", "paper", "--out", f"{tmp_path}/a/b/")
    assert [path.parent for path in tmp_path.rglob("*.solution.json")] == [tmp_path / "a" / "b"]


def test_names_that_differ_only_in_case_get_files_that_differ_in_more(cli, tmp_path):
    for number, name in enumerate("aA"):
        save(replace(small(0), name=name), tmp_path / f"{number}.json")
    cli("solve", *tmp_path.glob("*.json"), "--method", "paper", "--out", tmp_path / "out")
    assert len({path.name.lower() for path in (tmp_path / "out").iterdir()}) == 2


def test_nothing_that_a_method_prints_reaches_the_json(tmp_path, files):
    (tmp_path / "m.py").write_text(
        "import atexit, ctypes, os\n"
        "print('importing'); atexit.register(print, 'leaving')\n"
        "def f(instance, limits):\n"
        "    ctypes.CDLL(None).puts(b'from C'); os.system('echo from a child'); 1 / 0\n"
    )
    command = [sys.executable, "-m", "aircran", "solve", *files, "--json", "--method", "m.py:f"]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert [json.loads(line)["status"] for line in result.stdout.splitlines()] == ["error"] * 2
    for words in ("importing", "leaving", "from C", "from a child", 'm.py", line 4, in f'):
        assert words in result.stderr


def test_generate_names_its_instances_on_request(cli, tmp_path):
    paths = cli("generate", "--name", "low", "--count", 2, "--out", tmp_path).out.split()
    assert [load(path).name for path in paths] == ["low-s0", "low-s1"]


def test_methods_lists_every_installed_one(cli):
    assert [line.split()[0] for line in cli("methods").out.splitlines()] == method_names()


def test_help_and_check_import_no_solver(tmp_path, files):
    save(solve(load(files[0]), "sdr", iterations=1), tmp_path / "s.json")
    script = (
        "import sys; from aircran.cli.main import main; assert main(sys.argv[1:]) == 0;"
        "heavy = {'numba', 'cvxpy', 'pyomo', 'scipy', 'matplotlib', 'aircran.formulations'};"
        "assert not heavy & sys.modules.keys(), heavy & sys.modules.keys()"
    )
    command = [sys.executable, "-c", script, "check", files[0], tmp_path / "s.json"]
    assert subprocess.run(command, check=False).returncode == 0
