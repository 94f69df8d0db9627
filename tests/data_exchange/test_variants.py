"""Problems other than the paper's, on a user's channel."""

import math

import numpy as np
import pytest

from aircran import InputError, from_channel, load
from aircran.channels import import_channels

RNG = np.random.default_rng(4)
H = 1e-6 * (RNG.standard_normal((4, 3)) + 1j * RNG.standard_normal((4, 3)))


def instance_of(tmp_path, values, **options):
    np.save(tmp_path / "h.npy", values)
    return import_channels(tmp_path / "h.npy", "antenna,device", **options).instances[0]


def test_the_command_and_from_channel_state_every_variant(cli, tmp_path):
    np.save(tmp_path / "h.npy", H)
    flags = (
        "--axes antenna,device --antennas 1,3 --bits-per-antenna inf,0.5 --min-bits 0 "
        "--targets 1,2,3 --alignment exact --quantiser lloyd-max --channel-error-db -20"
    )
    assert cli("import", tmp_path / "h.npy", *flags.split(), "--out", tmp_path).code == 0
    instance = load(tmp_path / "h.json")
    gains = np.abs(H) ** 2
    means = [gains[0], *[gains[1:].mean(axis=0)] * 3]
    assert instance.channel_error == pytest.approx(np.array(means) / 100, rel=1e-12, abs=0)
    assert (instance.fronthaul_bps.tolist(), len(instance.variants)) == ([math.inf, 3e7], 6)
    same = from_channel(
        H,
        antennas=[1, 3],
        fronthaul_bps=[math.inf, 3e7],
        min_bits=0,
        targets=[1, 2, 3],
        alignment="exact",
        quantiser="lloyd-max",
        channel_error_db=-20,
    )
    assert same.digest == instance.digest


@pytest.mark.parametrize("scale", [{"snr_db": 10}, {"noise_normalised": True}, {}], ids=str)
def test_the_error_is_scaled_with_the_channel(tmp_path, scale):
    values = 1e6 * H if scale else H
    error = np.abs(values) ** 2 / 50
    scaled = instance_of(
        tmp_path, values, rrhs=2, power_dbm=[0, 10, 20], channel_error=error, **scale
    )
    assert np.abs(scaled.channel) ** 2 / scaled.channel_error == pytest.approx(np.full((4, 3), 50))


def test_variants_follow_what_is_dropped(tmp_path):
    holed = H.copy()
    holed[0, 1] = np.nan
    options = {"rrhs": 2, "drop_nan": "devices", "channel_error": [1e-14, 2e-14, 3e-14]}
    assert instance_of(tmp_path, holed, targets="mean", **options).targets.tolist() == [0.5, 0.5]
    kept = instance_of(tmp_path, holed, targets=[4, 5, 6], **options)
    assert kept.targets.tolist() == [4, 6]
    assert kept.channel_error[0] == pytest.approx([1e-14, 3e-14], rel=1e-12, abs=0)
    options = {"bits_per_antenna": math.inf, "channel_error_db": -10}
    kept = instance_of(tmp_path, holed, antennas=[1, 3], drop_nan="antennas", **options)
    assert kept.digest == from_channel(H[1:], rrhs=1, **options).digest


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"alignment": "exact"}, "sample 0: .*device 1"),
        ({"channel_error": 1e-14, "channel_error_db": -20}, "give one"),
        ({"channel_error": -1}, "negative"),
        ({"bits_per_antenna": 0.5}, "min_bits"),
    ],
)
def test_a_contradiction_is_named(tmp_path, options, words):
    with pytest.raises(InputError, match=words):
        instance_of(tmp_path, H * [1, 0, 1], rrhs=2, **options)
