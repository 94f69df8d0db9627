"""`pyomo[solver=NAME]`, with Bonmin and with small programs that play a solver."""

import os
import shutil
import subprocess
import sys
import tempfile

import pytest

from aircran import check, export_model, load, solve
from aircran.formulations.running import deadline
from aircran.formulations.running.clock import Clock
from support import has_ended, small, wait_until

TINY = small(2, devices=2, rrhs=1, bits=2)  # where Algorithm 1 is 31% above the optimum
needs_bonmin = pytest.mark.skipif(
    not shutil.which("bonmin"), reason="needs bonmin, from conda-forge's coin-or-bonmin"
)

# It answers in AMPL's .sol format, by default with the start that the .nl file holds.
PROGRAM = """#!{python} -S
import os, re, signal, sys, time
from pathlib import Path
if sys.argv[1] == "-v":
    print("version 1.0")
    sys.exit()
here, model = Path(__file__).parent, Path(sys.argv[1])
text, code = model.read_text(), 0
(here / "arguments").write_text(" ".join(sys.argv[3:]))
columns, rows = map(int, text.splitlines()[1].split()[:2])
start = dict(map(str.split, re.search(r"\\nx\\d+.*\\n((\\d.*\\n)+)", text)[1].splitlines()))
values = [start[str(i)] for i in range(columns)]
{conduct}
lines = ["done", "", "Options", 3, 1, 1, 0, rows, 0, columns, columns, *values, f"objno 0 {{code}}"]
model.with_suffix(".sol").write_text("".join(f"{{line}}\\n" for line in lines))
"""


@pytest.fixture
def playing(tmp_path):
    """Solve with a program of that name, which runs `conduct` before it answers."""
    if sys.platform != "linux":
        pytest.skip("the programs here are Linux scripts")

    def run(conduct="", more="", name="mine", instance=TINY, **limits):
        (tmp_path / name).write_text(PROGRAM.format(python=sys.executable, conduct=conduct))
        (tmp_path / name).chmod(0o755)
        limits = {"time_limit": 500} | limits
        return solve(instance, f"pyomo[solver={tmp_path / name},{more}]", **limits)

    return run


@needs_bonmin
def test_bonmin_finds_the_optimum_and_gives_no_bound():
    found = solve(TINY, "pyomo[solver=bonmin]", time_limit=500)
    assert (found.status, found.lower_bound) == ("feasible", None)
    assert found.stop == "bonmin, a local solver, says optimal"
    assert found.mse == pytest.approx(solve(TINY, "bnb").mse, rel=1e-4)


@needs_bonmin
def test_bonmins_word_on_the_literal_model_would_be_a_false_bound():
    trusted = solve(TINY, "pyomo[solver=bonmin,model=literal,local=false]", time_limit=500)
    assert trusted.lower_bound > 1.2 * solve(TINY, "bnb").mse


@needs_bonmin
def test_bonmin_refuses_an_unknown_option_in_its_own_words():
    solution = solve(TINY, "pyomo[solver=bonmin,options='bonmin.no_such=1']", time_limit=500)
    assert (solution.status, "no_such" in solution.message) == ("error", True)


@needs_bonmin
def test_bonmin_reads_an_exported_model(tmp_path):
    export_model(TINY, tmp_path / "m.nl", "scip-literal")
    subprocess.run(
        ["bonmin", "m.nl", "-AMPL"],
        cwd=tmp_path,
        check=True,
        capture_output=True,
        env=os.environ | {"OMP_NUM_THREADS": "1"},
    )
    assert "Optimal" in (tmp_path / "m.sol").read_text()


@pytest.mark.parametrize("model", ["scip", "scip-literal"])
def test_a_nl_file_has_no_comments(model, tmp_path):
    export_model(TINY, tmp_path / "m.nl", model)
    text = (tmp_path / "m.nl").read_text()
    assert (text[0], "#" in text, "\n\n" in text) == ("g", False, False)


def test_a_missing_solver_is_unavailable_with_how_to_get_it(cli, monkeypatch, tmp_path):
    result = cli("solve", "tiny-k2-r2-m2-c3-1", "--method", "pyomo[solver=no_such]")
    assert (result.code, "unavailable" in result.out, "PATH" in result.out) == (1, True, True)
    assert "Traceback" not in result.out + result.err
    monkeypatch.setenv("PATH", str(tmp_path))
    assert "coin-or-bonmin" in solve(TINY, f"pyomo[solver={tmp_path}/bonmin]").message


