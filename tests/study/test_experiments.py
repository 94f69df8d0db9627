import csv

import numpy as np
import pytest

from aircran import generate, solve
from aircran.experiments import architectures

SIZES = ["--rrhs", 2, "--antennas", 2, "--draws", 3, "--kicks", 100, "--jobs", 1]


def read(path):
    with path.open() as file:
        return [*csv.DictReader(file)]


def test_a_sweep_reports_means_over_common_draws(cli, tmp_path):
    assert (
        cli("figures", "--sweep", "devices", "--values", "2,4", *SIZES, "--out", tmp_path).code == 0
    )
    points = {(row["curve"], row["devices"]): row for row in read(tmp_path / "devices.csv")}
    direct = [solve(generate(seed=s, devices=4, rrhs=2, antennas=2), "paper").mse for s in range(3)]
    row = points["Algorithm 1", "4"]
    assert float(row["mean"]) == pytest.approx(np.mean(direct))
    assert min(direct) * 0.999 <= float(row["low"]) < float(row["mean"]) < float(row["high"])
    ladder = ("certified bound", "our best design", "Algorithm 1")
    assert (np.diff([float(points[curve, "4"]["mean"]) for curve in ladder]) >= 0).all()
    assert len(read(tmp_path / "devices-draws.csv")) == 5 * 2 * 3
    assert (tmp_path / "devices.pdf").read_bytes().startswith(b"%PDF")


def test_both_architectures_have_the_same_devices_and_as_many_antennas():
    experiment = architectures()
    central, spread = (generate(**experiment.parameters(c, 4)) for c in experiment.curves[:2])
    assert (central.antennas.tolist(), spread.antennas.tolist()) == ([24], [1] * 24)
    assert central.meta["positions"]["rrhs"] == [[0, 0]]
    assert central.meta["positions"]["devices"] == spread.meta["positions"]["devices"]


@pytest.mark.parametrize(
    "words",
    [
        ["--sweep", "colour", "--values", "1"],
        ["--sweep", "devices"],
        ["--values", "0.5"],
        ["--draws", "1"],
    ],
)
def test_bad_requests_exit_2(cli, tmp_path, words):
    assert cli("figures", *words, "--out", tmp_path).code == 2
