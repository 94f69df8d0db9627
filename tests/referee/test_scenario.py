import numpy as np
import pytest

from aircran import InputError, from_channel, generate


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
