"""The manual's table of simulators, on arrays that are built as each simulator builds its own."""

import re
import shlex
from pathlib import Path

import h5py
import numpy as np
import pytest
from data_exchange.dialects import write_v5
from scipy.io import savemat

from aircran import load

MANUAL = Path(__file__).parents[2] / "docs/your-channels.md"
SECTION = MANUAL.read_text(encoding="utf-8").split("### Channel simulators")[1].split("###")[0]
RECIPES = re.findall(r"^\| (.+?) \|.*\| `(\w+,.*)` \|$", SECTION, re.MULTILINE)

RNG = np.random.default_rng(3)
PATHS = 1e-6 * (RNG.standard_normal((4, 15, 3)) + 1j * RNG.standard_normal((4, 15, 3)))
H = PATHS.sum(axis=2)  # antenna, user
CARRIERS = np.fft.fft(PATHS)  # the first is the carrier frequency
SNR = np.abs(H) ** 2 * 10 ** ((23 + 92) / 10)


def array(values):
    def write(path):
        with path.open("wb") as file:
            np.save(file, values)

    return write


def deepmimo_for_matlab(path):
    users = [{"channel": CARRIERS[None, :, k] / np.sqrt(512)} for k in range(15)]
    write_v5(path, DeepMIMO_dataset=[{"user": users}])


def quadriga(path):
    links = np.empty((15, 1), object)
    for k in range(15):
        links[k, 0] = CARRIERS[None, :, k]
    savemat(path, {"H": links}, appendmat=False)


def quadriga_lib(path):
    with h5py.File(path, "w") as file:
        for k in range(15):
            group, gains = file.create_group(f"channel_{k + 1}/Snap_0"), PATHS[:, k].T[..., None]
            group["coeff_re"], group["coeff_im"] = gains.real, gains.imag


WRITERS = {
    "DeepMIMO, OFDM": array(CARRIERS.transpose(1, 0, 2)[:, None] / np.sqrt(512)),
    "DeepMIMO, time": array(PATHS.transpose(1, 0, 2)[:, None]),
    "DeepMIMO for MATLAB": deepmimo_for_matlab,
    "Sionna, frequency": array(CARRIERS[None, None, :, :, None, None, :]),
    "Sionna, path": array(PATHS[None, None, :, :, None, :, None]),
    "QuaDRiGa": quadriga,
    "quadriga-lib": quadriga_lib,
    "the code of": array(np.sqrt(SNR / 100)[:, None]),  # it counts in mW, and sends 100
}


@pytest.mark.parametrize("simulator", WRITERS)
def test_each_recipe_gives_the_true_snr(cli, tmp_path, simulator):
    (recipe,) = [words for name, words in RECIPES if name.startswith(simulator)]
    assert len(RECIPES) == len(WRITERS)
    WRITERS[simulator](tmp_path / "h")
    cli("import", tmp_path / "h", "--axes", *shlex.split(recipe), "--rrhs", 1, "--out", tmp_path)
    assert load(tmp_path / "h.json").snr == pytest.approx(SNR, rel=0.01)
