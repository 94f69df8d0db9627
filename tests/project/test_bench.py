import importlib
import math
from types import SimpleNamespace

import pytest

from support import ROOT


@pytest.fixture
def common(monkeypatch):
    monkeypatch.syspath_prepend(ROOT)
    return importlib.import_module("bench.common")


def test_asv_skips_what_an_older_commit_lacks(common):
    with pytest.raises(NotImplementedError):
        common.warm("a-method-of-a-later-commit")
    assert math.isnan(common.solver_microseconds(SimpleNamespace(seconds=1.0, iterations=10)))
