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
    assert suites() == ["tiny", "small", "paper", "dense", "stress", "large"]
    assert len(PATHS) == 120
    assert sum(path.stat().st_size for path in ROOT.rglob("*")) < 15e6


def test_tiny_is_solved_twice_and_small_by_bnb():
    for suite, provers in (("tiny", {"bnb", "scip"}), ("small", {"bnb"})):
        for path in (path for path in PATHS.values() if path.parent.name == suite):
            assert provers <= {*read_record(path).bound_by.split(", ")}, path.name
