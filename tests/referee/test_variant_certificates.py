"""Certificates for the variants: each formula is tight where it should be, and never false."""

import itertools
import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from forging import LEAF, block_row, tree_of, verdict_on
from precise import precise_bound, precise_leaves

from aircran import Design, InputError, check, load, load_solution
from aircran.certificate.quantities import scaled
from aircran.certificate.tree.blocks import Blocks
from aircran.certificate.tree.boxes import leaf_boxes
from aircran.certificate.tree.leaves import leaf_bounds
from aircran.certificate.tree.reading import read_tree
from aircran.certificate.work import Work
from support import unit_instance

RHO_OFF = 1e9


def drawn(rng, devices):
    """Three antennas, with each variant used half of the time, and bits that spend the budgets."""
    channel = rng.standard_normal((3, devices)) + 1j * rng.standard_normal((3, devices))
    variants = {
        "targets": rng.uniform(0.1, 3, devices),
        "alignment": "exact",
        "channel_error": rng.uniform(0, 3, channel.shape),
        "min_bits": 0,
        "quantiser": ("lloyd-max", (4.0, 2.0, 0.6))[rng.integers(2)],
    }
    chosen = {key: value for key, value in variants.items() if rng.random() < 0.5}
    bits = np.array([rng.integers(1, 4), chosen.get("min_bits", 2), 2])
    fronthaul = [bits[:2].sum(), 2.0]
    if rng.random() < 0.5:
        bits[2], fronthaul[1] = 60, math.inf
    instance = unit_instance(3 * channel, [2, 1], [2, 1])
    return replace(instance, fronthaul_bps=fronthaul, **chosen), bits


def rho_of(instance, bits):
    """An antenna that is off gets 0, since its receiver is 0."""
    unquantised = np.repeat(instance.unlimited, instance.antennas) | (bits == 0)
    return np.where(unquantised, 0, instance.rho(np.maximum(bits, 1)))


def fitted(instance, bits):
    """A good design for an instance with noise and power 1, by alternating. Its MSE comes too."""
    g, error, t = instance.channel * (bits > 0)[:, None], instance.channel_error, instance.targets
    rho, b = rho_of(instance, bits), np.ones(instance.device_count, complex)
    slopes = error + rho[:, None] * (error + abs(g) ** 2)
    for _ in range(30):
        covariance = (g * abs(b) ** 2) @ g.conj().T + np.diag(1 + rho + slopes @ abs(b) ** 2)
        m = np.linalg.solve(covariance, g @ (b * t))
        u, w = m.conj() @ g, abs(m) ** 2 @ slopes
        exact = instance.alignment == "exact"
        sizes = t / abs(u) if exact else np.minimum(t * abs(u) / (abs(u) ** 2 + w), 1)
        b, m = sizes / sizes.max() * u.conj() / abs(u), m * sizes.max()
    verdict = check(instance, design := Design(b, m, bits))
    assert verdict.ok
    return design, verdict.mse


def box_around(instance, design, width):
    """Splits that cut out a box around a design, and the number of the leaf that it is."""
    (antennas, devices), x = instance.channel.shape, abs(design.transmit) ** 2
    heard, rho = instance.snr + instance.channel_error, rho_of(instance, design.bits)
    weights = abs(design.receive) ** 2 @ (instance.channel_error + rho[:, None] * heard)
    reals = list(enumerate([*weights, *(1 + heard @ x)]))
    bits = [(3 * devices + antennas, int(design.bits[0]))]  # which settles those of the others
    spare = instance.bit_budget[0] - instance.min_bits if instance.antennas[0] > 1 else 0
    lows = [(i, at * (1 - width)) for i, at in reals]
    lows += [(i, at - 1) for i, at in bits if instance.min_bits < at <= spare]
    highs = [(i, at * (1 + width)) for i, at in reals] + [(i, at) for i, at in bits if at < spare]
    rows = [row for split in lows for row in (split, LEAF)] + highs + [LEAF] * (len(highs) + 1)
    return rows, len(lows)


def leaf_values(instance, certificate):
    """The bound of each leaf, which a verdict does not tell. None if the checker refuses."""
    proof, work = read_tree(instance, certificate, Work(1)), Work(1)
    try:
        with np.errstate(all="ignore"):
            (boxes,) = leaf_boxes(instance, proof, 100, work)
            return leaf_bounds(scaled(instance), proof, 0, boxes, Blocks(proof))
    except InputError:
        return None


