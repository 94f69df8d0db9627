"""`aircran dataset`, and `aircran score` on a batch."""

import shutil
import subprocess
from dataclasses import replace

import h5py
import numpy as np
import pytest
import scipy.io

from aircran import Design, InputError, Limits, check, generate, save, solve
from aircran.cli.main import main
from aircran.datasets import load_dataset, make_dataset, score_batch
from aircran.io import stacking
from aircran.study import read_study

pytestmark = pytest.mark.usefixtures("warm_studies")

SIZE = {"devices": 3, "rrhs": 2, "antennas": 2}
FLAGS = ["--devices", "3", "--rrhs", "2", "--antennas", "2", "--method", "channel-inversion"]
VARIANTS = {
    "bits_per_antenna": [1.5, np.inf],
    "targets": [1, 2, 0.5],
    "alignment": "exact",
    "channel_error_db": -15,
    "min_bits": 0,
    "quantiser": [0.5, 0.12],
}
READERS = {"h5": h5py.File, "npz": np.load, "mat": scipy.io.loadmat}


def draws(count, first=0, **more):
    return [generate(seed=first + i, **SIZE, **more) for i in range(count)]


def designs(data):
    return {key: np.array(getattr(data, key)) for key in ("transmit", "receive", "bits")}


@pytest.fixture
def file(tmp_path):
    make_dataset(draws(12), tmp_path / "data.h5", "channel-inversion")
    return tmp_path / "data.h5"


@pytest.mark.parametrize("suffix", READERS)
def test_a_file_holds_its_instances_and_checked_labels(suffix, tmp_path, monkeypatch):
    monkeypatch.setattr(stacking, "BLOCK_BYTES", 400)  # so that there are several blocks
    instances, out = draws(5, **VARIANTS), tmp_path / f"data.{suffix}"
    instances[1] = replace(instances[1], name="Straße 1/2")
    make_dataset(instances, out, limits=Limits(iterations=2))
    assert np.array_equal(READERS[suffix](out)["channel"], [each.channel for each in instances])
    data = load_dataset(out)
    for i, (given, read) in enumerate(zip(instances, data.instances(), strict=True)):
        assert (read.name, read.digest) == (given.name, given.digest)
        verdict = check(given, Design(data.transmit[i], data.receive[i], data.bits[i]))
        assert verdict.ok
        assert verdict.mse == pytest.approx(data.mse[i], rel=1e-12)
    assert (np.angle(data.transmit[:, 0]) == 0).all()
    first = out.read_bytes()
    assert make_dataset(instances, out, limits=Limits(iterations=2), fresh=True, jobs=2).reused == 0
    assert out.read_bytes() == first


@pytest.mark.skipif(not shutil.which("octave"), reason="needs Octave")
def test_octave_opens_a_data_set_and_its_predictions_are_scored(tmp_path):
    make_dataset(draws(3), tmp_path / "data.mat", "channel-inversion")
    script = "load data.mat; save text transmit receive bits; printf('%.17g', imag(channel(2,4,3)))"
    done = subprocess.run(["octave", "-q", "--eval", script], cwd=tmp_path, capture_output=True)
    assert float(done.stdout) == draws(3)[1].channel[3, 2].imag
    assert score_batch(tmp_path / "text", tmp_path / "data.mat").excess == pytest.approx(
        0, abs=1e-9
    )


def test_a_sample_depends_on_its_seed_alone_and_is_not_labelled_twice(tmp_path, capsys):
    out = str(tmp_path / "data.npz")
    assert main(["dataset", *FLAGS, "--count", "12", "--out", out]) == 0
    whole = load_dataset(out)
    assert [*whole.name] == [each.name for each in draws(12)]
    assert main(["dataset", *FLAGS, "--count", "3", "--seed", "10", "--out", out]) == 0
    assert "3 runs (2 reused)" in capsys.readouterr().out
    assert np.array_equal(load_dataset(out).receive[:2], whole[10:].receive)


def test_a_provers_labels_say_whether_their_bounds_were_verified(file, tmp_path):
    given = designs(load_dataset(file)[:2])
    for method, verified in (("sdr", True), ("bnb", False)):
        make_dataset(draws(2), tmp_path / "data.h5", method, Limits(iterations=3))
        data = load_dataset(tmp_path / "data.h5")
        assert [*data.verified] == [verified] * 2
        assert data.lower_bound[1] == solve(draws(2)[1], method, iterations=3).lower_bound
        word = "verified" if verified else "claimed"
        assert f"gap to {word} bound" in str(score_batch(given, data))
        for source, worth in ((tmp_path / "data.h5", word), (data, "claimed")):
            score_batch(given, source, tmp_path / f"{method}-{worth}")
            runs = read_study(tmp_path / f"{method}-{worth}").runs
            assert {run.solution.bound for run in runs} == {worth, "none"}


