"""Several files, and numbered groups and variables, as one array."""

import shlex
from pathlib import Path

import h5py
import numpy as np
import pytest
from data_exchange.dialects import imported
from scipy.io import savemat

from aircran import InputError, load
from aircran.channels import import_channels

RNG = np.random.default_rng(2)
H = 1e-6 * (RNG.standard_normal((4, 12)) + 1j * RNG.standard_normal((4, 12)))


@pytest.fixture(autouse=True)
def in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def as_suggested(cli, *words):
    """The channel that comes of running the command that the error suggests."""
    refusal = cli("import", *words)
    assert (refusal.code, cli(*shlex.split(refusal.err.splitlines()[-1])[1:]).code) == (2, 0)
    (path,) = Path("imported").iterdir()
    return load(path).channel


def test_files_are_stacked_in_natural_order(cli):
    for k, column in enumerate(H.T):
        np.save(f"dev{k}.npy", np.stack([column / 4, 3 * column / 4], axis=-1))
    files = sorted(Path().iterdir())
    result = cli("import", *files, "--axes", "device,antenna,sum", "--rrhs", 2, "--out", "o")
    assert load("o/dev.json").channel == pytest.approx(H, rel=1e-12, abs=0)
    assert "x the sum of 2, from 12 files: dev0.npy to dev11.npy" in result.out


def test_a_file_that_does_not_fit_is_named_unless_it_is_left_out():
    files = [f"ue{k}.csv" for k in range(3)]
    for name, column in zip(files, H.T, strict=False):
        np.savetxt(name, column, header="Gains", comments="")
    for text, words in (("1e-6\n", r"\(1x1, real\) differ in shape"), ("", "no numbers")):
        Path("ue2.csv").write_text(text)
        with pytest.raises(InputError, match=rf"^ue2\.csv: .*{words}"):
            imported(files, "device,antenna,0")
    result = import_channels(files, "device,antenna,0", devices="0:2", rrhs=1)
    assert np.array_equal(result.instances[0].channel, H[:, :2])
    assert result.warnings == ["line 1 was skipped as a heading (first in ue0.csv)"]


@pytest.mark.parametrize(
    "files", [{"h_im.csv": H.imag, "h_re.csv": H.real}, {"y.csv": H.real, "x.csv": H.imag}]
)
def test_parts_in_two_files_go_by_their_names_or_else_in_the_order_given(files):
    for name, part in files.items():
        np.savetxt(name, part)
    assert np.array_equal(imported([*files], "complex,antenna,device"), H)


def test_numbered_groups_are_stacked_and_the_suggestion_pairs_their_parts(cli):
    with h5py.File("h.h5", "w") as file:
        for k, column in enumerate(H.T, 1):
            file[f"2.4GHz/user_{k}/h_im"], file[f"2.4GHz/user_{k}/h_re"] = column.imag, column.real
    assert np.array_equal(as_suggested(cli, "h.h5"), H)


@pytest.mark.parametrize(
    "words", [["h.npz"], ["h.npz", "--variable", "Him"], ["h_im.npy", "h_re.npy"]], ids=str
)
def test_the_suggestion_pairs_variables_and_files(cli, words):
    np.savez("h.npz", Him=H.imag, Hre=H.real)
    np.save("h_im.npy", H.imag)
    np.save("h_re.npy", H.real)
    assert np.array_equal(as_suggested(cli, *words), H)


def test_each_star_is_an_axis_and_a_missing_entry_is_named():
    links = {f"h{n}_{k}": H[n, k] for n in range(4) for k in range(12)}
    savemat("h.mat", {"sim": links})
    assert np.array_equal(imported("h.mat", "antenna,device,0,0", variable="sim.h*_*"), H)
    del links["h2_10"]
    savemat("h.mat", {"sim": links})
    with pytest.raises(InputError, match=r"has no \.h2_10"):
        imported("h.mat", "antenna,device,0,0", variable="sim.h*_*")


def test_numbered_vectors_are_no_rival_to_a_matrix():
    np.savez("h.npz", H=H, x1=np.ones(3), x2=np.ones(3))
    assert np.array_equal(imported("h.npz"), H)
