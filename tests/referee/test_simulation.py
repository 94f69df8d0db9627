import json

import numpy as np
import pytest
from scipy import integrate, stats

from aircran import Design, generate, save, simulate, solve
from aircran.picture import draw_design
from aircran.simulation import mid_rise
from support import AWKWARD, unit_instance


@pytest.mark.parametrize("name", ["uneven", "one-bit", "one-metre", "unlimited-fronthaul"])
def test_additive_noise_reproduces_the_formula(name):
    solution = solve(AWKWARD[name], "paper")
    result = simulate(AWKWARD[name], solution, quantiser="additive", symbols=400_000, seed=1)
    assert abs(result.mse - solution.mse) < 1.68 * (result.high - result.mse)  # 99.9%
    assert result.high / result.low < 1.01


def test_the_interval_covers_the_truth_95_times_in_100():
    instance = AWKWARD["uneven"]
    solution = solve(instance, "paper")
    runs = [
        simulate(instance, solution, quantiser="additive", symbols=2000, seed=s) for s in range(300)
    ]
    assert 0.91 < np.mean([run.low <= solution.mse <= run.high for run in runs]) < 0.985


def test_the_quantiser_has_its_levels_and_clips():
    values = mid_rise(np.array([-9, -0.6, -0.1, 0.1, 0.6, 9]), 0.5, 4)
    assert values.tolist() == [-0.75, -0.75, -0.25, 0.25, 0.75, 0.75]


def test_the_real_quantiser_matches_numerical_integration():
    gain, bits = 1e4, 2  # thermal noise is negligible, so the error is the quantiser's
    result = simulate(unit_instance([[gain]], [1], [bits]), Design([1], [1 / gain], [bits]))
    cells = ((0, 1.5, 0.75), (1.5, np.inf, 2.25))
    expected = sum(
        2 * integrate.quad(lambda x, c=centre: (x - c) ** 2 * stats.norm.pdf(x), low, high)[0]
        for low, high, centre in cells
    )
    assert result.mse == pytest.approx(expected, rel=0.01)


def test_the_command_prints_both_and_draws(cli, tmp_path):
    instance = generate()
    solution = solve(instance, "paper")
    save(instance, tmp_path / "i.json")
    save(solution, tmp_path / "s.json")
    files = tmp_path / "i.json", tmp_path / "s.json"
    result = cli("simulate", *files, "--symbols", 1000, "--json", "--plot", tmp_path / "d.png")
    assert [json.loads(line)["model_mse"] for line in result.out.splitlines()] == [solution.mse] * 2
    assert (tmp_path / "d.png").read_bytes().startswith(b"\x89PNG")
    bits = draw_design(instance, solution).axes[2]
    assert [bar.get_height() for bar in bits.patches] == solution.design.bits.tolist()
