import csv
import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy.io import loadmat, savemat

from aircran import Answer, Design, UnavailableError, generate, load, save, solve
from aircran.experiments import architectures, demo, drawing, run_experiment, sweep
from aircran.plotting.sweep import draw_sweep
from aircran.study import read_study, run_study

pytestmark = pytest.mark.usefixtures("warm_studies")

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


def test_any_method_and_a_folder_from_matlab_share_a_figure(cli, tmp_path):
    (tmp_path / "m.py").write_text(
        "from aircran import Design\n"
        "def f(instance, limits, gain=0):\n"
        "    return Design([0] * instance.device_count, [gain] * 4, [1] * 4)"
    )
    words = ["figures", "--sweep", "devices", "--values", "2,3", *SIZES, "--out", tmp_path]
    exported = cli(*words, "--export", tmp_path / "matlab").out.split()
    for path in map(Path, exported):  # as MATLAB would: the solution goes beside the instance
        given = loadmat(path)
        silent = {"transmit": 0 * given["power_w"], "receive": np.zeros(4), "bits": np.ones(4)}
        savemat(path.with_suffix(".solution.mat"), silent | {"instance": given["name"]})
    words += ["--methods", f"Loud={tmp_path}/m.py:f[gain=1e5]"]
    words += ["--solutions", f"Silent={tmp_path}/matlab"]
    assert cli(*words, "--bound").code == 0
    rows = read(tmp_path / "devices-draws.csv")
    assert {(row["curve"], row["kind"], row["rrhs"]) for row in rows} == {
        ("Loud", "design", "2"),
        ("Silent", "design", "2"),
        ("certified bound", "bound", "2"),
    }
    noise = 4 * 1e10 * generate().noise_power_w * (1 + 3 / 4)  # thermal, and one bit's
    for row in (row for row in rows if row["kind"] == "design"):
        expected = int(row["devices"]) + noise * (row["curve"] == "Loud")
        assert float(row["mse"]) == pytest.approx(expected)
    other = cli(*words, "--power-dbm", 10)
    assert (other.code, "no solution to 6 of the 6 instances" in other.err) == (2, True)


@pytest.mark.parametrize(("bound", "words"), [(0.1, "gave no design"), (2.5, "above a design")])
def test_a_curve_mixes_in_no_bound_and_lies_over_no_false_one(tmp_path, bound, words):
    def silent(instance, limits):
        return Design([0] * 2, [0] * 4, [1] * 4)

    def patchy(instance, limits):
        designs = instance.meta["seed"] == 0 and bound < 2
        return silent(instance, limits) if designs else Answer(lower_bound=bound)

    experiment = sweep(values=[2], devices=2, rrhs=2, antennas=2).comparing([silent, patchy])
    with pytest.raises(UnavailableError, match=f"patchy failed on .*{words}"):
        run_experiment(experiment, tmp_path, draws=2)


def test_a_bound_without_a_certificate_is_drawn_as_claimed(tmp_path, monkeypatch):
    def guess(instance, limits):
        return Answer(lower_bound=1e-9)

    def noting(title, values, series, *rest):
        labels.extend(each.label for each in series)
        return draw_sweep(title, values, series, *rest)

    labels = []
    monkeypatch.setattr(drawing, "draw_sweep", noting)
    experiment = sweep(values=[2], devices=2, rrhs=1, antennas=2).comparing([guess]).with_bound()
    run_experiment(experiment, tmp_path, draws=2)
    assert labels == ["guess (claimed bound)", "certified bound"]


def test_letting_antennas_be_off_has_a_curve_and_a_bound_under_the_papers(tmp_path):
    experiment = sweep(values=[1, math.inf], devices=2, rrhs=1, antennas=4)
    mean = {
        (e.curve, e.value): e.mean for e in run_experiment(experiment, tmp_path, draws=2, kicks=50)
    }
    design, bound = (f"{c}, antennas may be off" for c in ("our best design", "certified bound"))
    assert 0 < mean[bound, 1] <= mean[design, 1] < 0.9 * mean["our best design", 1]
    assert mean[design, math.inf] == pytest.approx(mean["our best design", math.inf], rel=1e-3)


