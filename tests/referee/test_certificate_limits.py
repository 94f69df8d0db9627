"""What a check does at the limits of its memory, and of double precision."""

import tracemalloc
from fractions import Fraction

import numpy as np
import pytest
from forging import LEAF, block_row, tree_of, verdict_on
from precise import pack, precise_bound

from aircran import generate
from aircran.certificate import tables
from aircran.certificate.allocations import Choices, under_every_allocation
from aircran.certificate.rounding import rounding, surely_definite
from aircran.certificate.tree.leaves import POWER_MARGIN
from aircran.certificate.work import DEFAULT_BYTES, Work
from aircran.instance import MAX_DEVICES
from support import unit_instance


def with_peak(instance, certificate, **options):
    """The verdict, and the most bytes that were held on the way to it."""
    tracemalloc.start()
    try:
        return verdict_on(instance, certificate, **options), tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ({"sectors": 50_000}, "one sector for each device"),
        ({"blocks": 10**300}, "one block for each group"),
        ({"tree": 10**7}, "a row for each leaf"),
        ({"tree": 4 * 10**6 - 1, "multipliers": 2 * 10**6, "uses": 2 * 10**6}, "on memory"),
        (
            {"tree": 10**6 - 1, "multipliers": 500_000, "uses": 500_000, "blocks": 10**6},
            "on memory",
        ),
        (
            {"tree": 10**6 - 1, "multipliers": 500_000, "uses": 500_000, "sectors": 75 * 10**5},
            "on memory",
        ),
    ],
)
def test_large_tables_are_refused_before_any_is_unpacked(rows, cause, monkeypatch):
    monkeypatch.setattr(tables, "_unpack", None)
    instance, declared = generate(), {key: {"rows": n, "data": ""} for key, n in rows.items()}
    assert cause in verdict_on(instance, tree_of(instance, **declared)).problems[0]


def test_a_table_takes_no_more_memory_than_it_is_charged_and_keeps_its_numbers():
    table = np.random.default_rng(0).integers(-3, 4, (200_000, 5)) / 4
    honest = {"t": pack(table)}
    tracemalloc.start()
    read = tables.read_tables(honest, {"t": 5}, Work(1))["t"]
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < tables.BYTES_PER_NUMBER * table.size + 2 * len(honest["t"]["data"])
    assert (read == table).all()


@pytest.mark.parametrize("rows", [0, 1])
def test_data_beyond_the_declared_rows_is_not_inflated(rows):
    instance, long = generate(), pack(np.zeros((200_000, 7))) | {"rows": rows}
    verdict, peak = with_peak(instance, tree_of(instance, sectors=long))
    assert "does not hold" in verdict.problems[0]
    assert peak < 1e6


def test_a_sector_for_every_device_and_leaf_costs_no_matrix_of_its_own():
    instance, leaves = generate(), 1000
    sectors = np.zeros((leaves * 15, 7))
    sectors[:, 0], sectors[:, 1] = np.divmod(np.arange(len(sectors)), 15)
    rows = [(0, 0), LEAF] * (leaves - 1) + [LEAF]
    verdict, peak = with_peak(instance, tree_of(instance, rows, sectors=sectors))
    assert verdict.ok
    assert peak < 2e7
    sectors[1] = sectors[0]
    assert "none twice" in repr(verdict_on(instance, tree_of(instance, rows, sectors=sectors)))


def test_the_boxes_that_wait_in_a_deep_tree_count_as_memory():
    instance, depth, limit = unit_instance([[1] * 100], [1], [2]), 2000, 0.01
    deep, flat = [(0, 0)] * depth + [LEAF] * (depth + 1), [(0, 0), LEAF] * depth + [LEAF]
    assert verdict_on(instance, tree_of(instance, flat), work_limit=limit).ok
    verdict, peak = with_peak(instance, tree_of(instance, deep), work_limit=limit)
    assert "on memory" in verdict.problems[0]
    assert peak < limit * DEFAULT_BYTES


