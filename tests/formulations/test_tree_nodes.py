"""A node of the semidefinite tree, when its solve runs off to huge numbers."""

import threading
from itertools import product

import numpy as np
import pytest
from scipy.linalg import eigh

from aircran.formulations.bounds.tree.box import make_layout, root_box
from aircran.formulations.bounds.tree.dual.exhaustive import UNSET, make_enumeration, worst_ratio
from aircran.formulations.bounds.tree.dual.rounding import FEWEST_DIGITS, MOST_DIGITS, digits_for
from aircran.formulations.bounds.tree.dual.workspace import make_workspace
from aircran.formulations.bounds.tree.node import Branch, NodeSolver, OpenNode
from aircran.formulations.bounds.tree.relaxation import Relaxation
from aircran.formulations.kernels.problem import RHO, scale
from support import small

NO_ALARM = np.zeros(1, np.int64)


@pytest.mark.parametrize("size_of_block", 10.0 ** np.arange(2, 29, 3))
def test_the_worst_ratio_of_a_block_is_that_of_its_worst_allocation_at_any_size(size_of_block):
    rng, size, most, budget, tolerance = np.random.default_rng(0), 3, 5, 7, 1e-3
    root = rng.normal(size=(size, 2 * size)).view(complex)
    block = size_of_block * root @ root.conj().T
    walk = make_enumeration()
    walk.order[:size], walk.bits[:size], walk.left[0] = range(size), UNSET, budget
    walk.fewest[:size], walk.fewest_from[:size] = 1, np.arange(size, 0, -1)
    walk.most[:size], walk.most_from[:size] = most, most * np.arange(size, 0, -1)
    walk.noise[:size] = 1 + np.outer([10, 100, 1000], RHO)
    walk.rest[0, :size, :, :size] = -np.stack((block.real, block.imag), axis=1)

    found = []  # in a thread, so that a loop without end fails the test
    thread = threading.Thread(
        target=lambda: found.append(worst_ratio(walk, size, tolerance, NO_ALARM)), daemon=True
    )
    thread.start()
    thread.join(120)
    expected = max(
        eigh(block, np.diag(walk.noise[range(size), bits]), eigvals_only=True)[-1]
        for bits in product(range(1, most + 1), repeat=size)
        if sum(bits) == budget
    )
    assert found
    assert expected <= found[0].ratio <= expected * (1 + tolerance)


@pytest.mark.parametrize("accuracy", [0.0, np.inf, np.nan])
def test_the_digits_of_a_point_stay_in_their_range(accuracy):
    layout = make_layout(scale(small(0)), anchor=0)
    work = make_workspace(layout.problem, layout.spans[layout.group_of], 1)
    assert FEWEST_DIGITS <= digits_for(accuracy, 1.0, work.devices, work.y) <= MOST_DIGITS


def test_a_solve_that_runs_off_is_made_again_from_a_cold_start(monkeypatch):
    layout = make_layout(scale(small(0, devices=5)), anchor=0)
    relaxation, target = Relaxation(layout), 10.0
    fit, starts = relaxation.fit, []

    def first_runs_off(box, start, *others):
        starts.append(start)
        made = fit(box, start, *others)
        return made._replace(leaf=made.leaf._replace(value=-1e16)) if len(starts) == 1 else made

    monkeypatch.setattr(relaxation, "fit", first_runs_off)
    node = OpenNode(Branch(), root_box(layout, target), 0.0, None, {}, ())
    NodeSolver(relaxation, node, target, 1e-3, NO_ALARM).run()
    assert starts[1].leaf.value == 0.0
    assert all(start.leaf.value > -target for start in starts)
    assert node.branch.value > 0.0