def test_a_sweep_of_variants_is_stored_exported_and_resumed(cli, tmp_path):
    words = ["figures", "--sweep", "channel-error-db", "--values", "-20,0", *SIZES, "--snr-db", 10]
    words += ["--devices", 3, "--bits-per-antenna", "inf", "--targets", "mean", "--out", tmp_path]
    assert cli(*words, "--methods", "paper").code == 0
    small, large = (float(row["mean"]) for row in read(tmp_path / "channel_error_db.csv"))
    assert small < large < 3 / 9  # what silence costs
    folder = tmp_path / "channel_error_db-study"
    stored = read_study(folder).instances
    paths = cli("export", folder, "--format", "mat", "--out", tmp_path / "mat").out.split()
    drawn = {generate(seed=i.meta["seed"], **i.meta["scenario"]).digest for i in stored.values()}
    assert {load(path).digest for path in paths} == drawn
    assert len(drawn) == 6
    instance = stored["base-0-s0"]
    assert run_study([instance], ["paper"], tmp_path / "other").reused == 0
    assert run_study([instance], ["paper"], tmp_path / "other").reused == 1
    assert run_study([replace(instance, targets=1)], ["paper"], tmp_path / "other").reused == 0


def test_a_suite_is_exported_and_a_folder_scored(cli, tmp_path):
    paths = cli("export", "tiny", "--format", "mat", "--out", tmp_path).out.split()
    assert [load(path).digest for path in paths] == [load(Path(p).stem).digest for p in paths]
    assert len(paths) == 16
    unnamed = replace(solve(load(paths[0]), "paper"), instance="", instance_hash=None)
    save(unnamed, Path(paths[0]).with_suffix(".solution.mat"))
    assert cli("score", tmp_path, "--method", "theirs", "--out", tmp_path / "study").code == 0
    assert [run.solution.mse for run in read_study(tmp_path / "study").runs] == [unnamed.mse]
    save(generate(devices=2), paths[1])
    assert "different instance" in cli("export", "tiny", "--format", "mat", "--out", tmp_path).err


def test_the_demo_prints_the_gap_table_from_any_folder(cli, tmp_path, monkeypatch):
    first = demo.PARTS[0]
    monkeypatch.setattr(demo, "PARTS", [first._replace(instances=first.instances[:1])])
    monkeypatch.chdir(tmp_path)
    result = cli("demo", "--jobs", 1)
    assert (result.code, first.instances[0] in result.out) == (0, True)
    assert (tmp_path / "results/demo/report.html").exists()


def test_both_architectures_have_the_same_devices_and_as_many_antennas():
    experiment = architectures()
    central, spread = (generate(**experiment.parameters(c, 4)) for c in experiment.curves[:2])
    assert (central.antennas.tolist(), spread.antennas.tolist()) == ([24], [1] * 24)
    chosen = experiment.comparing(["Ours=search"]).with_bound(seconds=2).curves
    assert [(c.label, c.variant, c.time_limit) for c in chosen] == [
        ("massive MIMO, Ours", "central", None),
        ("Cloud-RAN, Ours", "spread", None),
        ("massive MIMO, certified bound", "central", 2),
        ("Cloud-RAN, certified bound", "spread", 2),
    ]
    assert central.meta["positions"]["rrhs"] == [[0, 0]]
    assert central.meta["positions"]["devices"] == spread.meta["positions"]["devices"]


@pytest.mark.parametrize(
    "words",
    [
        ["--sweep", "colour", "--values", "1"],
        ["--sweep", "devices"],
        ["--values", "0.5"],
        ["--sweep", "alignment", "--values", "1"],
        ["--sweep", "power", "--values", "1", "--snr-db", "10"],
        ["--only", "architectures", "--snr-db", "10"],
        ["--draws", "1"],
        ["--methods", "paper[colour=1]"],
        ["--methods", "A=paper", "--solutions", "A=."],
        ["--solutions", "Mine=nowhere"],
        ["--bound-seconds", "0"],
    ],
)
def test_bad_requests_exit_2(cli, tmp_path, words):
    assert cli("figures", *words, "--out", tmp_path).code == 2
