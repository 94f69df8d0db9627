import json
import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import integrate, stats

from aircran import Design, Solution, generate, save, simulate, solve
from aircran.picture import draw_design
from aircran.simulation import lloyd_max, mid_rise
from support import AWKWARD, small, unit_instance


@pytest.mark.parametrize("name", ["uneven", "one-bit", "one-metre", "unlimited-fronthaul"])
def test_additive_noise_reproduces_the_formula(name):
    solution = solve(AWKWARD[name], "paper")
    result = simulate(AWKWARD[name], solution, quantiser="additive", symbols=400_000, seed=1)
    assert abs(result.mse - solution.mse) < 1.68 * (result.high - result.mse)  # 99.9%
    assert result.high / result.low < 1.01


def test_additive_noise_and_drawn_channel_errors_reproduce_the_formula_of_every_variant():
    variants = {"targets": [0.5, 1, 2], "min_bits": 0, "quantiser": [0.9, 0.3]}
    instance = small(0, bits=[math.inf, 1.5], snr_db=10, channel_error_db=-5, **variants)
    plain = solve(small(0, snr_db=10), "paper").design
    design = Design(plain.transmit, plain.receive * [1, 1, 0, 1], [0, 0, 0, 3])
    result = simulate(instance, design, quantiser="additive", symbols=400_000)
    assert abs(result.mse - result.model_mse) < 1.68 * (result.high - result.mse)
    exact = simulate(replace(instance, channel_error=0), design, quantiser="additive")
    assert exact.high < 0.9 * result.low


@pytest.mark.parametrize("bits", [1, 2, 4, 12])
def test_the_real_lloyd_max_quantiser_reproduces_the_formula_on_independent_signals(bits):
    instance = unit_instance([[1e6, 0], [0, 3e6j]], [2], [2 * bits + 1])
    design = Design([1, 1], [1e-6, 1e-6j / 3], [bits, bits + 1])
    result = simulate(replace(instance, quantiser="lloyd-max"), design, quantiser="lloyd-max")
    assert result.mse == pytest.approx(result.model_mse, rel=0.02 if bits < 12 else 0.05)


def test_the_lloyd_max_table_is_that_of_the_best_levels():
    instance, bits = replace(small(0), quantiser="lloyd-max"), range(1, 9)
    distortions = np.array([lloyd_max.levels(each)[1] for each in bits])
    assert distortions[0] == pytest.approx(1 - 2 / np.pi)
    assert instance.rho(bits) == pytest.approx(distortions / (1 - distortions), rel=3e-6)


def test_the_picture_marks_antennas_that_are_off_or_have_no_quantiser():
    solution = Solution("i", "m", "feasible", design=Design([0] * 3, [0] * 4, [9, 9, 0, 2]))
    bits = draw_design(small(0, bits=[math.inf, 1], min_bits=0), solution).axes[2]
    assert [bar.get_height() for bar in bits.patches if not bar.get_hatch()] == [0, 0, 0, 2]
    assert bits.lines[0].get_xdata().tolist() == [2]
    assert len(draw_design(small(0, bits=math.inf, snr_db=0), solution).axes) == 1


@pytest.mark.parametrize("seed", range(3))
def test_no_two_names_on_the_map_overlap(seed):
    instance = generate(seed=seed, devices=27)
    figure = draw_design(instance, solve(instance, "channel-inversion"))
    figure.draw_without_rendering()
    boxes = [text.get_window_extent() for text in figure.axes[0].texts]
    assert [box.padded(-0.5).count_overlaps(boxes) for box in boxes] == [1] * 30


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
