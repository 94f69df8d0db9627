"""The general model: its formula, its constraints, its invariances and what it refuses."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest

from aircran import Design, InputError, check
from aircran.feasibility import mean_squared_error, undercut, violations, within_power
from aircran.instance import listeners
from support import small, unit_instance

PLAIN = small(0)
CHANGES = {
    "targets": [0.2, 1, 3],
    "alignment": "exact",
    "channel_error": 0.3 * np.abs(PLAIN.channel[::-1]) ** 2,
    "fronthaul_bps": [math.inf, 1.2e8],
    "min_bits": 0,
    "quantiser": [0.8, 0.3],
}
EVERY = replace(PLAIN, **CHANGES)
COMBINATIONS = [
    replace(PLAIN, **dict(itertools.compress(CHANGES.items(), chosen)))
    for chosen in itertools.product((0, 1), repeat=len(CHANGES))
]


def aligned(instance, bits=(1, 5, 2, 4)):
    """A feasible design in every variant, with one device at full power."""
    receive = np.random.default_rng(1).normal(size=(4, 2)) @ [1, 1j]
    transmit = instance.targets / (receive.conj() @ instance.channel)
    over = np.max(np.abs(transmit) / np.sqrt(instance.power_w))
    return Design(transmit / over, receive * over, bits)


def test_the_mse_is_that_of_the_covariance_matrices():
    design = aligned(EVERY)
    b, m = design.transmit * [1, 0.5j, 0.9], design.receive
    free = replace(EVERY, alignment="free")
    covariance = free.channel @ np.diag(np.abs(b) ** 2) @ free.channel.conj().T
    covariance += np.diag(free.channel_error @ np.abs(b) ** 2 + free.noise_power_w)
    covariance += np.diag([0, 0, 0.3, 0.3 / 16] * np.diag(covariance))
    cross = m.conj() @ free.channel @ (b * free.targets)
    expected = m.conj() @ covariance @ m - 2 * cross.real + free.targets @ free.targets
    assert check(free, Design(b, m, design.bits)).mse == pytest.approx(expected.real, rel=1e-12)


def test_every_combination_has_its_own_hash_and_names_its_variants():
    assert len({each.digest for each in COMBINATIONS}) == 64
    assert len({tuple(each.variants.values()) for each in COMBINATIONS}) == 64
    assert (PLAIN.variants, [*EVERY.variants]) == ({}, [*CHANGES])
    for key, other in (("targets", "mean"), ("channel_error", 1e-14), ("quantiser", "lloyd-max")):
        assert replace(EVERY, **{key: other}).digest != EVERY.digest
    assert replace(PLAIN, targets=[1, 1, 1], channel_error=[0, 0, 0]).digest == PLAIN.digest


def test_targets_units_and_order_change_the_mse_as_they_should():
    devices, antennas = [2, 0, 1], [2, 3, 1, 0]
    for instance in COMBINATIONS:
        design = aligned(instance)
        b, m, bits = design.transmit, design.receive, design.bits
        h, error, t = instance.channel, instance.channel_error, instance.targets
        rescaled = {
            "channel": 1e4 * h,
            "channel_error": 1e8 * error,
            "power_w": 9 * instance.power_w,
            "noise_power_w": 9e8 * instance.noise_power_w,
        }
        reordered = {
            "channel": h[antennas][:, devices],
            "channel_error": error[antennas][:, devices],
            "targets": t[devices],
            "fronthaul_bps": instance.fronthaul_bps[::-1],
        }
        for changes, other, factor in (
            ({"targets": 1e-6 * t}, Design(b, 1e-6 * m, bits), 1e-12),
            (rescaled, Design(3 * b, m / 3e4, bits), 1),
            (reordered, Design(b[devices], m[antennas], bits[antennas]), 1),
        ):
            verdict = check(replace(instance, **changes), other)
            assert verdict.ok
            assert verdict.mse / factor == pytest.approx(check(instance, design).mse, rel=1e-10)


def test_an_antenna_that_is_off_is_as_good_as_absent():
    design = aligned(PLAIN)
    off = Design(design.transmit, design.receive * [1, 1, 0, 1], [1, 5, 0, 6])
    absent = replace(PLAIN, antennas=[2, 1], channel=PLAIN.channel[[0, 1, 3]])
    without = Design(design.transmit, design.receive[[0, 1, 3]], [1, 5, 6])
    verdict = check(replace(PLAIN, min_bits=0), off)
    assert (verdict.ok, verdict.mse) == (True, pytest.approx(check(absent, without).mse))
    assert "under the least of 1" in check(PLAIN, off).problems[0]


@pytest.mark.parametrize("bits", [0, 1, -3, 2**53])
def test_bits_mean_nothing_where_the_fronthaul_is_unlimited(bits):
    verdict = check(EVERY, aligned(EVERY, [bits, bits, 2, 4]))
    assert (verdict.ok, verdict.mse) == (True, check(EVERY, aligned(EVERY)).mse)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"bits": [0, 0, 0, 6]}, "antenna 2 has no bits and so is off"),
        ({"bits": [0, 0, -1, 6]}, "antenna 2 has -1 bits"),
        ({"bits": [0, 0, 3, 4]}, "RRH 1 spends 7 bits"),
        ({"bits": [0, 0, 0, 0]}, "only where every fronthaul is unlimited"),
        ({"transmit": aligned(EVERY).transmit * [1, np.exp(1.1e-6j), 1]}, "device 1 misses"),
    ],
)
def test_each_broken_constraint_is_named(changes, words):
    (problem,) = violations(EVERY, replace(aligned(EVERY), **changes))
    assert words in problem


def test_the_tolerances_gain_a_design_no_more_than_is_allowed_for():
    instance = replace(unit_instance([[2]], [1], [math.inf]), alignment="exact")
    edge = Design([1 + 4.9e-10], [0.5 * (1 - 0.9999e-6) / (1 + 4.9e-10)], [0])
    assert violations(instance, edge) == []
    gain = 0.25 / mean_squared_error(instance, edge) - 1  # the optimum is 1 / SNR
    assert 0.99 * undercut(instance) < gain < undercut(instance)


def test_only_a_rounding_error_in_power_is_scaled_away():
    instance = unit_instance([[1, 1, 1]], [1], [1])
    sent = np.array([0.5, 1j + 4e-7j, 1 + 6e-7])
    scaled = within_power(instance, Design(sent, [1], [1])).transmit
    assert scaled == pytest.approx([0.5, 1j, sent[2]], rel=1e-15)


def test_a_table_goes_on_in_quarters():
    assert EVERY.rho([0, 1, 2, 4]).tolist() == [math.inf, 0.8, 0.3, 0.3 / 16]
    assert PLAIN.rho(np.arange(1, 61)).tolist() == [3 / 4**bits for bits in range(1, 61)]
    assert replace(PLAIN, quantiser=[0.7, 0.4, 0.1]).quantiser == (0.7, 0.4, 0.1)


def test_a_plain_instance_can_be_resized():
    smaller = replace(PLAIN, power_w=[1], antennas=[1, 1], channel=PLAIN.channel[:2, :1])
    assert (smaller.variants, smaller.channel_error.shape) == ({}, (2, 1))
    with pytest.raises(InputError, match="targets has 3 entries"):
        replace(EVERY, power_w=[1, 1], channel=PLAIN.channel[:, :2])


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"targets": [1, 0, 1]}, r"targets\[1\] is 0"),
        ({"targets": [1, 1, 1e200]}, r"targets\[2\]"),
        ({"targets": [1, 1]}, "targets has 2 entries"),
        ({"targets": "sum"}, "targets is 'sum'"),
        ({"alignment": True}, "alignment is True"),
        ({"channel_error": -1e-12}, "channel_error holds -1e-12"),
        ({"channel_error": np.ones((3, 4))}, "channel_error has the shape 3 x 4"),
        ({"channel_error": [0, 1e300, 0]}, "channel_error of device 1"),
        ({"fronthaul_bps": [math.nan, 1e9]}, r"fronthaul_bps\[0\] is nan"),
        ({"fronthaul_bps": [1e9, -1], "min_bits": 0}, r"fronthaul_bps\[1\] is -1"),
        ({"fronthaul_bps": [1e9, 2e7]}, "or set min_bits to 0"),
        ({"min_bits": 2}, "min_bits is 2"),
        ({"quantiser": "lloyd"}, "quantiser is 'lloyd'"),
        ({"quantiser": []}, "quantiser has 0 entries"),
        ({"quantiser": [-4.4, -9.3]}, "not in decibels"),
        ({"quantiser": [0.5, 0.5]}, "gains nothing by bit 2"),
        ({"quantiser": [0.9, 0.8, 0.1]}, "gains 0.7 by bit 3"),
        ({"quantiser": [0.9, 0.8]}, "past the list"),
        ({"quantiser": 0.5 ** np.arange(1, 30) * np.r_[[1] * 28, 0.9]}, "falls too slowly"),
        ({"alignment": "exact", "channel": PLAIN.channel * [1, 0, 1]}, "no antenna hears device 1"),
        ({"alignment": "exact", "min_bits": 0, "fronthaul_bps": [0, 0]}, "with any fronthaul"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_contradictory_instance_is_refused_by_name(changes, words):
    with pytest.raises(InputError, match=words):
        replace(PLAIN, **changes)


def test_exact_alignment_is_refused_just_when_no_antennas_can_hear_everyone():
    rng, refused = np.random.default_rng(0), 0
    for _ in range(200):
        hears, budget = rng.random((6, 5)) < 0.45, rng.integers(0, 3, 2)
        blank = replace(unit_instance(hears, [3, 3], [3, 3]), min_bits=0, fronthaul_bps=budget)
        covers = [
            set(np.flatnonzero(on))
            for on in itertools.product((False, True), repeat=6)
            if hears[[*on]].any(axis=0).all() and (np.reshape(on, (2, 3)).sum(1) <= budget).all()
        ]
        if covers:
            assert set(listeners(replace(blank, alignment="exact"))) in covers
        else:
            refused += 1
            with pytest.raises(InputError, match=r"device \d"):
                replace(blank, alignment="exact")
    assert 40 < refused < 160
