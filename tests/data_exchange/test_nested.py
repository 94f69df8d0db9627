"""Structs, cells, sparse matrices and objects, in MATLAB's and Octave's files."""

import gzip
import shlex
import struct
import zlib
from pathlib import Path

import h5py
import numpy as np
import pytest
from data_exchange.dialects import NESTING, imported, v5_array, v5_element, write_v5, write_v73
from scipy import sparse

from aircran import InputError, load
from aircran.io.readers import mat5_bytes, open_variables
from aircran.io.variables.lookup import find

RNG = np.random.default_rng(1)
H = 1e-6 * (RNG.standard_normal((4, 3)) + 1j * RNG.standard_normal((4, 3)))
POSITIONS = np.array([[12.0, 70], [33, 41], [95, 8]])
OCTAVE = Path(__file__).parent / "octave"

every_format = pytest.mark.parametrize("write", NESTING.values(), ids=NESTING)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "h.mat"


@pytest.mark.parametrize("name", ["text.mat", "hdf5.mat.gz", "v7.mat"])
def test_what_octave_itself_saved_has_the_values_of_its_script(path, name):
    data = (OCTAVE / name).read_bytes()
    path.write_bytes(gzip.decompress(data) if name.endswith(".gz") else data)
    h = np.array([[1, 4], [2, 5], [3, 6]]) / 4 + 1j * np.array([[7, 10], [8, 11], [9, 12]])
    expected = {
        "H": h,
        "T": np.dstack([h, 2 * h]),
        "S": [[1, 0], [0, 2j], [3, 0]],
        "whole": [[1, 2, 3], [4, 5, 6]],
        "counting": [[1, 2, 3]],
        "diagonal": [[2j, 0], [0, 2j]],
        "C{2}": 3 * h,
        "C{:,1}": [h, 3 * h],
        "C{2,2}{1}": 4 * h,
        "sim.uplink.H": h,
        "users{9:end}": [9 * h[:, :1], 10 * h[:, :1]],
        "array(2).h": 2 * h,
    }
    with open_variables(path) as root:
        for variable, values in expected.items():
            assert np.array_equal(find(root, variable).read(), values), variable
        assert root.fields["note"]().read_text() == "two lines\n# name: H"


@every_format
def test_deepmimo_imports_in_one_command(cli, path, write):
    gains = 1e-6 * np.exp(1j * RNG.random((2, 5, 1, 4, 3)))  # station, user, 1, antenna, carrier
    stations = [{"user": [{"channel": h, "loc": np.ones(3)} for h in users]} for users in gains]
    write(path, DeepMIMO_dataset=stations)
    options = ["--axes", "rrh,device,0,antenna,2", "--devices", "1:4", "--out", path.parent]
    result = cli("import", path, "--variable", "DeepMIMO_dataset{:}.user{k}.channel", *options)
    instance = load(path.with_suffix(".json"))
    assert np.array_equal(instance.channel, np.hstack(gains[:, 1:4, 0, :, 2]).T)
    assert instance.antennas.tolist() == [4, 4]
    assert "2 RRHs x 5 devices x index 0 of 1 x 4 antennas x index 2 of 3" in result.out


@every_format
@pytest.mark.parametrize(
    ("variables", "channel"),
    [
        ({"sim": {"up": {"H": H}}}, H),
        ({"user": [{"h": column[:, None]} for column in H.T]}, H),
        ({"h": H[:, :1]}, H[:, :1]),
    ],
)
def test_positions_are_not_taken_for_a_channel_beside_them(cli, path, write, variables, channel):
    write(path, pos=POSITIONS, **variables)
    result = cli("import", path, "--axes", "antenna,device", "--rrhs", 1, "--snr-db", 10)
    assert (result.code, "several variables" in result.err) == (2, True)
    assert cli(*shlex.split(result.err.splitlines()[-1])[1:-1], path.parent).code == 0
    assert np.array_equal(load(path.with_suffix(".json")).channel, channel)


@every_format
@pytest.mark.parametrize(
    ("variable", "words"),
    [
        ("sim", r"sim is a struct.*sim\.H \(4x3"),
        ("sim.h", r"has no \.h.*sim\.H \(4x3"),
        ("C", r"a 1x2 cell.*C\{1\} \(4x3, complex\), C\{2\} \(2x3"),
        ("C{0}", "count from 1"),
        ("C{3}", "count from 1"),
        ("C{:}", r"C\{1\} \(4x3, complex\) and C\{2\} \(2x3, complex\) differ"),
        ("sim.H(2)", "--axes"),
        ("sim.note", "is text"),
        ("C{1", "is not a name"),
    ],
)
def test_a_name_that_leads_to_no_array_shows_what_is_there(path, write, variable, words):
    write(path, sim={"H": H, "note": "x"}, C=[H, H[:2]])
    with pytest.raises(InputError, match=words):
        imported(path, "sample,antenna,device", variable=variable)


def test_a_stack_is_complex_although_its_first_entry_is_real(path):
    write_v5(path, C=[np.zeros((4, 1)), H[:, 1:2]])
    assert np.array_equal(imported(path, "device,antenna,0"), H[:, :2] * [0, 1])


