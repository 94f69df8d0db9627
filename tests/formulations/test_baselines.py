from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import minimize

from aircran import generate, solve
from support import AWKWARD, mse_with_best_receiver, small, unit_instance

BASELINES = ["full-power", "channel-inversion", "uniform-forcing", "uniform-forcing[sca=true]"]


def arrivals(instance, design):
    return design.receive.conj() @ instance.channel * design.transmit


def thermal_noise(instance, design):
    return instance.noise_power_w * np.linalg.norm(design.receive) ** 2


def least_thermal_noise(instance, near=None):
    """Zero forcing by a generic optimiser, from many starts or from a given design."""
    g = instance.channel * np.sqrt(instance.power_w / instance.noise_power_w)
    weakest, rng = np.linalg.norm(g, axis=0).min(), np.random.default_rng(0)
    heard = {"type": "ineq", "fun": lambda x: np.log(np.abs(x.view(complex) @ g) / weakest)}
    starts = rng.normal(size=(6, 2 * len(g)))
    if near is not None:
        starts = [(near.receive.conj() * weakest * np.sqrt(instance.noise_power_w)).view(float)]
    results = [minimize(lambda x: x @ x, x, constraints=heard, tol=1e-10) for x in starts]
    return min(result.fun for result in results if result.success) / weakest**2


@pytest.mark.parametrize("method", BASELINES)
def test_on_one_antenna_each_has_its_textbook_mse(method):
    """Gains of 2, 3 and 5 and three bits, so that rho is 3/64."""
    arriving = np.array([2.0, 3.0, 5.0]) if method == "full-power" else np.full(3, 2.0)
    received = arriving @ arriving + 1
    noise = 1 + 3 / 64 * received
    if method.startswith("uniform-forcing"):
        expected = noise / 2**2
    else:
        expected = 3 - arriving.sum() ** 2 / (arriving @ arriving + noise)
    assert solve(unit_instance([[2, 3j, -5]], [1], [3]), method).mse == pytest.approx(expected)


@pytest.mark.parametrize("method", BASELINES)
def test_bits_are_equal_and_a_dead_device_costs_one(method):
    dead = AWKWARD["dead-device"]
    solution = solve(dead, method)
    assert solution.design.bits.tolist() == [3] * 4
    if method != "full-power":  # whose start depends on the order of the devices
        g = np.delete(dead.channel * np.sqrt(dead.power_w / dead.noise_power_w), 1, axis=1)
        without = solve(unit_instance(g, dead.antennas, dead.bit_budget), method)
        assert solution.mse == pytest.approx(without.mse + 1)


@pytest.mark.parametrize("method", BASELINES)
def test_on_one_antenna_each_has_the_one_aligned_design(method):
    """The second device is the neediest, so |m| = 1 and the amplitudes are 1/2, 1 and 1/5."""
    plain = unit_instance([[2, 3j, -5]], [1], [3])
    instance = replace(plain, targets=[1, 3, 1], alignment="exact", channel_error=0.1)
    floor = 1 + 0.1 * (1 / 4 + 1 + 1 / 25)
    assert solve(instance, method).mse == pytest.approx(floor + 3 / 64 * (floor + 11))


@pytest.mark.parametrize("method", ["channel-inversion", "uniform-forcing"])
def test_the_beam_is_chosen_for_the_antennas_that_are_on(method):
    instance = small(0, rrhs=1, antennas=4, bits=0.5, min_bits=0, snr_db=10, targets=[1, 2, 4])
    solution = solve(instance, method)
    g = instance.channel[solution.design.bits > 0] * (instance.snr**0.5 / abs(instance.channel))[0]
    alone = replace(unit_instance(g, [2], [2]), targets=instance.targets)
    assert solution.mse == pytest.approx(solve(alone, method).mse, rel=1e-4)


def test_full_power_has_phases_that_no_optimiser_improves():
    instance = small(0, devices=4)
    solution = solve(instance, "full-power")
    amplitude, bits = np.sqrt(instance.power_w), solution.design.bits
    assert np.abs(solution.design.transmit) == pytest.approx(amplitude)
    polished = minimize(
        lambda phase: mse_with_best_receiver(instance, amplitude * np.exp(1j * phase), bits),
        np.angle(solution.design.transmit),
    )
    assert solution.mse == pytest.approx(polished.fun, rel=1e-3)


def test_channel_inversion_levels_the_devices_along_the_strongest_direction():
    instance = generate(seed=2)
    solution, h = solve(instance, "channel-inversion"), instance.channel
    transmit, unit = solution.design.transmit, h / np.linalg.norm(h, axis=0)
    arriving = np.linalg.eigh(unit @ unit.conj().T)[1][:, -1].conj() @ h * transmit
    assert arriving / arriving[0] == pytest.approx(np.ones(15))
    assert (np.abs(transmit) ** 2 / instance.power_w).max() == pytest.approx(1)
    best = mse_with_best_receiver(instance, transmit, solution.design.bits)
    assert solution.mse == pytest.approx(best)


@pytest.mark.parametrize("seed", range(3))
def test_with_three_devices_the_relaxation_alone_is_exact(seed):
    """A complex relaxation with three constraints has an answer of rank one."""
    instance = small(seed)
    design = solve(instance, "uniform-forcing[samples=1]").design
    assert arrivals(instance, design) == pytest.approx(np.ones(3))
    assert thermal_noise(instance, design) == pytest.approx(least_thermal_noise(instance), rel=1e-3)


def test_samples_and_then_sca_bring_the_noise_down_to_a_local_optimum():
    instance = small(0, devices=12, rrhs=1, antennas=4)
    options = ("samples=1", "samples=1000", "sca=true")
    designs = [
        solve(instance, f"uniform-forcing[{each}]", time_limit=600).design for each in options
    ]
    plain, sampled, refined = (thermal_noise(instance, design) for design in designs)
    assert plain > 1.01 * sampled > 1.02 * refined
    assert refined == pytest.approx(least_thermal_noise(instance, designs[-1]), rel=1e-3)
    assert arrivals(instance, designs[-1]) == pytest.approx(np.ones(12))


def test_without_its_relaxation_uniform_forcing_gives_no_design():
    hurried = solve(generate(devices=40, rrhs=6), "uniform-forcing", time_limit=1e-3)
    assert (hurried.status, "time" in hurried.stop) == ("unknown", True)
    assert solve(generate(devices=210, rrhs=27), "uniform-forcing").status == "unavailable"
