from dataclasses import replace

import pytest

from aircran import Limits, solve
from aircran.report import write_report
from aircran.study import run_study, score_solutions
from support import HOSTILE, small


@pytest.fixture(scope="session")
def reported(tmp_path_factory):
    """A study with hostile names, and its report."""
    folder = tmp_path_factory.mktemp("study")
    instances = [
        replace(small(2, devices=4, bits=2), name=HOSTILE),
        "small-k5-r2-m4-c2",
        "tiny-k2-r2-m2-c3-1",
    ]
    run_study(instances, ["paper", "paper-highs", "bnb", "auto"], folder, Limits(60))
    score_solutions([solve(instances[0], "equal-bits")], folder, method=HOSTILE)
    return folder, write_report(folder)
