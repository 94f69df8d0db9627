"""The checker of the kind `phases`, on a stored certificate and on forgeries of it."""

import base64
import math
import zlib
from dataclasses import replace

import numpy as np
import pytest
from precise_phases import TURN, is_split, least_leaf, leaves_of, read_rows, write_part

from aircran import InputError, check, load, load_solution
from aircran.certificate.bound import certified_bound
from aircran.certificate.phases.parts import read_part
from aircran.certificate.phases.sectors import descend, root_sectors
from aircran.certificate.work import TooMuchWorkError, Work
from support import ROOT, unit_instance

FOLDER = ROOT / "tests/project/version2-phases"
INSTANCE, SOLUTION = load(FOLDER / "instance.json"), load_solution(FOLDER / "solution.json")
STORED, DEVICES = SOLUTION.certificate, INSTANCE.device_count
ROWS = read_rows(STORED, DEVICES)
SPLITS = [i for i, row in enumerate(ROWS) if is_split(row)]
LEAVES = [i for i, row in enumerate(ROWS) if not is_split(row)]


def with_rows(rows, size=10**6):
    return STORED | {"parts": [write_part(rows[i : i + size]) for i in range(0, len(rows), size)]}


def with_row(at, *rows):
    return with_rows([*ROWS[:at], *rows, *ROWS[at + 1 :]])


def accepts(certificate, instance=INSTANCE):
    try:
        return certified_bound(instance, certificate, 1.0) == certificate["target"]
    except InputError:
        return False


def test_the_stored_certificate_proves_its_design_optimal():
    verdict = check(INSTANCE, SOLUTION)
    assert (verdict.ok, verdict.bound, STORED["kind"]) == (True, "verified", "phases")
    assert SOLUTION.gap <= 1e-4
    assert len(LEAVES) > 20


def test_the_margins_lie_just_under_the_precise_bound():
    least = float(least_leaf(INSTANCE, STORED))
    assert STORED["target"] <= least <= SOLUTION.mse
    assert accepts(STORED | {"target": least * (1 - 1e-10)})
    assert not accepts(STORED | {"target": least * (1 + 1e-15)})


@pytest.mark.parametrize(("alignment", "optimum"), [("free", 4 / 26), ("exact", 4 / 25)])
def test_a_certificate_made_by_hand_proves_the_closed_form(alignment, optimum):
    """One device with the gain 25, on more antennas than devices. Its chord is the whole proof."""
    instance = unit_instance([[3], [4j]], [2], [math.inf])
    instance = replace(instance, targets=2.0, alignment=alignment)
    by_hand = STORED | {"anchor": 0, "parts": [write_part([np.array([[0, optimum / 2, 0]])])]}
    assert accepts(by_hand | {"target": optimum * (1 - 1e-9)}, instance)
    assert not accepts(by_hand | {"target": optimum}, instance)


@pytest.mark.parametrize("size", [1, 2, 7])
def test_parts_may_end_anywhere(size):
    assert accepts(with_rows(ROWS, size))


def test_the_sectors_of_a_random_tree_are_those_of_a_plain_walk_and_cover_everything():
    rng, rows, waiting = np.random.default_rng(0), [], [[0, TURN, TURN]]
    while waiting:
        widths, k = waiting.pop(), int(rng.integers(1, 3))
        if len(rows) > 300 or widths[k] < 2 or (len(waiting) > 2 and rng.random() < 0.5):
            rows.append(np.zeros((3, 3)))
            continue
        rows.append((k, cut := int(rng.integers(1, widths[k]))))
        first = TURN // 2 if widths[k] == TURN else cut
        waiting += [[*widths[:k], side, *widths[k + 1 :]] for side in (widths[k] - first, first)]
    found, rest = [], root_sectors(3, 0)
    for at in range(0, len(rows), 37):
        sectors, rest = descend(read_part(write_part(rows[at : at + 37]), 3), rest, Work(1.0))
        found += sectors.tolist()
    walked = np.array([sectors for sectors, _ in leaves_of(rows, 3, 0)])
    assert len(rows) > 300
    assert not len(rest)
    assert (np.array(found) == walked % [TURN, 2 * TURN]).all()
    phases = rng.integers(TURN, size=(500, 1, 2))
    inside = ((phases - walked[:, 1:, 0]) % TURN < walked[:, 1:, 1]).all(axis=2)
    assert (inside.sum(axis=1) == 1).all()


def test_a_tree_with_a_row_removed_or_added_is_refused():
    for at in range(len(ROWS)):
        assert not accepts(with_row(at))
    assert not accepts(with_rows([*ROWS, ROWS[-1]]))
    assert not accepts(with_rows([*ROWS, ROWS[0], ROWS[-1]]))
    assert not accepts(STORED | {"parts": []})
    assert not accepts(STORED | {"parts": STORED["parts"] * 2})


