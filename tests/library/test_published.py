import pytest

from aircran.library.catalog import ROOT, instance_paths, suites
from aircran.library.integrity import changed_instances, record_problems, stale_tables
from aircran.library.records import read_record

PATHS = instance_paths()


@pytest.mark.parametrize("name", PATHS)
def test_every_solution_and_certificate_checks_again(name):
    assert record_problems(PATHS[name]) == []


def test_instances_match_their_checksums_and_tables_their_records():
    assert [*changed_instances(), *stale_tables()] == []


def test_its_suites_and_size():
    assert suites() == ["tiny", "small", "paper", "dense", "stress", "large", "field", "variants"]
    assert len(PATHS) == 162
    assert sum(path.stat().st_size for path in ROOT.rglob("*")) < 20e6


def test_tiny_and_small_are_proved_and_other_exact_methods_agree():
    for suite, others in (("tiny", {"bnb", "scip"}), ("small", {"bnb"})):
        for path in (path for path in PATHS.values() if path.parent.name == suite):
            assert {"certificate", *others} <= {*read_record(path).bound_by.split(", ")}, path.name