@pytest.mark.parametrize(
    ("method", "cause"),
    [
        ("pyomo[no_such=1]", "SCIP refuses no_such=1"),
        ("pyomo[solver=highs]", "highs cannot take this nonlinear model"),
        ("plain-clarabel[no_such=1]", "Clarabel refuses no_such=1"),
        ("plain-scs[max_iters=many]", "SCS refuses max_iters=many"),
    ],
)
def test_a_solvers_refusal_is_one_message_that_names_the_cause(cli, method, cause):
    result = cli("solve", "tiny-k2-r2-m2-c3-1", "--method", method)
    assert (result.code, cause in result.out, "Traceback" in result.err) == (1, True, False)


def test_scip_is_a_case_of_it_and_takes_options():
    tiny = small(4, devices=1, rrhs=1, bits=2)
    same = [solve(tiny, each, iterations=3) for each in ("scip", "pyomo[solver=scip]")]
    assert same[0].lower_bound == same[1].lower_bound > 0
    assert solve(tiny, "pyomo[options='limits/totalnodes=0']").stop == "iteration limit"
    assert solve(tiny, "pyomo[local=true]", iterations=1).lower_bound is None


def test_a_bound_that_a_python_solver_states_is_a_claim():
    instance = small(4, devices=1, rrhs=1, antennas=1)
    solution = solve(
        instance, "pyomo[solver=scip_direct,options='limits/gap=1e-5']", time_limit=500
    )
    assert (solution.status, solution.bound) == ("optimal", "claimed")
    assert solution.lower_bound == pytest.approx(solve(instance, "bnb").mse, rel=1e-4)


def test_options_and_limits_reach_the_program(playing, tmp_path):
    threads, before = "assert os.environ['OMP_NUM_THREADS'] == '1'", dict(os.environ)
    more = "tol=0.5,options='a.b=c d/e=2'"
    assert playing(threads, more, "bonmin", iterations=7, time_limit=None).status == "feasible"
    assert os.environ == before
    given = {*(tmp_path / "arguments").read_text().split()}
    assert {"tol=0.5", "a.b=c", "d/e=2", "bonmin.node_limit=7"} <= given
    assert "name=value" in playing(more="options=oops").message


def test_the_word_optimal_is_a_claim_from_a_global_solver_alone(playing):
    assert playing().bound == "none"
    for solution in (playing(name="couenne"), playing(more="local=false")):
        assert (solution.status, check(TINY, solution).bound) == ("optimal", "claimed")
    assert playing("code = 100", name="couenne").bound == "none"  # optimal, but with a doubt
    assert playing("code = 400", name="couenne").bound == "none"  # stopped by a limit


def test_a_false_claim_is_refuted(playing):
    solution = playing(name="couenne", instance=load("small-k7-r2-m4-c3"))
    assert (solution.status, "above" in solution.message) == ("error", True)


@pytest.mark.parametrize("value", ["nan", "1.0", "0.5"])
def test_a_point_that_is_no_design_loses_nothing(playing, value):
    solution = playing(f"values = ['{value}'] * columns")
    assert solution.status == "feasible", solution.message
    assert solution.mse <= solve(TINY, "paper").mse


def test_a_crash_is_an_error_with_the_programs_last_words(playing):
    solution = playing("sys.exit('out of cheese')")
    assert (solution.status, "out of cheese" in solution.message) == ("error", True)


@pytest.mark.parametrize("heeds", [True, False])
def test_a_program_gets_ctrl_c_at_the_limit_and_is_then_killed(
    playing, heeds, tmp_path, monkeypatch
):
    begun, scratch = tmp_path / "begun", tmp_path / "scratch"
    scratch.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    monkeypatch.setattr(Clock, "expired", lambda _: begun.exists())
    monkeypatch.setattr(deadline, "GRACE_SHARE", 0.1 if heeds else 0.0)
    monkeypatch.setattr(deadline, "GRACE_SECONDS", 0.0)
    solution = playing(
        "signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})\n"
        "(here / 'pid').write_text(str(os.getpid())), (here / 'begun').touch()\n"
        + ("signal.sigwait({signal.SIGINT})" if heeds else "time.sleep(600)")
    )
    assert (solution.status, "killed" in solution.stop) == ("feasible", not heeds)
    pid = int((tmp_path / "pid").read_text())
    wait_until(lambda: has_ended(pid), 20)
    assert [*scratch.iterdir()] == []
