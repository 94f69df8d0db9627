import base64
import gzip
import json
import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.io import savemat

from aircran import InputError, Solution, TracePoint, check, load, load_solution, save, solve
from aircran.io import reading
from aircran.io.native.array_forms import write_arrays
from aircran.io.native.documents import instance_document, solution_document
from aircran.io.writing import file_stem, replacing, write_json
from support import AWKWARD, small

INSTANCE = replace(AWKWARD["uneven"], name="café")
DOCUMENT = instance_document(INSTANCE)


@pytest.mark.parametrize("suffix", [".json", ".json.gz", ".mat", ".npz"])
@pytest.mark.parametrize("name", ["uneven", "one-of-each", "one-device", "one-antenna"])
def test_instances_and_solutions_round_trip(tmp_path, name, suffix):
    instance = replace(AWKWARD[name], name="naïve 名前 ")
    save(instance, tmp_path / f"i{suffix}")
    assert instance_document(load(tmp_path / f"i{suffix}")) == instance_document(instance)
    for method in ("auto", "sdr"):
        solution = solve(instance, method, iterations=2)
        save(solution, tmp_path / f"s{suffix}")
        again = load_solution(tmp_path / f"s{suffix}")
        assert solution_document(again) == solution_document(solution)


@pytest.mark.parametrize("suffix", [".json", ".json.gz", ".mat", ".npz"])
def test_a_certificate_of_many_megabytes_comes_back_whole(tmp_path, suffix):
    steps = base64.b64encode(bytes(range(255))).decode() * 30_000
    save(Solution("i", "m", "bound", certificate={"steps": steps}), tmp_path / f"s{suffix}")
    is_whole = load_solution(tmp_path / f"s{suffix}").certificate == {"steps": steps}
    assert is_whole  # compared apart, or pytest would try to show the difference


@pytest.mark.parametrize("suffix", [".json", ".mat", ".npz"])
def test_a_failure_keeps_its_message_and_traceback(tmp_path, suffix):
    texts = {"message": "KeyError: 3", "traceback": 'Traceback:\n  File "mine.py", line 2\n'}
    save(Solution("i", "m", "error", **texts), tmp_path / f"s{suffix}")
    assert texts.items() <= vars(load_solution(tmp_path / f"s{suffix}")).items()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_other_encodings_and_line_ends_give_the_same_instance(tmp_path, encoding):
    text = json.dumps(DOCUMENT | {"unknown": 1}, indent=1, ensure_ascii=False)
    (tmp_path / "i.json").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert instance_document(load(tmp_path / "i.json")) == DOCUMENT


def edited(**changes):
    return json.dumps(DOCUMENT | changes)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (edited(antennas=[2, 3]), ["channel is 4 x 3", "antennas"]),
        (edited(antennas=[1.5, 2.5]), ["antennas[0]", "whole"]),
        (edited(antennas=[10**9, 1]), ["2048"]),
        (edited(fronthaul_bps=[1e9]), ["fronthaul_bps has 1"]),
        (edited(fronthaul_bps=[1e9, 5e7]), ["fronthaul_bps[1]", "at least 60000000"]),
        (edited(noise_power_w=-92), ["noise_power_w", "dBm", "6.31e-13"]),
        (edited(noise_power_w=1e-300), ["SNR"]),
        (edited(noise_power_w="1"), ["noise_power_w must be a number"]),
        (edited(power_w=[1, 0, 1]), ["power_w[1]", "positive"]),
        (edited(power_w=[1, float("nan"), 1]), ["power_w[1]", "NaN"]),
        (edited(power_w=[1, None, 1]), ["power_w[1]", "null"]),
        (edited(power_w=[1, 10**400, 1]), ["power_w"]),
        (edited(channel={"real": [[1], [1, 2]], "imag": []}), ["channel.real", "equally long"]),
        (edited(channel=[[1]]), ["channel must have the form"]),
        (edited(channel=None), ["channel is missing"]),
        (edited(version=3), ["version is 3", "upgrade"]),
        (edited(targets=[1, 2, 3]), ["targets asks for", "set version to 2"]),
        (edited(fronthaul_bps=[None, 1e9]), ["unlimited fronthaul", "set version to 2"]),
        (edited(version=2, channel_error=[[1], [2]]), ["channel_error", "4 x 3"]),
        (edited(format="aircran-solution"), ["format"]),
        (edited(meta=json.loads('{"a":' * 99 + "1" + "}" * 99)), ["meta is nested"]),
        (edited()[:300], ["truncated"]),
        ("[" * 100_000, ["nested too deeply"]),
        ("[]", ["not a JSON object"]),
        ("", ["empty"]),
    ],
    ids=lambda value: value[0] if isinstance(value, list) else "",
)
def test_bad_input_gets_one_message_with_file_field_and_cure(cli, tmp_path, text, words):
    (tmp_path / "bad.json").write_text(text)
    result = cli("solve", tmp_path / "bad.json", "--method", "paper")
    assert (result.code, result.out, result.err.count("\n")) == (2, "", 1)
    assert all(word in result.err for word in ["bad.json", *words]), result.err


