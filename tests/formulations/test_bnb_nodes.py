"""A false bound is the worst fault: every step on a box is tested against sampled designs."""

import numpy as np
import pytest

from aircran.formulations.bnb.bound import lower_bound
from aircran.formulations.bnb.box import ANTENNA_RANGE, DEVICE_RANGE, Box, narrow_bits
from aircran.formulations.bnb.branching import estimate_errors, split
from aircran.formulations.bnb.envelopes import enclose
from aircran.formulations.bnb.relaxation import relax
from aircran.formulations.bnb.tightening import tighten
from aircran.formulations.bnb.workspace import make_model, make_workspace
from aircran.formulations.kernels.problem import scale, top_classes
from support import AWKWARD, full_allocations, mse_with_best_receiver, small

NAMES = ["one-metre", "all-at-one-metre", "below-the-noise", "twin-devices", "uneven", "one-bit"]
INSTANCES = [AWKWARD[name] for name in NAMES] + [small(1, devices=5), small(2, antennas=3, bits=2)]


class Node:
    """A random box of a random width, and designs drawn from it, corners most often."""

    def __init__(self, instance, seed, width=None):
        self.instance, self.rng = instance, np.random.default_rng(seed)
        problem, rng, count = scale(instance), self.rng, instance.device_count
        self.model = make_model(problem, top_classes(problem, 1e-9), 0.0)
        self.work = make_workspace(self.model)
        widths = (
            np.full(count, width) if width else 10 ** rng.uniform(-2.5, 0.2) * rng.random(count)
        )
        devices = np.zeros(count, DEVICE_RANGE)
        devices["high"] = np.minimum(10 ** rng.uniform(-1.5, 0.5, count), 1)
        devices["low"] = devices["high"] * np.maximum(1 - widths, 0)
        devices["centre"] = rng.uniform(-7, 7, count)
        devices["half"] = np.minimum(3 * widths[::-1], np.pi)
        devices["pull"], devices["amplitude"] = rng.random(count), devices["high"]
        self.allocations = full_allocations(instance)
        some = [
            self.allocations[i] for i in rng.integers(len(self.allocations), size=1 if width else 2)
        ]
        antennas = np.zeros(instance.antenna_count, ANTENNA_RANGE)
        antennas["fewest"], antennas["most"], antennas["bits"] = (
            np.min(some, 0),
            np.max(some, 0),
            some[0],
        )
        self.box = Box(devices, antennas)
        assert narrow_bits(antennas, self.model.first, self.model.budget)
        enclose(self.model, self.box, self.work)

    def designs(self, count):
        d, rng = self.box.devices, self.rng
        inside = [bits for bits in self.allocations if holds_bits(self.box, bits)]
        for _ in range(count):
            along, around = np.clip(rng.uniform(-0.5, 1.5, (2, len(d))), 0, 1)
            amplitude = np.clip(d["low"] + along * (d["high"] - d["low"]), d["low"], d["high"])
            phase, bits = (
                d["centre"] + (2 * around - 1) * d["half"],
                inside[rng.integers(len(inside))],
            )
            transmit = np.sqrt(self.instance.power_w) * amplitude * np.exp(1j * phase)
            yield mse_with_best_receiver(self.instance, transmit, bits), (amplitude, phase, bits)


def holds_bits(box, bits):
    return ((box.antennas["fewest"] <= bits) & (bits <= box.antennas["most"])).all()


def holds(box, design):
    (amplitude, phase, bits), d = design, box.devices
    off = np.abs(np.angle(np.exp(1j * (phase - d["centre"]))))
    inside = (d["low"] <= amplitude) & (amplitude <= d["high"]) & (off <= d["half"] + 1e-12)
    return inside.all() and holds_bits(box, bits)


@pytest.mark.parametrize("instance", INSTANCES, ids=lambda instance: instance.name)
def test_a_bound_never_exceeds_the_mse_in_its_box(instance):
    for seed in range(40):
        node = Node(instance, seed)
        least = min(value for value, _ in node.designs(60))
        assert relax(node.model, node.box, node.work, least * 1.001)[0] <= least
        for _ in range(3):  # and that is so for any multipliers
            node.work.v[:] *= 1 + 0.02 * node.rng.standard_normal(instance.device_count)
            node.work.antennas["m"] *= np.exp(
                0.02j * node.rng.standard_normal(instance.antenna_count)
            )
            assert lower_bound(node.model, node.box, node.work) <= least


@pytest.mark.parametrize("instance", INSTANCES[2:], ids=lambda instance: instance.name)
def test_the_bound_is_tight_on_a_narrow_box(instance):
    node = Node(instance, 0, width=1e-6)
    value, _ = next(node.designs(1))
    assert relax(node.model, node.box, node.work, value)[0] == pytest.approx(value, rel=1e-4)


def test_tightening_and_splitting_lose_no_design_under_the_target():
    cut = 0
    for seed in range(240):
        node = Node(INSTANCES[seed % len(INSTANCES)], seed)
        designs = sorted(node.designs(80), key=lambda pair: pair[0])
        target = designs[8][0]
        last = relax(node.model, node.box, node.work, target)[1]
        tighten(node.model, node.box, node.work, target - last)
        cut += not all(holds(node.box, design) for _, design in designs)
        estimate_errors(node.model, node.box, node.work)
        other = Box(node.box.devices.copy(), node.box.antennas.copy())
        assert split(node.box, node.work, other)
        assert all(holds(node.box, d) or holds(other, d) for value, d in designs if value < target)
    assert cut > 60  # or this would show nothing about tightening