def test_a_leaf_cannot_stand_for_its_parent():
    twins = [at for at in SPLITS if not is_split(ROWS[at + 1]) and not is_split(ROWS[at + 2])]
    assert twins
    for at in twins:
        assert not accepts(with_rows([*ROWS[:at], ROWS[at + 1], *ROWS[at + 3 :]]))


def test_narrowing_a_sector_widens_its_neighbour():
    forged = [with_row(at, (ROWS[at][0], 1)) for at in SPLITS if ROWS[at][1] > TURN // 64]
    assert len(forged) > 10
    assert not any(map(accepts, forged))


@pytest.mark.parametrize("cut", [-1, TURN, 2**31 - 1])
def test_a_cut_outside_its_sector_is_refused(cut):
    for at in SPLITS[:3]:
        with pytest.raises(InputError, match="inside its sector"):
            certified_bound(INSTANCE, with_row(at, (ROWS[at][0], cut)), 1.0)


@pytest.mark.parametrize("device", [-2, DEVICES, STORED["anchor"]])
def test_only_a_device_with_a_free_phase_may_be_split(device):
    assert not accepts(with_row(0, (device, 0)))


def test_an_altered_multiplier_is_accepted_exactly_if_the_leaf_still_holds():
    rng, verdicts = np.random.default_rng(1), []
    for at in rng.choice(LEAVES, 8):
        table = ROWS[at].copy()
        table.flat[rng.choice(np.flatnonzero(table))] *= rng.choice([0.999, 1.001, 0.3, 3.0])
        verdicts.append(accepts(forged := with_row(at, table)))
        assert verdicts[-1] == (least_leaf(INSTANCE, forged) >= STORED["target"])
    assert {*verdicts} == {True, False}


@pytest.mark.parametrize("kind", [0, 1, 2])
@pytest.mark.parametrize("value", [math.nan, math.inf, -math.inf, 3e38, -3e38])
def test_a_wild_multiplier_is_refused(kind, value):
    table = ROWS[LEAVES[0]].copy()
    table[STORED["anchor"], kind] = value
    assert not accepts(with_row(LEAVES[0], table))


def test_a_multiplier_needs_its_sign_and_its_sector():
    free = next(k for k in range(DEVICES) if k != STORED["anchor"])
    for kind, value, words in [(0, -1e-30, "negative"), (1, 1e-30, "sector"), (2, 1e-30, "sector")]:
        table = np.zeros((DEVICES, 3))
        table[free, kind] = value
        with pytest.raises(InputError, match=words):
            certified_bound(INSTANCE, with_rows([table]), 1.0)


def repacked(edit):
    [part] = with_rows(ROWS)["parts"]
    data = zlib.compress(edit(zlib.decompress(base64.b64decode(part["data"]))))
    return [part | {"data": base64.b64encode(data).decode()}]


@pytest.mark.parametrize(
    "change",
    [
        *({"target": target} for target in (None, 0, -1.0, math.nan, "1", SOLUTION.mse)),
        *({"anchor": anchor} for anchor in (None, -1, 0.5, DEVICES, (STORED["anchor"] + 1) % 2)),
        *({"parts": parts} for parts in (None, "x", [None], [{}], [{"rows": 1, "data": 5}])),
        *({"parts": [{"rows": 1, "data": data}]} for data in ("", "é", "AAAA")),
        *({"parts": [STORED["parts"][0] | {"rows": rows}]} for rows in (0, 3, 10**400)),
        {"parts": repacked(lambda data: data[:-1])},
        {"parts": repacked(lambda data: data + bytes(10**7))},
    ],
)
def test_a_damaged_certificate_is_refused(change):
    with pytest.raises(InputError):
        certified_bound(INSTANCE, STORED | change, 1.0)


def test_it_does_not_hold_for_a_better_channel():
    assert not accepts(STORED, replace(INSTANCE, channel=1.01 * INSTANCE.channel))


def test_too_much_work_is_refused_before_anything_is_unpacked():
    many = [{"rows": 2**21 // DEVICES, "data": "not even base64"}] * 2000
    with pytest.raises(TooMuchWorkError, match="limit on work"):
        certified_bound(INSTANCE, STORED | {"parts": many}, 1.0)


def test_a_tree_too_deep_for_memory_is_refused():
    endless = write_part([(0, 1)] * (2**21 // DEVICES))
    with pytest.raises(InputError, match="too deep"):
        certified_bound(INSTANCE, STORED | {"parts": [endless]}, 1.0)
