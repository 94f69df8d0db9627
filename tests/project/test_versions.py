"""The comparison of two versions of a package, short of building their environments."""

import importlib

import pytest

from support import ROOT


@pytest.fixture
def configure(monkeypatch):
    monkeypatch.syspath_prepend(ROOT)
    return importlib.import_module("bench.versions").configure


def test_asv_gets_two_environments_that_differ_in_the_package_alone(configure, tmp_path):
    from asv.config import Config
    from asv.environment import iter_matrix

    config = Config.load(str(configure("PyScipOpt", ["6.0", "6.1"], tmp_path)))
    matrix = iter_matrix("virtualenv", ["3.11"], config)
    assert [each["req", "PyScipOpt"] for each in matrix] == ["6.0", "6.1"]
    pins, kept = (
        {*(each / "constraints.txt").read_text().splitlines()} for each in (ROOT, tmp_path)
    )
    assert [pin.partition("==")[0] for pin in pins - kept if "==" in pin] == ["PySCIPOpt"]


def test_a_version_that_pip_would_replace_is_refused(configure, tmp_path):
    with pytest.raises(SystemExit, match=r"cannot run with 2\.0"):
        configure("scs", ["2.0", "9.0"], tmp_path)
