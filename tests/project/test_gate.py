import importlib

import pytest

from support import ROOT


@pytest.fixture
def gate(monkeypatch):
    monkeypatch.syspath_prepend(ROOT)
    return importlib.import_module("bench.gate")


@pytest.mark.parametrize(("nodes", "code"), [(1, 0), (10**6, 1), (float("nan"), 1)])
def test_the_gate_fails_on_a_worse_figure(gate, monkeypatch, nodes, code):
    figure = "NodesToProof(small-k8-r2-m2-c3)", nodes, (50, 0.3)
    monkeypatch.setattr(gate, "figures", lambda: [figure])
    assert gate.main() == code