def test_a_file_past_the_size_limit_is_refused_even_when_packed(tmp_path, monkeypatch):
    monkeypatch.setattr(reading, "MAX_FILE_BYTES", 1000)
    (tmp_path / "bomb.json").write_bytes(gzip.compress(b" " * 10_000))
    with pytest.raises(InputError, match="larger than the limit"):
        load(tmp_path / "bomb.json")


def test_a_solution_as_matlab_writes_it_is_read(tmp_path):
    document = {"format": "aircran-solution", "version": 1, "lower_bound": [], "bits": 2.0}
    parts = {"real": 0.5, "imag": 0}
    (tmp_path / "s.json").write_text(json.dumps(document | {"transmit": parts, "receive": parts}))
    solution = load_solution(tmp_path / "s.json")
    assert (solution.design.bits.tolist(), solution.lower_bound) == ([2], None)


@pytest.mark.parametrize("suffix", [".json", ".mat", ".npz"])
@pytest.mark.parametrize(("devices", "antennas"), [(1, 1), (1, 3), (3, 1), (3, 3)])
def test_variants_round_trip_in_every_shape(tmp_path, suffix, devices, antennas):
    sizes = {"devices": devices, "rrhs": 1, "antennas": antennas}
    for instance in (
        small(0, **sizes, bits=math.inf, targets=0.5, alignment="exact", quantiser=[0.4]),
        small(0, **sizes, min_bits=0, channel_error_db=-9, quantiser="lloyd-max"),
    ):
        save(instance, tmp_path / f"i{suffix}")
        again = load(tmp_path / f"i{suffix}")
        assert (again.digest, again.meta) == (instance.digest, instance.meta)


@pytest.mark.parametrize(("devices", "antennas"), [(1, 1), (1, 3), (3, 1)])
def test_an_instance_as_matlab_writes_it_is_read(tmp_path, devices, antennas):
    def squeezed(value):  # jsonencode drops each axis of length 1, and writes Inf as null
        if isinstance(value, dict):
            return {key: squeezed(each) for key, each in value.items()}
        return np.squeeze(value).tolist()

    instance = small(0, devices, 1, antennas, math.inf, channel_error_db=-9)
    document = squeezed(instance_document(instance))
    assert (document["version"], document["fronthaul_bps"]) == (2, None)
    (tmp_path / "i.json").write_text(json.dumps(document))
    assert load(tmp_path / "i.json").digest == instance.digest


def test_a_workspace_needs_no_version_and_no_bits_without_a_quantiser(tmp_path):
    problem = {"bandwidth_hz": 1, "noise_power_w": 1, "power_w": [1, 1], "antennas": 1}
    problem |= {"fronthaul_bps": math.inf, "channel": [2, 2], "targets": "mean"}
    savemat(tmp_path / "i.mat", problem)
    design = {"transmit": [1, 1], "receive": 0.25, "quantiser": {"of": "my own"}}
    savemat(tmp_path / "s.mat", design)
    verdict = check(load(tmp_path / "i.mat"), load_solution(tmp_path / "s.mat"))
    assert (verdict.ok, verdict.mse) == (True, 1 / 16)


@pytest.mark.parametrize("suffix", [".json", ".npz"])
def test_a_misspelt_variant_is_not_ignored_in_silence(tmp_path, caplog, suffix):
    write = write_json if suffix == ".json" else write_arrays
    write(tmp_path / f"i{suffix}", DOCUMENT | {"Quantizer": "lloyd-max", "comment": "mine"})
    assert load(tmp_path / f"i{suffix}").digest == INSTANCE.digest
    (warning,) = caplog.messages
    assert "'Quantizer', which is ignored; did you mean quantiser?" in warning


def test_a_long_trace_keeps_its_ends(tmp_path):
    trace = tuple(TracePoint(i, i / 10, 1 / (i + 1)) for i in range(5000))
    save(replace(solve(INSTANCE, "paper"), trace=trace), tmp_path / "s.json")
    kept = load_solution(tmp_path / "s.json").trace
    assert (kept[0], kept[-1]) == (trace[0], trace[-1])
    assert len(kept) <= 200


def test_a_failed_write_leaves_the_old_file_and_no_litter(tmp_path):
    (tmp_path / "f").write_text("old")
    with pytest.raises(InputError, match="No space"), replacing(tmp_path / "f") as scratch:
        scratch.write_text("half")
        raise OSError(28, "No space left on device")
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("f", "old")]


def test_names_become_distinct_files_inside_their_folder():
    stems = [file_stem(name) for name in ("../x", "..", "/x", "a/b", "a_b", "-rf", "x" * 999)]
    assert len(set(stems)) == len(stems)
    assert not any("/" in stem or stem[0] in ".-" or len(stem) > 80 for stem in stems)


def test_a_fronthaul_of_whole_bits_is_not_rounded_down():
    for bandwidth in np.random.default_rng(0).uniform(1e5, 1e8, 200):
        fronthaul = 2 * bandwidth * np.array([7, 29])
        instance = replace(INSTANCE, bandwidth_hz=bandwidth, fronthaul_bps=fronthaul)
        assert instance.bit_budget.tolist() == [7, 29]