def boldest(instance, design, width, lam, others):
    """Trees with the greatest multiple of lambda that the checker accepts, and with a bit more."""
    rows, leaf = box_around(instance, design, width)

    def tree(scale):
        multipliers = np.zeros(((len(rows) + 1) // 2, 2 * len(lam) + 2))
        multipliers[leaf] = *(scale * lam), *others
        return tree_of(instance, rows, multipliers=multipliers, rho_off=RHO_OFF)

    low, high = 1e-5, 1e3
    for _ in range(22):
        middle = math.sqrt(low * high)
        low, high = (low, middle) if leaf_values(instance, tree(middle)) is None else (middle, high)
    return tree(low), tree(1.001 * low), leaf


@pytest.mark.parametrize("seed", range(24))
def test_a_leaf_never_exceeds_a_design_in_its_box_and_reaches_that_of_one_device(seed):
    rng, devices = np.random.default_rng(seed), 1 + seed % 2
    instance, bits = drawn(rng, devices)
    design, mse = fitted(instance, bits)
    x, m = abs(design.transmit) ** 2, design.receive
    kappa = rng.random() * (not instance.channel_error.any())  # the floors omit the error's noise
    mu, pi = (1 - kappa) * x, rng.random() * mse * 1e-6
    if devices > 1:
        kappa, mu, pi = rng.random(), rng.uniform(-0.005, 1, 2), rng.random() * mse / 100
    lam = instance.targets**2 / abs(m.conj() @ instance.channel) ** 2
    tree, bolder, leaf = boldest(instance, design, 1e-7, lam / lam.max(), [*mu, kappa, pi])
    value = leaf_values(instance, tree)[leaf]
    assert value == pytest.approx(float(precise := precise_leaves(instance, tree)[leaf]), rel=1e-11)
    assert value <= precise <= mse
    assert devices > 1 or value > mse * (1 - 1e-4)
    assert precise_bound(instance, bolder) is None


def test_a_negative_mu_also_lowers_the_noise_of_the_channel_error():
    """With I in place of diag(1 + eps mu), lambda = 0.1 would pass, and prove 0.189 for 0.181."""
    instance = replace(unit_instance([[10**0.5]], [1], [math.inf]), channel_error=1.0)
    design = Design([0.958], [0.3], [60])
    tree, _, leaf = boldest(instance, design, 1e-3, np.ones(1), [-0.09, 0, 0])
    assert leaf_values(instance, tree)[leaf] <= check(instance, design).mse
    naive = tree_of(instance, multipliers=np.array([[0.0999, -0.09, 0, 0]]))
    assert verdict_on(replace(instance, channel_error=0.0), naive).ok
    assert "exceed its noise" in repr(verdict_on(instance, naive))
    assert precise_bound(instance, naive) is None


def test_the_root_allows_for_the_weight_that_the_channel_error_adds():
    """Here w = 9 |m|^2, and the only leaf proves too much for the optimum, which lies outside."""
    instance = replace(unit_instance([[3.0]], [1], [math.inf]), channel_error=9.0)
    tree = tree_of(instance, weights=[1e-3], multipliers=np.array([[90.0, 100, 0, 0]]))
    assert leaf_values(instance, tree)[0] > fitted(instance, np.array([60]))[1]
    assert verdict_on(instance, tree).certified == pytest.approx(1e-3 / 9, rel=1e-12)


@pytest.mark.parametrize(("alignment", "optimum"), [("free", 0.25 / 26), ("exact", 0.25 / 25)])
def test_the_plain_bound_is_the_optimum_of_one_device_with_no_quantiser(alignment, optimum):
    instance = replace(
        unit_instance([[3], [4j]], [2], [math.inf]), targets=0.5, alignment=alignment
    )
    certified = verdict_on(instance, {"kind": "sdr", "multipliers": [1.0]}).certified
    assert optimum * (1 - 1e-12) < certified <= optimum


def chain_of(*stages, target=10.0):
    stages = [{"blocks": [], "floors": []} | stage for stage in stages]
    keys = {"target": target, "allocations": 0, "rho_off": RHO_OFF}
    return {"kind": "sdr-branched", "stages": stages, **keys}


@pytest.mark.parametrize("seed", range(12))
def test_a_chain_of_floors_and_splits_agrees_with_its_precise_value(seed):
    rng = np.random.default_rng(seed)
    instance, bits = drawn(rng, 2)
    mse, total, least = fitted(instance, bits)[1], bits[:2].sum(), instance.min_bits
    for first in range(least, total - least + 1):
        mse = min(mse, fitted(instance, np.array([first, total - first, bits[2]]))[1])
    lam, diagonal = instance.targets.tolist(), {"blocks": [{"rrh": 0}, {"rrh": 1}]}
    floors = {"antennas": [0, 1, 2], "prices": [mse / 30] * 3, "multipliers": lam}
    stage, leaf = diagonal | {"floors": [floors]}, diagonal | {"multipliers": lam}
    chain = chain_of(stage, {"split": [0, least]}, stage, leaf, stage, leaf, target=1.01 * mse)
    certified, precise = verdict_on(instance, chain).certified, precise_bound(instance, chain)
    assert precise * (1 - 1e-11) < certified <= precise <= mse


def test_a_floor_counts_the_power_of_the_channel_error():
    instance = replace(unit_instance([[3.0]], [1], [2]), channel_error=1.0)
    mse, noise = fitted(instance, np.array([2]))[1], {"blocks": [{"rrh": 0}]}
    stage = noise | {"floors": [{"antennas": [0], "prices": [0.05], "multipliers": [1.0]}]}
    leaf = noise | {"multipliers": [1.0]}
    chain = chain_of(stage, leaf, target=mse)
    certified, precise = verdict_on(instance, chain).certified, precise_bound(instance, chain)
    assert 1.2 * verdict_on(instance, chain_of(leaf)).certified < certified <= precise < mse
    assert certified > precise * (1 - 1e-12)


def test_an_rrh_with_no_bits_hears_nothing():
    instance = replace(unit_instance([[3], [4]], [2], [2]), min_bits=0, fronthaul_bps=[0])
    chain = chain_of({"blocks": [{"rrh": 0}], "multipliers": [1e9]})
    tree = tree_of(instance, multipliers=np.array([[3e7, 0, 0, 0]]), rho_off=RHO_OFF)
    narrow = tree | {"weights": [8.0]}  # under 16 |m|^2 rho_off, where |m|^2 rho_off is up to 1
    assert verdict_on(instance, narrow).certified == pytest.approx(8 / 16)
    for certificate in (chain, tree):
        assert 1 - 1e-6 < verdict_on(instance, certificate).certified <= 1
        for rho_off in (None, 0.7, math.inf, math.nan, "1"):
            assert "rho_off" in verdict_on(instance, certificate | {"rho_off": rho_off}).problems[0]


@pytest.mark.parametrize("top", [0, 1, 2, 60])
def test_a_block_must_allow_for_bits_that_an_antenna_gives_up(top):
    """Of two bits, an antenna can have both only if the other may be off."""
    instance = unit_instance([[3], [4]], [2], [2])
    for min_bits, diagonal in itertools.product((0, 1), (0.18, 0.19, 0.74, 0.76)):
        blocks = block_row([[diagonal, 1e-3], [1e-3, diagonal]], top)
        tree = tree_of(instance, uses=np.zeros((1, 1)), blocks=blocks, rho_off=RHO_OFF)
        fits = verdict_on(replace(instance, min_bits=min_bits), tree).ok
        assert fits == (diagonal < (0.1875, 0.75)[min_bits] - 2e-3)


STORED_BITS = {"tree": [2] * 4, "branched": [1, 1, 4, 4, 1, 1], "quantised": [1, 1, 4, 4, 1, 1]}
VARIANTS = {
    "targets": lambda instance: {"targets": 0.5},
    "unlimited": lambda instance: {"fronthaul_bps": [math.inf] * len(instance.antennas)},
    "one unlimited": lambda instance: {"fronthaul_bps": [math.inf, *instance.fronthaul_bps[1:]]},
    "off": lambda instance: {"min_bits": 0},
    "lloyd-max": lambda instance: {"quantiser": "lloyd-max"},
    "table": lambda instance: {"quantiser": [0.01]},
    "error": lambda instance: {"channel_error": 0.1},
    "exact": lambda instance: {"alignment": "exact"},
}


@pytest.mark.parametrize("variant", VARIANTS)
@pytest.mark.parametrize("stored", STORED_BITS)
def test_a_certificate_of_the_papers_problem_proves_nothing_false_of_a_variant(stored, variant):
    folder = Path(__file__).parents[1] / f"project/version1-{stored}"
    plain, solution = load(folder / "instance.json"), load_solution(folder / "solution.json")
    gains = plain.channel * np.sqrt(plain.power_w / plain.noise_power_w)
    unit = unit_instance(gains, plain.antennas, plain.bit_budget)
    instance = replace(unit, **VARIANTS[variant](unit))
    assert verdict_on(unit, solution.certificate).certified >= solution.lower_bound * (1 - 1e-9)
    verdict = verdict_on(instance, solution.certificate | {"rho_off": RHO_OFF})
    if variant == "exact":  # it only adds a constraint
        assert verdict.certified >= solution.lower_bound * (1 - 1e-9)
    if verdict.ok:
        assert verdict.certified <= fitted(instance, np.array(STORED_BITS[stored]))[1]
    else:
        assert any(
            cause in verdict.problems[0] for cause in ("exceed", "no allocation", "negative")
        )