def add_object(path, matlab_class):
    """As the first variable, and as MATLAB stores it: with no shape, and its contents elsewhere."""
    if h5py.is_hdf5(path):
        with h5py.File(path, "r+") as file:
            file["thing"] = np.ones((1, 6), "u4")
            file["thing"].attrs.update(MATLAB_class=np.bytes_(matlab_class), MATLAB_object_decode=3)
        return
    labels = [v5_element(1, text.encode()) for text in ("thing", "MCOS", matlab_class)]
    handle = v5_array(13, (6, 1), b"", v5_element(6, bytes(24)))
    thing = v5_element(14, v5_element(6, struct.pack("<II", 17, 0)), *labels, handle)
    data = path.read_bytes()
    path.write_bytes(
        data[:128] + thing + data[128:] + v5_array(9, (1, 8), b"", v5_element(2, bytes(8)))
    )


@pytest.mark.parametrize("write", [write_v5, write_v73])
def test_objects_are_listed_and_one_that_could_hold_the_channel_is_not_passed_over(path, write):
    write(path, H=H)
    add_object(path, "string")
    assert np.array_equal(imported(path), H)
    write(path, H=H)
    add_object(path, "table")
    with pytest.raises(InputError, match=r"was not read.*thing \(a MATLAB table\)"):
        imported(path)
    assert np.array_equal(imported(path, variable="H"), H)


def test_the_listing_puts_channels_first_and_says_where_it_stops(path):
    others = {f"a{i}": np.eye(2) for i in range(33)} | {"b": 1.0, "log": ["x"] * 100}
    write_v5(path, **others, W=H, h_up=H)
    listing = r"variables: h_up \(4x3, complex\), W .* 71 more, of which 6 could .* part of log was"
    with pytest.raises(InputError, match=listing):
        imported(path)


@every_format
def test_a_huge_sparse_matrix_is_refused_but_a_part_of_it_can_be_chosen(path, write):
    write(path, s={"H": sparse.csc_array(([2e-6j], ([5], [3])), shape=(2000, 40_000))})
    with pytest.raises(InputError, match="80,000,000 values, past the limit"):
        imported(path, devices="0,39999")
    assert np.argwhere(imported(path, devices="2:4")).tolist() == [[5, 1]]


def test_the_limit_counts_a_stack_whole_before_any_of_it_is_read(path):
    write_v5(path, C=[sparse.csc_array((2000, 1000))] * 20)
    with pytest.raises(InputError, match="40,000,000 values, past the limit"):
        imported(path, "sample,antenna,device")


def test_a_compressed_cell_is_unpacked_only_up_to_the_limit(path, monkeypatch):
    monkeypatch.setattr(mat5_bytes, "MAX_UNPACKED", 50_000)
    write_v5(path, C=[H, np.zeros((100, 100)), H], G=2 * H)
    assert np.array_equal(imported(path, variable="C{1}"), H)
    with pytest.raises(InputError, match=r"more than the limit.*-v7\.3"):
        imported(path, variable="C{3}")
    with pytest.raises(InputError, match=r"G \(4x3.*part of C was"):
        imported(path)


def test_a_cell_that_claims_billions_of_entries_is_called_damaged(path):
    write_v5(path)
    cell = zlib.compress(v5_array(1, (2**31 - 1, 1000), b"C"))
    path.write_bytes(path.read_bytes() + struct.pack("<II", 15, len(cell)) + cell)
    with pytest.raises(InputError, match="damaged"):
        imported(path)


@every_format
def test_depth_is_limited(path, write):
    nested = H
    for _ in range(40):
        nested = [nested]
    write(path, C=nested)
    with pytest.raises(InputError, match=r"32 levels|Only a part of C\{1\}"):
        imported(path)
    with pytest.raises(InputError, match="32 levels"):
        imported(path, variable="C" + "{1}" * 40)


def test_a_file_that_contains_itself_is_listed_in_part(path):
    write_v73(path, C=[H, H], H=H)
    with h5py.File(path, "r+") as file:
        file["C"][1, 0] = file["C"].ref
    with pytest.raises(InputError, match="Only a part of C"):
        imported(path)


@pytest.mark.parametrize("form", ["v7.3", "octave-hdf5"])
def test_an_hdf5_file_with_any_item_lost_or_replaced_is_read_or_refused(path, form):
    NESTING[form](path, s={"C": [sparse.csc_array(H)], "u": ({"n": "x"}, {"n": "y"})})
    whole, names, refused = path.read_bytes(), [], 0
    with h5py.File(path) as file:
        file.visit(names.append)
    substitutes = [None, -7, "text", np.full((2, 2), 2**40), h5py.SoftLink("/")]
    for place, name in enumerate(names):
        for substitute in (substitutes[place % 5], substitutes[(place + 2) % 5]):
            path.write_bytes(whole)
            with h5py.File(path, "r+") as file:
                del file[name]
                if substitute is not None:
                    file[name] = substitute
            try:
                imported(path, snr_db=0)
            except InputError:
                refused += 1
    assert refused
