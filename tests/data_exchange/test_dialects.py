"""Random matrices through every dialect, and then damaged: the matrix, or one clear error."""

import re

import numpy as np
import pytest
from data_exchange.dialects import DIALECTS, imported, written

from aircran import InputError

# A byte changed in these is found by a checksum. In the others it may just be another number.
CHECKSUMMED = ("v7-", "npz", "octave-zip")
PIECES = [b"", b"\n", b",", b" ", b'"', b"#", b"(", b"-", b"i", b"nan", b"1e999", b"9" * 12, b"\0"]
PIECES += [b"re", b"total", b"\n\n,,\n", b"# name: x\n# type: cell\n", b"\xff"]


def random_matrix(rng, rows, columns):
    """With gains that differ by up to 60 dB between devices."""
    fading = rng.standard_normal((rows, columns)) + 1j * rng.standard_normal((rows, columns))
    return fading * 10 ** rng.uniform(-7, -4, columns)


@pytest.mark.parametrize("dialect", DIALECTS)
def test_a_random_matrix_comes_back_exactly(tmp_path, dialect):
    rng = np.random.default_rng([*dialect.encode()])
    for shape in [(1, 1), (1, 4), (5, 1), (2, 2), *rng.integers(2, 12, (3, 2))]:
        matrix = random_matrix(rng, *shape)
        if min(shape) > 2:
            matrix[rng.integers(shape[0]), rng.integers(shape[1])] = 0
        path, options = written(tmp_path, dialect, matrix)
        assert np.array_equal(imported(path, **options), matrix), shape
        last = shape[1] - 1
        assert np.array_equal(imported(path, **options, devices=[last]), matrix[:, last:]), shape


def damaged(rng, data, is_text):
    place = rng.integers(len(data))
    if rng.random() < 0.15:
        return data[:place]
    if is_text:
        place = rng.choice([found.start() for found in re.finditer(rb"\b", data)])
        return data[:place] + PIECES[rng.integers(len(PIECES))] + data[place + rng.integers(6) :]
    return data[:place] + bytes([rng.choice([0, 1, 255, rng.integers(256)])]) + data[place + 1 :]


# HDF5's bytes are parsed by its own library, so only its structure is ours: see test_nested.
@pytest.mark.parametrize("dialect", [d for d in DIALECTS if not re.search(r"hdf5|7\.3|cdf4", d)])
@pytest.mark.filterwarnings("error")
def test_a_damaged_file_gives_a_result_or_one_clear_error(tmp_path, dialect):
    rng = np.random.default_rng([*dialect.encode()])
    matrix = random_matrix(rng, 3, 2)
    path, options = written(tmp_path, dialect, matrix)
    whole, refused = path.read_bytes(), 0
    for _ in range(25):
        path.write_bytes(damaged(rng, whole, is_text=dialect.startswith(("csv", "octave-text"))))
        try:
            channel = imported(path, **options)
        except InputError as error:
            refused += 1
            assert str(error).startswith(f"{path}: ")
            assert len(str(error).splitlines()) <= 2  # the second is a command to try
        else:
            assert np.array_equal(channel, matrix) or not dialect.startswith(CHECKSUMMED)
    assert refused