def test_the_states_that_wait_in_a_deep_chain_count_as_memory():
    instance = unit_instance(np.ones((2048, 20)), [2048], [4 * 2048])
    stage = {"blocks": [{"rrh": 0}], "floors": []}
    stages = [stage | {"split": [n, 1]} for n in range(2048)]
    chain = {"kind": "sdr-branched", "target": 1.0, "allocations": 0, "stages": stages}
    verdict, peak = with_peak(instance, chain)
    assert "on memory" in verdict.problems[0]
    assert peak < 1e7
    unsplit = [stage] * 2048 + [stage | {"multipliers": [0.0] * 20}]
    assert "on memory" not in repr(verdict_on(instance, chain | {"stages": unsplit[-500:]}))


def barely_indefinite(rng, size):
    """A real matrix of rank size - 1, rounded, if exact arithmetic then finds a negative pivot."""
    root = rng.standard_normal((size, size - 1)) * 10 ** rng.uniform(-8, 8, (size, 1))
    matrix = root @ root.T
    rest = np.array([[*map(Fraction, row)] for row in matrix.tolist()])
    while rest.size and rest[0, 0] > 0:
        rest = rest[1:, 1:] - np.outer(rest[1:, 0], rest[0, 1:]) / rest[0, 0]
    return matrix if rest.size and rest[0, 0] < 0 else barely_indefinite(rng, size)


@pytest.mark.parametrize("size", [2, 4, 8])
def test_no_matrix_passes_for_definite_by_rounding(size):
    rng, fooled, bits = np.random.default_rng(size), 0, np.zeros((size, 1), int)

    def verdicts(matrix):
        def fits(noise):
            block, choices = np.diag(noise) - matrix + 0j, Choices(noise[:, None, None], bits, bits)
            return under_every_allocation(block[None], choices, bits[0], Work(1))

        zeros = np.zeros(size)
        return {fits(zeros), fits(matrix.diagonal()), surely_definite(matrix + 0j, zeros)}

    for _ in range(40):
        matrix = barely_indefinite(rng, size)
        assert verdicts(matrix) == {False}
        assert verdicts(matrix + 1e-13 * np.diag(matrix.diagonal())) == {True}
        try:
            fooled += np.linalg.cholesky(matrix).size > 0
        except np.linalg.LinAlgError:
            continue
    assert fooled  # so the margins were needed


@pytest.mark.parametrize("snr_db", [0, 140])
@pytest.mark.parametrize("shape", [(1, 1), (3, 7), (12, 2)])
def test_multipliers_at_the_boundary_lose_only_a_margin_of_their_size(shape, snr_db):
    rng = np.random.default_rng(0)
    g = 10 ** (snr_db / 20) * (rng.standard_normal(shape) + 1j * rng.standard_normal(shape))
    instance = unit_instance(g, [shape[0]], [shape[0]])
    for excess in (-1e-12, -1e-16, 0, 2e-16, 1e-15, 1e-13, 1e-3):
        lam = [(1 + excess) / np.linalg.norm(g, 2) ** 2] * shape[1]
        precise = precise_bound(instance, plain := {"kind": "sdr", "multipliers": lam})
        assert precise * (1 - 2e-13) < verdict_on(instance, plain).certified <= precise


def test_the_fixed_margin_on_a_charged_power_covers_its_rounding_at_any_size():
    assert rounding(MAX_DEVICES + 20) < POWER_MARGIN


@pytest.mark.parametrize(("lam", "holds"), [(0.9e-12, True), (1.1e-12, False)])
def test_both_checkers_test_a_block_at_the_lowered_power(lam, holds):
    """With Q = -1, the noise 1 + Q S is only what the margin has taken off S = 1."""
    instance = unit_instance([[1]], [1], [2])
    tables = {"uses": np.zeros((1, 1)), "blocks": block_row([[-1.0]])}
    tree = tree_of(instance, multipliers=np.array([[lam, 0, 0, 0]]), **tables)
    assert verdict_on(instance, tree).ok == (precise_bound(instance, tree) is not None) == holds


@pytest.mark.parametrize(("q", "holds"), [(0.1875, True), (np.nextafter(0.1875, 1), False)])
def test_an_antenna_that_is_coupled_to_no_other_may_have_exactly_its_noise(q, holds):
    instance = unit_instance([[1]], [1], [2])
    tree = tree_of(instance, uses=np.zeros((1, 1)), blocks=block_row([[q]]))
    assert verdict_on(instance, tree).ok == (precise_bound(instance, tree) is not None) == holds
