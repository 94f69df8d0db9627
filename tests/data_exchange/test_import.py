import pickle
import shlex
import zipfile

import h5py
import numpy as np
import pytest
from scipy.io import netcdf_file, savemat

from aircran import InputError, load, load_solution, solve
from aircran.channels import import_channels

RNG = np.random.default_rng(0)
H = 1e-6 * (RNG.standard_normal((6, 4, 3)) + 1j * RNG.standard_normal((6, 4, 3)))
PARTS = np.stack([H.real, H.imag], axis=-1)
AXES = "antenna,device,sample"


def channels(path, axes=AXES, **options):
    instances = import_channels(path, axes, **({"rrhs": 2} | options)).instances
    return np.stack([each.channel for each in instances], axis=-1)


def write_v73(path, **arrays):
    """As MATLAB does: a header, reversed axes, complex numbers as records, text as UTF-16."""
    with h5py.File(path, "w", userblock_size=512) as file:
        for name, value in arrays.items():
            if isinstance(value, str):
                file[name] = np.frombuffer(value.encode("utf-16-le"), "<u2")[:, None]
                file[name].attrs["MATLAB_class"] = np.bytes_("char")
            elif np.iscomplexobj(value):
                file[name] = np.ascontiguousarray(value.T).view([("real", "f8"), ("imag", "f8")])
            else:
                file[name] = np.atleast_2d(value).astype(float).T
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file")


def write_hdf5(path):
    with h5py.File(path, "w") as file:
        file["run/H"] = H


def write_netcdf(path):
    with netcdf_file(path, "w") as file:
        for name, size in zip("adsp", PARTS.shape, strict=True):
            file.createDimension(name, size)
        file.createVariable("H", "d", tuple("adsp"))[:] = PARTS


WRITERS = {
    "v5.mat": lambda path: savemat(path, {"H": H, "snr": 3.0, "note": "x"}, do_compression=True),
    "v73.mat": lambda path: write_v73(path, H=H, note="x"),
    "plain.npy": lambda path: np.save(path, np.asfortranarray(H)),
    "parts.npy": lambda path: np.save(path, PARTS),
    "packed.npz": lambda path: np.savez_compressed(path, H=H),
    "nested.h5": write_hdf5,
    "classic.nc": write_netcdf,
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
        assert (result.code, "re (6x4x3)" in result.err) == (2, True)
        assert cli(*shlex.split(result.err.splitlines()[-1])[1:]).code == 0
    assert np.array_equal(channels("my channels.mat", variable="re", imaginary="im"), H)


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


def test_netcdf4_packing_and_missing_values_are_undone(tmp_path):
    with h5py.File(tmp_path / "h.nc", "w") as file:
        file["H"] = np.array([[2, 4], [6, -999]], "i2")
        file["H"].attrs.update(scale_factor=0.5e-6, _FillValue=-999)
    kept = channels(tmp_path / "h.nc", "antenna,device", drop_nan="devices")
    assert kept.ravel() == pytest.approx([1e-6, 3e-6])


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


def test_a_solution_saved_by_matlab_is_scored(cli, tmp_path):
    name = "tiny-k2-r2-m2-c3-1"
    solution = solve(load(name), "paper")
    fields = {key: np.array(value)[None] for key, value in vars(solution.design).items()}
    savemat(tmp_path / "v5.mat", {"instance": name, **fields})
    write_v73(tmp_path / "v73.mat", instance=name, **fields)
    for file in ("v5.mat", "v73.mat"):
        assert load_solution(tmp_path / file).instance == name
        assert (
            f"{solution.mse:.6g}" in cli("score", tmp_path / file, "--out", tmp_path / "study").out
        )
