import numpy as np
import pytest

from aircran import InputError, from_channel, generate, load


def test_the_default_is_the_papers_scenario():
    instance = generate()
    assert instance.channel.shape == (24, 15)
    assert instance.power_w == pytest.approx(np.full(15, 0.19952623))
    assert instance.noise_power_w == pytest.approx(10 ** ((-169 + 7 + 70 - 30) / 10), rel=1e-12)
    assert instance.fronthaul_bps.tolist() == [2 * 1e7 * 32] * 3


def test_positions_are_uniform_over_the_disc_and_gains_follow_the_path_loss():
    instance = generate(devices=1000, rrhs=1, antennas=50)
    devices, rrhs = (np.array(instance.meta["positions"][key]) for key in ("devices", "rrhs"))
    assert np.mean(np.linalg.norm(devices, axis=1) < 250) == pytest.approx(0.25, abs=0.04)
    fading = instance.channel / np.sqrt(1e-3 * np.linalg.norm(devices - rrhs, axis=1) ** -3)
    assert np.mean(np.abs(fading) ** 2) == pytest.approx(1, abs=0.02)
    assert np.mean(np.abs(fading) ** 4) == pytest.approx(2, abs=0.08)  # Rayleigh


def test_neighbouring_antennas_have_the_stated_correlation():
    h = generate(devices=1000, rrhs=1, antennas=3, radius_m=0, correlation=0.8).channel / 1e-3**0.5
    assert (h @ h.conj().T / 1000)[0].real == pytest.approx([1, 0.8, 0.64], abs=0.08)


@pytest.mark.parametrize("k", [0, 3])
def test_without_geometry_links_have_the_stated_snr_and_rician_factor(k):
    levels = np.resize([5, 15], 1000)
    instance = generate(devices=1000, antennas=20, snr_db=levels, power_dbm=7, rician_k=k)
    gains = instance.snr / 10 ** (levels / 10)
    assert gains.mean() == pytest.approx(1, abs=0.015)
    assert gains.var() == pytest.approx((1 + 2 * k) / (1 + k) ** 2, rel=0.04)
    assert "positions" not in instance.meta


def test_a_line_of_sight_is_a_plane_wave_from_the_device():
    instance = generate(rrhs=1, antennas=3, central=True, rician_k=1e12)
    x, y = np.transpose(instance.meta["positions"]["devices"])
    step = np.exp(1j * np.pi * x / np.hypot(x, y))
    assert instance.channel[1:] / instance.channel[:-1] == pytest.approx(
        np.tile(step, (2, 1)), 1e-4
    )


def test_channel_error_follows_the_mean_gain_and_leaves_the_channel():
    instance = generate(devices=2, rrhs=1, antennas=2048, channel_error_db=-20)
    assert np.array_equal(instance.channel, generate(devices=2, rrhs=1, antennas=2048).channel)
    mean_gain = (np.abs(instance.channel) ** 2).mean(axis=0)
    assert instance.channel_error / mean_gain == pytest.approx(0.01, rel=0.07)


def test_the_fields_usual_case_is_one_command(cli, tmp_path):
    words = "--devices 20 --rrhs 1 --antennas 4 --bits-per-antenna inf --targets mean"
    result = cli("generate", *words.split(), "--alignment", "exact", "--out", tmp_path)
    instance = load(result.out.strip())
    assert instance.name == "k20-r1-m4-cinf-mean-exact-s0"
    assert [*instance.variants] == ["targets", "alignment", "fronthaul_bps"]
    assert instance.targets.tolist() == [0.05] * 20
    assert generate(**instance.meta["scenario"]).digest == instance.digest


def test_a_seed_fixes_the_channel_whatever_the_fronthaul():
    assert np.array_equal(generate(seed=3).channel, generate(seed=3, bits_per_antenna=2).channel)
    assert generate(seed=3).digest != generate(seed=4).digest


@pytest.mark.parametrize(
    "bad",
    [
        {"devices": 0},
        {"devices": 10**9},
        {"antennas": [1, 2]},
        {"bits_per_antenna": 0.5},
        {"seed": -1},
        {"rician_k": -1},
        {"snr_db": 200},
        {"radius_m": 50, "snr_db": 10},
        {"channel_error_db": float("nan")},
        {"targets": [1, 2]},
        {"bits_per_antenna": -1, "min_bits": 0},
    ],
)
def test_a_bad_parameter_is_named(bad):
    with pytest.raises(InputError, match=next(iter(bad))):
        generate(**bad)


def test_an_array_becomes_an_instance_with_powers_in_either_unit():
    channel = generate().channel
    in_dbm = from_channel(
        channel, antennas=[4, 20], power_dbm=20, noise_dbm=-90, bits_per_antenna=2
    )
    in_watts = from_channel(channel, antennas=[4, 20], power_w=0.1, noise_power_w=1e-12)
    assert in_dbm.snr == pytest.approx(in_watts.snr)
    assert in_dbm.bit_budget.tolist() == [8, 40]
    with pytest.raises(InputError, match="give one"):
        from_channel(channel, rrhs=3, power_dbm=20, power_w=0.1)
    with pytest.raises(InputError, match="5,5,5,5,4"):
        from_channel(channel, rrhs=5)