def test_failed_labels_are_nan_and_are_tried_again(lab, capsys):
    (lab.folder / "odd.py").write_text(
        "from m import HERE, quiet\n"
        "def odd(instance, limits):\n"
        "    assert instance.meta['seed'] % 2 or (HERE / 'mended').exists(), 'even'\n"
        "    return quiet(instance, limits)\n"
    )
    out = lab.folder / "data.h5"
    words = ["dataset", *FLAGS, "--method", f"{lab.folder}/odd.py:odd", "--out", str(out)]
    assert main([*words, "--count", "1"]) == 1
    assert not out.exists()
    assert main([*words, "--count", "8"]) == 1
    assert "4 in all" in capsys.readouterr().out
    assert [*np.isnan(load_dataset(out).mse)] == [True, False] * 4
    (lab.folder / "mended").touch()
    assert main([*words, "--count", "8"]) == 0


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("small --out d.h5", "differ in"),
        ("--count 2 --out d.csv", "ends in .h5"),
        ("--out d.h5", "give --count"),
        ("tiny --devices 3 --out d.h5", "--devices is for samples that are drawn"),
        ("--count 400000 --out d.mat", "at most 372,"),
    ],
)
def test_bad_requests_get_one_error(words, cause, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(["dataset", *words.split()]) == 2
    assert cause in capsys.readouterr().err
    assert not [path for path in tmp_path.iterdir() if path.is_file()]


def test_a_folder_is_taken_in_the_order_of_its_numbers(tmp_path):
    for each in draws(12):
        save(each, tmp_path / f"in/{each.name}.json")
    make_dataset(tmp_path / "in", tmp_path / "data.h5", "channel-inversion")
    assert [*load_dataset(tmp_path / "data.h5").name] == [each.name for each in draws(12)]


def test_a_batch_is_scored_in_a_few_lines_and_joins_a_study(file, tmp_path, capsys):
    data = load_dataset(file)
    given = designs(data)
    given["receive"][:2] *= 0.5
    given["transmit"][2:7] = 2 * np.exp(1j * np.angle(given["transmit"][2:7]))
    given["bits"][6:8, 0] += 1
    single = {k: v.astype(np.float32 if k == "bits" else np.complex64) for k, v in given.items()}
    np.savez(tmp_path / "net.npz", **single)
    score = score_batch(tmp_path / "net.npz", file)
    assert [*np.flatnonzero(np.isnan(score.mse))] == [*range(2, 8)]
    halved = check(data.instance(1), Design(*(each[1] for each in given.values()))).mse
    assert score.excess[1] == pytest.approx(halved / data.mse[1] - 1, rel=1e-5)
    assert score.excess[8:] == pytest.approx(0, abs=1e-5)

    study = str(tmp_path / "study")
    assert main(["score", str(tmp_path / "net.npz"), "--instances", str(file), "--out", study]) == 1
    lines = capsys.readouterr().out.splitlines()
    assert len(lines) < 12
    assert lines[0].split() == ["feasible", "6", "of", "12"]
    assert "5 in all" in lines[6]
    assert lines[7].startswith("sample 6: RRH 0 spends 9 bits")
    assert main(["run", str(file), "--methods", "paper", "--out", study]) == 0
    methods = [run.solution.method for run in read_study(study).runs]
    assert sorted(methods) == ["labels"] * 12 + ["net"] * 12 + ["paper"] * 12


def test_a_batch_that_is_wrong_as_a_whole_gets_one_error(file, tmp_path):
    data = load_dataset(file)
    make_dataset(draws(12, first=100), tmp_path / "other.h5", "channel-inversion")
    other, good = load_dataset(tmp_path / "other.h5"), designs(data)
    for change, cause in (
        ({"transmit": data.transmit.T}, "transpose it"),
        ({"receive": data.receive[:5]}, "receive is 5x4, but this data set needs 12x4"),
        ({"receive": np.where(np.eye(12, 4, -9), np.nan, data.receive)}, "3 of 12 .* sample 9"),
        ({"bits": data.bits + 0.25}, "whole numbers"),
        ({"bits": None}, "bits is missing"),
        ({"receive": data.receive.conj()}, "do not fit these channels"),
        (designs(other), "another data set"),
        ({"id": other.id}, "another data set"),
    ):
        with pytest.raises(InputError, match=cause):
            score_batch(good | change, data, tmp_path / "study")
    assert not (tmp_path / "study").exists()
    assert score_batch(designs(other) | {"id": data.id}, data).excess.min() > 0


def test_a_false_bound_in_a_data_set_is_reported_and_unused(file):
    data = load_dataset(file)
    bounds = data.mse * np.where(np.arange(12) == 4, 1.1, 0.5)
    score = score_batch(designs(data), replace(data, lower_bound=bounds))
    assert np.nanmax(score.gap) == pytest.approx(np.nanmin(score.gap)) == pytest.approx(0.5)
    assert "1 false bound" in score.problems[0]


def test_commands_sum_up_many_files(cli, tmp_path):
    drawn, solved = tmp_path / "drawn", tmp_path / "solved"
    cli("generate", *FLAGS[:6], "--count", 12, "--out", drawn)
    mean = np.mean([solve(each, "channel-inversion").mse for each in draws(12)])
    for words in (
        ("solve", *drawn.iterdir(), *FLAGS[6:], "--out", solved),
        ("score", solved, "--instances", drawn, "--out", tmp_path / "study"),
    ):
        counts, mse, _ = cli(*words).out.splitlines()
        assert counts == "channel-inversion, 12 solutions: 12 feasible"
        assert f"{mean:.6g}" in mse
