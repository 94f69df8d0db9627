"""Independent references and awkward instances for the tests. Nothing here uses a method's code."""

import itertools
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import psutil
from scipy.optimize import minimize

from aircran import InputError, Instance, generate
from aircran.study import read_study

ROOT = Path(__file__).parents[1]


def unit_instance(channel, antennas, budget, name="unit"):
    """An instance with noise and power 1, and a budget in bits for each RRH."""
    channel = np.array(channel, complex)
    return Instance(name, 0.5, 1.0, np.ones(channel.shape[1]), antennas, budget, channel)


# Keywords of `small` for each variant of the model, and for some together.
VARIANTS = {
    "targets": {"targets": "mean"},
    "exact": {"alignment": "exact"},
    "error": {"channel_error_db": -12},
    "unlimited": {"bits": [np.inf, 2]},
    "off": {"min_bits": 0, "bits": 1},
    "lloyd-max": {"quantiser": "lloyd-max"},
    "exact with error": {"alignment": "exact", "channel_error_db": -15, "targets": 0.3},
    "off with error": {"min_bits": 0, "channel_error_db": -15, "quantiser": [0.9, 0.2]},
}


def small(seed, devices=3, rrhs=2, antennas=2, bits=3, **more):
    return generate(
        seed=seed, devices=devices, rrhs=rrhs, antennas=antennas, bits_per_antenna=bits, **more
    )


def mse_with_best_receiver(instance, transmit, bits):
    """The paper's formulas in physical units, with its N x N receiver."""
    effective = instance.channel * transmit
    received = (np.abs(effective) ** 2).sum(axis=1) + instance.noise_power_w
    noise = instance.noise_power_w + 3 * received * 4.0 ** -np.asarray(bits, float)
    m = np.linalg.solve(effective @ effective.conj().T + np.diag(noise), effective.sum(axis=1))
    return float((np.abs(m.conj() @ effective - 1) ** 2).sum() + noise @ np.abs(m) ** 2)


def full_allocations(instance):
    """Every way to spend the whole budget."""
    per_rrh = [
        [c for c in itertools.product(range(1, q - m + 2), repeat=m) if sum(c) == q]
        for m, q in zip(instance.antennas.tolist(), instance.bit_budget.tolist(), strict=True)
    ]
    return [np.concatenate(choice) for choice in itertools.product(*per_rrh)]


def brute_force(instance, starts=4):
    """The least MSE over all bit allocations, each with several starts of a generic optimiser."""
    rng, count = np.random.default_rng(0), instance.device_count

    def objective(x, bits):
        transmit = np.sqrt(instance.power_w) * np.exp(x[:count] + 1j * x[count:])
        return np.log(mse_with_best_receiver(instance, transmit, bits))

    bounds = [(-15, 0)] * count + [(None, None)] * count
    results = (
        minimize(
            objective, np.r_[-rng.random(count), 7 * rng.random(count)], (bits,), bounds=bounds
        )
        for bits in full_allocations(instance)
        for _ in range(starts)
    )
    return float(np.exp(min(result.fun for result in results)))


def _edited(instance, edit):
    channel = instance.channel.copy()
    edit(channel)
    return replace(instance, channel=channel)


def _set(index, value):
    return lambda channel: channel.__setitem__(index, value(channel))


AWKWARD = {
    "all-zero": _edited(small(1), _set(..., lambda h: 0)),
    "one-device": small(2, devices=1),
    "one-antenna": small(3, rrhs=1, antennas=1),
    "one-of-each": small(4, devices=1, rrhs=1, antennas=1),
    "one-metre": _edited(small(5), _set((slice(2), 0), lambda h: [0.03, 0.02j])),
    "all-at-one-metre": small(6, radius_m=0.4),
    "unlimited-fronthaul": replace(small(7), fronthaul_bps=[1e12, 1e12]),
    "one-bit": small(8, bits=1),
    "mse-above-one": small(9, power_dbm=5),
    "below-the-noise": small(10, power_dbm=-30),
    "more-devices-than-antennas": small(11, devices=4, rrhs=1),
    "dead-device": _edited(small(12), _set((..., 1), lambda h: 0)),
    "dead-antenna": _edited(small(13), _set(2, lambda h: 0)),
    "twin-devices": _edited(small(14), _set((..., 1), lambda h: h[:, 0])),
    "twin-antennas": _edited(small(15), _set(1, lambda h: h[0])),
    "uneven": small(16, antennas=[1, 3], bits=[5, 2], power_dbm=[23, 15, 30]),
}


# Six devices on two antennas, where the relaxation gains by mixing receivers.
RANK_GAP = unit_instance(
    6 * np.array([[1, 0, 1, 1, 1, 1], [0, 1, 1, -1, 1j, -1j]]) / np.sqrt([1, 1, 2, 2, 2, 2]),
    [1, 1],
    [5, 5],
)


def random_transmit(rng, devices):
    """Scaled transmit scalars inside the unit disc."""
    return rng.uniform(0.1, 1, devices) * np.exp(7j * rng.random(devices))


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.05)


def has_ended(pid):
    try:
        return psutil.Process(pid).status() in (psutil.STATUS_ZOMBIE, psutil.STATUS_DEAD)
    except psutil.NoSuchProcess:
        return True


def finished_runs(folder):
    try:
        return len(read_study(folder).runs)
    except InputError:  # it is being created
        return 0


HOSTILE = "=<img src=x onerror=alert(1)>|$\\bad{ &_%#[a](b)\n../x"
