import sys

import numpy as np
import pyomo.environ as pyo
import pyscipopt
import pytest
from tiny_variants import MIXED, VARIANTS

from aircran import Design, UnavailableError, check, export_model, generate, solve
from aircran.formulations.minlp import literal_model, reduced_model
from aircran.formulations.minlp.gurobi import GUROBI
from support import AWKWARD, brute_force, full_allocations, random_transmit, small


def random_design(instance, rng):
    """Random bits and receiver; the transmit phases are the best, as the reduced model assumes."""
    good = solve(instance, "paper").design
    receive = good.receive * (1 + 0.2 * random_transmit(rng, instance.antenna_count))
    gain, allocations = receive.conj() @ instance.channel, full_allocations(instance)
    amplitude = np.minimum(np.sqrt(instance.power_w), 1 / np.abs(gain)) * rng.uniform(0.8, 1)
    return Design(
        amplitude * np.exp(-1j * np.angle(gain)),
        receive,
        allocations[rng.integers(len(allocations))],
    )


@pytest.mark.parametrize("build", [literal_model, reduced_model])
@pytest.mark.parametrize("name", ["uneven", "mse-above-one", "twin-antennas"])
def test_at_a_fixed_design_both_models_give_the_checkers_mse(build, name):
    instance, rng = AWKWARD[name], np.random.default_rng(0)
    for design in (random_design(instance, rng) for _ in range(2)):
        model, expected = build(instance, design), check(instance, design).mse
        for constraint in model.component_data_objects(pyo.Constraint):
            assert constraint.slack() > -1e-9, constraint.name
        for variable in ("x", "y", "z", "b_real", "b_imag", "s", "t"):
            if hasattr(model, variable):
                getattr(model, variable).fix()
        pyo.SolverFactory("scip_direct").solve(model)  # what is left free must not undercut it
        assert pyo.value(model.objective * model.mse_scale) == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize(
    ("method", "instance"),
    [
        ("scip", small(1, devices=2, bits=2)),
        ("scip", small(2, devices=2, rrhs=1, power_dbm=0)),
        ("gurobi", small(3, devices=1)),
        ("gurobi", small(2, devices=2, rrhs=1, power_dbm=0)),
        ("scip-literal", small(3, devices=1, rrhs=1)),
        ("scip-literal", small(4, devices=2, rrhs=1, antennas=1)),
    ],
)
def test_a_solver_agrees_with_brute_force_and_with_bnb(method, instance):
    if method == "gurobi":
        pytest.importorskip("gurobipy")
    solution, reference = solve(instance, method, time_limit=120), brute_force(instance, starts=2)
    assert 0 < solution.solver_seconds < solution.seconds - solution.build_seconds
    assert solution.status == "optimal"
    assert solution.lower_bound <= reference
    assert solution.mse == pytest.approx(reference, rel=1e-4)
    assert solution.mse == pytest.approx(solve(instance, "bnb").mse, rel=1e-4)


@pytest.mark.parametrize("build", [literal_model, reduced_model])
@pytest.mark.parametrize("alignment", MIXED)
def test_both_models_hold_a_design_of_every_variant_at_the_checkers_mse(build, alignment):
    instance = MIXED[alignment]
    for method in ("paper", "search"):
        solution = solve(instance, method, iterations=20)
        model = build(instance, solution.design)
        for constraint in model.component_data_objects(pyo.Constraint):
            assert constraint.slack() > -1e-9, constraint.name
        assert pyo.value(model.objective * model.mse_scale) == pytest.approx(solution.mse, rel=1e-6)


@pytest.mark.parametrize(
    ("method", "name"),
    [("scip", name) for name in ("unlimited", "starved", "all-free", "all-exact")]
    + [("scip-literal", "starved")],
)
def test_scip_proves_the_design_of_search_in_a_variant(method, name):
    solution = solve(VARIANTS[name], method, gap=1e-3, time_limit=120)
    found = solve(VARIANTS[name], "search", iterations=50).mse
    assert solution.status == "optimal"
    assert solution.lower_bound <= found <= solution.mse * (1 + 1e-6)


def test_scip_reaches_the_gap_from_a_start_that_is_far_too_high():
    instance = small(0, devices=1, rrhs=1, antennas=4, bits=1.5, min_bits=0, snr_db=40)
    solution = solve(instance, "scip", time_limit=120)
    assert solution.status == "optimal"
    assert solve(instance, "paper").mse > 50 * solution.mse


def test_at_a_limit_there_is_a_design_and_a_bound():
    instance = small(0, devices=5)
    solution = solve(instance, "scip", iterations=20)
    assert (solution.status, solution.stop) == ("feasible", "iteration limit")
    assert solution.lower_bound <= solve(instance, "bnb").mse <= solution.mse * (1 + 1e-4)


def test_gurobi_is_unavailable_when_it_is_missing(monkeypatch):
    monkeypatch.setitem(sys.modules, "gurobipy", None)
    with pytest.raises(UnavailableError, match="install the extra `gurobi`"):
        GUROBI.require()


def test_gurobi_is_unavailable_past_the_size_that_its_licence_allows():
    pytest.importorskip("gurobipy")
    solution = solve(generate(), "gurobi", iterations=1)
    if solution.status == "feasible":
        pytest.skip("Gurobi has a full licence here")
    assert (solution.status, "size-limited" in solution.message) == ("unavailable", True)


def test_the_names_beside_a_nl_file_lead_back_to_a_design(tmp_path):
    instance = small(5, devices=1)
    export_model(instance, tmp_path / "a.b.nl")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.b.col", "a.b.nl", "a.b.row"]
    assert "fronthaul[1]" in (tmp_path / "a.b.row").read_text().split()
    scip = pyscipopt.Model()
    scip.hideOutput()
    scip.readProblem(str(tmp_path / "a.b.nl"))  # it reads the names too
    scip.setParam("limits/gap", 1e-4)
    scip.optimize()
    chosen = [v.name for v in scip.getVars() if v.name[0] == "z" and scip.getVal(v) > 0.5]
    bits = solve(instance, "bnb", gap=1e-6).design.bits
    assert sorted(chosen) == [f"z[{n},{c}]" for n, c in enumerate(bits)]


def test_scip_reads_an_exported_model_and_reaches_the_optimum(tmp_path):
    instance = small(13, devices=2)
    export_model(instance, tmp_path / "m.nl")
    scip = pyscipopt.Model()
    scip.hideOutput()
    scip.readProblem(str(tmp_path / "m.nl"))
    scip.setParams({"limits/gap": 1e-4, "limits/time": 120})
    scip.optimize()
    optimum = solve(instance, "bnb").mse
    assert [scip.getObjVal(), scip.getDualbound()] == pytest.approx([optimum] * 2, rel=3e-4)


def test_gams_export_declares_a_mixed_integer_nonlinear_model(cli, tmp_path):
    for model in ("scip", "scip-literal"):
        assert (
            cli("export", "tiny-k2-r2-m2-c3-1", "--model", model, "--out", tmp_path / "m.gms").code
            == 0
        )
        text = (tmp_path / "m.gms").read_text()
        assert "BINARY VARIABLES" in text
        assert "USING minlp minimizing" in text
        assert "option minlp" not in text.lower()  # the choice of a solver is the user's
