"""The kind `sdr-tree`: whatever is verified is true, and what claims more is refused."""

from dataclasses import replace

import numpy as np
import pytest
from precise import pack, precise_bound, unpack

from aircran import check, solve
from support import RANK_GAP, small

TABLES = ("tree", "multipliers", "uses", "sectors", "blocks")


@pytest.fixture(scope="module", params=["blocks", "sectors"])
def proved(request):
    """An instance, its optimum, and a proof that needs the table that the parameter names."""
    instance = small(2, antennas=3, bits=2) if request.param == "blocks" else RANK_GAP
    solution = solve(instance, "sdr", gap=0.02, iterations=1000)
    assert solution.stop == "gap reached"
    assert solution.certificate[request.param]["rows"] > 0
    return instance, solve(instance, "search", iterations=500).mse, solution


def with_tables(proved, **tables):
    instance, _, solution = proved
    certificate = solution.certificate | {key: pack(table) for key, table in tables.items()}
    return check(instance, replace(solution, certificate=certificate))


def test_it_proves_just_under_its_precise_value(proved):
    instance, optimum, solution = proved
    precise, verdict = precise_bound(instance, solution.certificate), check(instance, solution)
    assert verdict.bound == "verified"
    assert precise * (1 - 1e-9) < verdict.certified <= precise <= optimum


def test_a_missing_leaf_is_refused(proved):
    instance = proved[0]
    tree, multipliers, uses = (unpack(proved[2].certificate, key) for key in TABLES[:3])
    leaves = np.flatnonzero(tree[:, 0] < 0)
    for leaf in (0, len(leaves) // 2, len(leaves) - 1):
        fewer = {"multipliers": np.delete(multipliers, leaf, 0), "uses": np.delete(uses, leaf, 0)}
        assert not with_tables(proved, tree=np.delete(tree, leaves[leaf], 0), **fewer).ok
        # Its split goes too, so that the rows still form a tree, and the other side must do.
        split = np.flatnonzero(tree[: leaves[leaf], 0] >= 0)[-1]
        shorter = np.delete(tree, [split, leaves[leaf]], 0)
        assert (with_tables(proved, tree=shorter, **fewer).certified or 0) <= proved[1]
    unfinished = np.vstack(
        (tree[:-1], [[3 * instance.device_count + instance.antenna_count - 1, 0.0]])
    )
    assert not with_tables(proved, tree=unfinished).ok


def test_claiming_more_is_refused(proved):
    instance, _, solution = proved
    tree, multipliers, _, sectors, blocks = (unpack(solution.certificate, key) for key in TABLES)
    multipliers[:, : instance.device_count] *= 1.1
    assert "exceed its noise" in repr(with_tables(proved, multipliers=multipliers))

    # A leaf that comes right after a split of a weight or a power is given far more of its range.
    cuts = np.flatnonzero((tree[:-1, 0] >= 0) & (tree[1:, 0] < 0))
    tree[cuts[tree[cuts, 0] < instance.device_count + instance.antenna_count], 1] *= 30
    assert with_tables(proved, tree=tree).bound != "verified"

    narrower = {"weights": [1e-9 * each for each in solution.certificate["weights"]]}
    assert (
        check(instance, replace(solution, certificate=solution.certificate | narrower)).bound
        != "verified"
    )
    if len(blocks):
        blocks[:, 16::9] += 0.01
        assert "exceeds the noise" in repr(with_tables(proved, blocks=blocks))
    if len(sectors):
        sectors[:, 2] *= 3
        assert not with_tables(proved, sectors=sectors).ok


def test_no_forgery_proves_more_than_the_optimum(proved):
    (_, optimum, solution), rng, accepted = proved, np.random.default_rng(1), 0
    for _ in range(150):
        key = rng.choice([key for key in TABLES if solution.certificate[key]["rows"]])
        table = unpack(solution.certificate, key)
        rows = rng.integers(len(table), size=rng.choice([1, len(table)]))
        exponent = rng.choice(
            [rng.uniform(-324, 308), rng.uniform(-3, 3), rng.uniform(-0.01, 0.01)]
        )
        with np.errstate(all="ignore"):
            if rng.random() < 0.15:
                table[rows] = table[rng.permutation(rows)[::-1]]
            else:
                factor = rng.choice([10.0**exponent] * 6 + [-1, 0, np.nan, np.inf])
                table[rows, rng.integers(table.shape[1])] *= factor
        if (certified := with_tables(proved, **{key: table}).certified) is not None:
            accepted += 1
            assert certified <= optimum
    assert 10 < accepted < 140


@pytest.mark.parametrize(
    "damage",
    [
        {"groups": [1]},
        {"anchor": 99},
        {"weights": [-1.0]},
        {"tree": {"rows": 1, "data": "?"}},
        {"blocks": {"rows": 10**12, "data": ""}},
        {"sectors": {"rows": 1, "data": pack(np.zeros((9, 7)))["data"]}},
        {"allocations": 1e12},
        {"uses": None},
    ],
)
def test_a_malformed_tree_fails_the_check(proved, damage):
    instance, _, solution = proved
    assert not check(instance, replace(solution, certificate=solution.certificate | damage)).ok


def test_the_limit_on_work_holds_for_trees(proved):
    instance, _, solution = proved
    modest = replace(solution, certificate=solution.certificate | {"allocations": 0})
    assert check(instance, modest).ok
    assert "--work-limit" in repr(check(instance, modest, work_limit=1e-6))
