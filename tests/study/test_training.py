"""The functions over batches, against the checker and brute force."""

import itertools

import numpy as np
import pytest

from aircran import Design, InputError, check, generate
from aircran.datasets import (
    align,
    load_dataset,
    make_dataset,
    mmse_receiver,
    mse,
    round_bits,
    scaled,
    stack,
    to_physical,
)

COUNT, SIZE = 6, {"devices": 3, "rrhs": 2, "antennas": [3, 2]}
SCENARIOS = {
    "paper": {},
    "general": {
        "bits_per_antenna": [1, np.inf],
        "targets": [1, 2, 0.5],
        "channel_error_db": -10,
        "min_bits": 0,
        "quantiser": "lloyd-max",
    },
    "exact": {"alignment": "exact", "targets": "mean", "quantiser": [0.5, 0.12]},
}


@pytest.fixture(scope="module", params=SCENARIOS)
def data(request, tmp_path_factory):
    out = tmp_path_factory.mktemp("training") / "data.npz"
    instances = [generate(seed=i, **SIZE, **SCENARIOS[request.param]) for i in range(COUNT)]
    make_dataset(instances, out, "channel-inversion")
    return load_dataset(out)


def guess(data):
    """Scaled transmit and receive, and real bits."""
    rng = np.random.default_rng(0)
    transmit = rng.random((COUNT, 3)) * np.exp(2j * np.pi * rng.random((COUNT, 3)))
    return transmit, rng.normal(size=(COUNT, 5, 2)) @ [0.1, 0.1j], rng.uniform(0.1, 6, (COUNT, 5))


def verdicts(data, transmit, receive, bits):
    designs = map(Design, *to_physical(data, transmit, receive), bits)
    return [*map(check, data.instances(), designs)]


@pytest.mark.parametrize(("dtype", "rel"), [(np.complex128, 1e-11), (np.complex64, 1e-4)])
def test_designs_are_feasible_and_their_mse_is_the_checkers(data, dtype, rel):
    (transmit, receive, real), batch = guess(data), scaled(data)
    transmit, bits = transmit.astype(dtype), round_bits(data, real)
    if data.alignment == "exact":
        transmit, receive = align(batch, receive.astype(dtype))
        assert np.abs(transmit).max(axis=1) == pytest.approx(1)
    else:
        receive = mmse_receiver(batch, transmit, bits)
    assert transmit.dtype == receive.dtype == dtype
    found = verdicts(data, transmit, receive, bits)
    assert [each.problems for each in found] == [()] * COUNT
    assert mse(batch, transmit, receive, bits) == pytest.approx([v.mse for v in found], rel=rel)


def test_no_receiver_near_the_mmse_one_is_better(data):
    transmit, direction, real = guess(data)
    bits = round_bits(data, real)
    receive = mmse_receiver(scaled(data), transmit, bits)
    least = np.array([each.mse for each in verdicts(data, transmit, receive, bits)])
    for step in (1e-4, -1e-4, 1e-4j, -1e-4j):
        moved = verdicts(data, transmit, receive * (1 + step * direction), bits)
        assert ([each.mse for each in moved] > least).all()


def test_the_mse_falls_without_a_jump_as_real_bits_rise(data):
    transmit, receive, _ = guess(data)
    grid = np.arange(0.5, 9.6, 0.01)
    curve = np.log([mse(scaled(data), transmit, receive, np.full((COUNT, 5), c)) for c in grid])
    assert -0.021 < np.diff(curve, axis=0).min() <= np.diff(curve, axis=0).max() < 0


def test_rounded_bits_are_the_nearest_that_spend_the_budget(data):
    real, budget = guess(data)[2], data.instance(0).bit_budget[0]
    every = itertools.product(range(data.min_bits, budget + 1), repeat=3)
    options = np.array([each for each in every if sum(each) == budget])
    nearest = [options[((options - row[:3]) ** 2).sum(axis=1).argmin()] for row in real]
    assert np.array_equal(round_bits(data, real)[:, :3], nearest)


def test_stacked_instances_are_those_of_the_file(data):
    again = stack(data.instances())
    assert again.id == data.id
    assert all(map(np.array_equal, scaled(again), scaled(data)))


def test_a_shape_that_would_broadcast_is_refused(data):
    transmit, receive, bits = guess(data)
    with pytest.raises(InputError, match=r"transmit is of shape \(6, 1\)"):
        mse(scaled(data), transmit[:, :1], receive, bits)


def test_gradients_in_pytorch_match_finite_differences(data):
    torch = pytest.importorskip("torch")
    batch = scaled(data)
    transmit, receive, bits = (torch.tensor(each, requires_grad=True) for each in guess(data))

    def losses(transmit, receive, bits):
        fitted = mse(batch, transmit, mmse_receiver(batch, transmit, bits), bits)
        return fitted, mse(batch, transmit, receive, bits), mse(batch, *align(batch, receive), bits)

    assert torch.autograd.gradcheck(losses, (transmit, receive, bits))
    for found, wanted in zip(losses(transmit, receive, bits), losses(*guess(data)), strict=True):
        assert found.detach().numpy() == pytest.approx(wanted)
