import gzip
import pickle
import shlex
import subprocess
import sys
import zipfile

import h5py
import numpy as np
import pytest
from data_exchange.dialects import NESTING, write_hdf5, write_netcdf, write_netcdf4, write_v73
from scipy.io import savemat

from aircran import InputError, from_channel, load, load_solution, solve
from aircran.channels import import_channels

RNG = np.random.default_rng(0)
H = 1e-6 * (RNG.standard_normal((6, 4, 3)) + 1j * RNG.standard_normal((6, 4, 3)))
PARTS = np.stack([H.real, H.imag], axis=-1)
AXES = "antenna,device,sample"


def channels(path, axes=AXES, **options):
    instances = import_channels(path, axes, **({"rrhs": 2} | options)).instances
    return np.stack([each.channel for each in instances], axis=-1)


WRITERS = {
    "v5.mat": lambda path: savemat(path, {"H": H, "snr": 3.0, "note": "x"}, do_compression=True),
    "v73.mat": lambda path: write_v73(path, H=H, note="x"),
    "plain.npy": lambda path: np.save(path, np.asfortranarray(H)),
    "parts.npy": lambda path: np.save(path, PARTS),
    "packed.npz": lambda path: np.savez_compressed(path, H=H),
    "nested.h5": lambda path: write_hdf5(path, H),
    "classic.nc": lambda path: write_netcdf(path, PARTS),
    "octave.mat": lambda path: NESTING["octave-text"](path, H=H),
    "octave.h5": lambda path: NESTING["octave-hdf5"](path, H=H),
}


@pytest.mark.parametrize("name", WRITERS)
def test_every_format_gives_the_same_channels(tmp_path, name):
    WRITERS[name](tmp_path / name)
    assert np.array_equal(channels(tmp_path / name), H)
    chosen = channels(tmp_path / name, devices="3,1", samples="1:3")
    assert np.array_equal(chosen, H[:, [3, 1], 1:])


@pytest.mark.parametrize("name", WRITERS)
def test_a_truncated_file_is_one_clear_error(cli, tmp_path, name):
    WRITERS[name](tmp_path / name)
    data = (tmp_path / name).read_bytes()
    for length in (0, 30, len(data) // 2):
        (tmp_path / name).write_bytes(data[:length])
        result = cli("import", tmp_path / name, "--axes", AXES, "--rrhs", 2, "--out", tmp_path)
        assert (result.code, name in result.err) == (2, True)


def test_axes_are_picked_merged_and_grouped(tmp_path):
    layout = H.reshape(2, 3, 4, 3).transpose(3, 2, 0, 1)  # sample, device, rrh, antenna
    np.save(tmp_path / "h.npy", np.stack([0 * layout, layout], axis=2))
    imported = import_channels(tmp_path / "h.npy", "sample,device,1,rrh,antenna")
    assert np.array_equal(imported.instances[2].channel, H[:, :, 2])
    assert imported.instances[2].antennas.tolist() == [3, 3]
    merged = channels(tmp_path / "h.npy", "sample,device,sample,rrh,antenna", samples=[5, 3])
    assert np.array_equal(merged, H[:, :, [2, 1]])


def test_it_never_guesses_and_shows_a_command_that_works(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    savemat("my channels.mat", {"re": H.real, "im": H.imag})
    for words in ([], ["--variable", "re"], ["--variable", "re", "--axes", "antenna,device"]):
        result = cli("import", "my channels.mat", *words)
        assert (result.code, "re (6x4x3, real)" in result.err) == (2, True)
        assert cli(*shlex.split(result.err.splitlines()[-1])[1:]).code == 0
    assert np.array_equal(channels("my channels.mat", variable="re", imaginary="im"), H)


def test_an_axis_is_summed_with_its_parts_and_its_holes(tmp_path):
    holed = PARTS.copy()
    holed[0, 3, 1] = np.nan
    np.save(tmp_path / "h.npy", holed)
    summed = channels(tmp_path / "h.npy", "antenna,device,sum,complex", drop_nan="devices")
    assert summed[..., 0] == pytest.approx(H[:, :3].sum(axis=2), rel=1e-12, abs=0)


@pytest.mark.parametrize(
    "dtype",
    [[("real", "f8"), ("imaginary", "f8")], [("h_Re", "f8"), ("h_Im", "f8")], ("f8", (2,))],
)
def test_hdf5_types_of_two_parts_are_complex_even_while_the_file_is_open(tmp_path, dtype):
    with h5py.File(tmp_path / "h.h5", "w") as file:
        dataset = file.create_dataset("H", H.shape, np.dtype(dtype))
        dataset[...] = PARTS if dataset.dtype.shape else PARTS.view(dtype)[..., 0]
        assert np.array_equal(channels(tmp_path / "h.h5", devices="1:3"), H[:, 1:3])


def test_other_records_are_named(tmp_path):
    np.save(tmp_path / "h.npy", PARTS.view([("size", "f8"), ("angle", "f8")]))
    with pytest.raises(InputError, match=r"records of size, angle.*from_channel"):
        channels(tmp_path / "h.npy")


def test_parts_in_alternate_columns(tmp_path):
    np.savetxt(tmp_path / "h.csv", PARTS[:, :, 0].reshape(6, 8), delimiter=",")
    chosen = channels(tmp_path / "h.csv", "antenna,device,complex", devices="3,1")
    assert np.array_equal(chosen, H[:, [3, 1], :1])


def test_parts_that_were_read_as_devices_are_warned_of(tmp_path):
    np.save(tmp_path / "h.npy", (PARTS[:, :, 0] * [1, 1j]).reshape(6, 8))
    imported = import_channels(tmp_path / "h.npy", "antenna,device", rrhs=1)
    assert "each value is real or imaginary" in imported.warnings[0]


def test_files_come_in_sample_order_with_the_snr_printed(cli, tmp_path):
    np.save(tmp_path / "h.npy", np.tile(H, 4) * np.arange(1, 13))
    result = cli(
        "import", tmp_path / "h.npy", "--axes", AXES, "--antennas", "1,5", "--out", tmp_path / "o"
    )
    instances = [load(path) for path in sorted((tmp_path / "o").iterdir())]
    assert [each.meta["sample"] for each in instances] == [*range(12)]
    assert f"to {10 * np.log10(max(each.snr.max() for each in instances)):.1f} dB" in result.out


def test_uncalibrated_data_is_warned_of_or_scaled(tmp_path):
    np.save(tmp_path / "h.npy", 1e6 * H)

    def imported(**options):
        return import_channels(tmp_path / "h.npy", AXES, rrhs=1, **options)

    assert "implausible" in imported().warnings[0]
    assert np.mean([each.snr for each in imported(snr_db=10).instances]) == pytest.approx(10)
    assert imported(noise_normalised=True).instances[0].snr == pytest.approx(
        np.abs(1e6 * H[..., 0]) ** 2
    )


def test_nan_is_placed_or_dropped_and_dead_devices_are_named(tmp_path):
    holed = H.copy()
    holed[5, 2, 1], holed[:, 3] = np.nan, 0
    np.save(tmp_path / "h.npy", holed)
    with pytest.raises(InputError, match="sample 1, antenna 5, device 2"):
        channels(tmp_path / "h.npy")
    imported = import_channels(tmp_path / "h.npy", AXES, rrhs=1, drop_nan="devices")
    assert np.array_equal(imported.instances[1].channel, holed[:, [0, 1, 3], 1])
    assert "all-zero devices: 3" in imported.warnings[1]
    assert np.array_equal(channels(tmp_path / "h.npy", drop_nan="samples"), holed[..., [0, 2]])


def test_a_dead_antenna_is_named_and_dropped_with_its_share_of_the_fronthaul(tmp_path):
    holed = H[..., 0].copy()
    holed[[0, 3]] = np.nan
    np.save(tmp_path / "h.npy", holed)
    for drop in (None, "devices"):
        with pytest.raises(InputError, match=r"all of antenna 0 .* with --drop-nan antennas$"):
            channels(tmp_path / "h.npy", "antenna,device", drop_nan=drop)
    options = {"antennas": [1, 3, 2], "drop_nan": "antennas"}
    (kept,) = import_channels(tmp_path / "h.npy", "antenna,device", **options).instances
    assert kept.digest == from_channel(holed[[1, 2, 4, 5]], rrhs=2).digest
    options["fronthaul_bps"] = [1e8, 2e8, 3e8]
    (kept,) = import_channels(tmp_path / "h.npy", "antenna,device", **options).instances
    assert kept.fronthaul_bps.tolist() == [2e8, 3e8]


@pytest.mark.parametrize("write", [write_netcdf, write_netcdf4])
@pytest.mark.parametrize(
    ("dtype", "hole", "attributes"),
    [
        ("f8", 9.969209968386869e36, {}),
        ("f4", 9.969209968386869e36, {}),
        ("i2", -32767, {}),
        ("i4", -2147483647, {}),
        ("i2", -999, {"_FillValue": np.int16(-999)}),
        ("i2", -999, {"_FillValue": np.int16(-1), "missing_value": np.int16([-998, -999])}),
        ("f4", 1e20, {"missing_value": np.float64(1e20)}),
        ("i2", 101, {"valid_range": np.int16([-100, 100])}),
        ("f8", -5, {"valid_min": 0.0}),
    ],
)
def test_netcdf_packing_and_missing_values_are_undone(tmp_path, write, dtype, hole, attributes):
    packing = {"scale_factor": np.float64(0.5e-6), "add_offset": np.float64(1e-6)}
    write(tmp_path / "h.nc", np.array([[2, 4], [6, hole]], dtype), **attributes, **packing)
    kept = channels(tmp_path / "h.nc", "antenna,device", drop_nan="devices")
    assert kept.ravel() == pytest.approx([2e-6, 4e-6], rel=1e-12, abs=0)


def test_netcdf_conventions_do_not_swallow_data(tmp_path):
    write_hdf5(tmp_path / "plain.h5", np.int16([[-32767], [1]]), scale_factor=1e-9)
    write_netcdf(tmp_path / "bytes.nc", np.int8([[-127], [1]]), _Unsigned="true")
    assert channels(tmp_path / "plain.h5", "antenna,device")[0] == -32767 * 1e-9
    assert channels(tmp_path / "bytes.nc", "antenna,device", rrhs=1, noise_dbm=60)[0] == 129


def test_scaling_is_not_recommended_for_what_is_no_channel(cli, tmp_path):
    marked = H[..., 0].copy()
    marked[4, 1] = -9999
    for values, words in ((marked, "missing data"), (500 * RNG.random((6, 2)), "positions")):
        np.save(tmp_path / "h.npy", values)
        result = cli("import", tmp_path / "h.npy", "--axes", "antenna,device", "--rrhs", 1)
        assert (result.code, words in result.err, "--snr-db" in result.err) == (2, True, False)
    np.save(tmp_path / "h.npy", marked)
    hidden = import_channels(tmp_path / "h.npy", "antenna,device", rrhs=1, snr_db=10)
    assert "antenna 4, device 1" in hidden.warnings[0]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ({"h/data.pkl": "", "h/data/0": ""}, r"PyTorch.*numpy\.save.*torch\.load"),
        (pickle.dumps(0x1950A86A20F9469CFC6C, protocol=2), "PyTorch"),
        (b"CDF\x05" + bytes(60), "CDF-5.*nccopy"),
        (b"Octave-1-L" + bytes(60), "Octave's binary.*-v7"),
        ({"xl/workbook.xml": ""}, "spreadsheet.*CSV"),
        ({"h.csv": "1,2"}, "zip archive.*unpack"),
        (gzip.compress(b"\x93NUMPY"), "gunzip"),
        (b"%%MatrixMarket matrix coordinate real general\n2 2 1\n1 1 0.5\n", "mmread"),
        (b"! two ports\n# GHz S RI R 50\n2.4 0.1 0.2\n2.5 0.3 0.4\n", "Touchstone"),
        (b"\x81" + bytes(7) + H.tobytes(), "binary file of an unknown kind.*from_channel"),
        (H.astype("c8").tobytes(), "binary file of an unknown kind"),
        (b"version https://git-lfs.github.com/spec/v1\nsize 12\n", "git lfs pull"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_format_that_is_not_read_is_named_with_its_conversion(tmp_path, content, words):
    if isinstance(content, bytes):
        (tmp_path / "h.dat").write_bytes(content)
    else:
        with zipfile.ZipFile(tmp_path / "h.dat", "w") as archive:
            for member, text in content.items():
                archive.writestr(member, text)
    with pytest.raises(InputError, match=f"h.dat: is .*{words}"):
        channels(tmp_path / "h.dat")


@pytest.mark.parametrize(("name", "module"), [("v73.mat", "h5py"), ("classic.nc", "scipy.io")])
def test_a_broken_library_is_blamed_and_not_the_file(cli, tmp_path, monkeypatch, name, module):
    WRITERS[name](tmp_path / name)
    package = module.partition(".")[0]
    (tmp_path / f"{package}.py").write_text("raise ValueError('numpy.dtype size changed')")
    monkeypatch.syspath_prepend(tmp_path)
    for loaded in {module, package}:
        monkeypatch.delitem(sys.modules, loaded)
    result = cli("import", tmp_path / name)
    assert (result.code, "damaged" in result.err) == (1, False)
    assert f"needs {package}, which cannot be imported (ValueError: numpy.dtype" in result.err


def test_the_help_imports_no_reader_library():
    script = (
        "import sys, aircran.cli.main as cli; cli.build_parser();"
        "print(*{'h5py', 'scipy'} & sys.modules.keys())"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).split() == []


def test_pickles_are_never_loaded(tmp_path):
    class Trap:
        def __reduce__(self):
            return (tmp_path / "sprung").touch, ()

    trap = np.array([[Trap()] * 2] * 2)
    np.save(tmp_path / "h.npy", trap)
    np.savez(tmp_path / "h.npz", H=trap)
    (tmp_path / "h.dat").write_bytes(pickle.dumps(trap))
    for name in ("h.npy", "h.npz", "h.dat"):
        with pytest.raises(InputError, match="pickle"):
            channels(tmp_path / name, "antenna,device")
    assert not (tmp_path / "sprung").exists()


def test_a_huge_array_is_refused_unread_but_a_part_of_it_can_be_chosen(tmp_path):
    shape = (1000, 1000, 50_000)
    with zipfile.ZipFile(tmp_path / "h.npz", "w") as archive, archive.open("H.npy", "w") as file:
        header = {"descr": "<c16", "fortran_order": False, "shape": shape}
        np.lib.format.write_array_header_1_0(file, header)
    with h5py.File(tmp_path / "h.h5", "w") as file:
        file.create_dataset("H", shape, "c16", chunks=(100, 10, 10))
    for name in ("h.npz", "h.h5"):
        with pytest.raises(InputError, match="past the limit"):
            channels(tmp_path / name)
    assert channels(tmp_path / "h.h5", devices="0:2", samples="7").shape == (1000, 2, 1)


@pytest.mark.parametrize("write", NESTING.values(), ids=NESTING)
def test_a_solution_saved_by_matlab_or_octave_is_scored(cli, tmp_path, write):
    name = "tiny-k2-r2-m2-c3-1"
    solution = solve(load(name), "paper")
    fields = {key: np.array(value)[None] for key, value in vars(solution.design).items()}
    for file in ("solution.mat", "solution"):
        write(tmp_path / file, instance=name, settings={"rounds": 3.0}, **fields)
        assert load_solution(tmp_path / file).instance == name
        assert (
            f"{solution.mse:.6g}" in cli("score", tmp_path / file, "--out", tmp_path / "study").out
        )
    write(tmp_path / "workspace.mat", format="aircran-instance", instance=name, **fields)
    assert np.array_equal(load_solution(tmp_path / "workspace.mat").design.bits, fields["bits"][0])
    write(tmp_path / "cell.mat", instance=[name], **fields)
    with pytest.raises(InputError, match=r"char\(instance\)"):
        load_solution(tmp_path / "cell.mat")
