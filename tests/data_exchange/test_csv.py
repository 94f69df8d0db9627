import re

import numpy as np
import pytest

from aircran import InputError
from aircran.io.readers import open_variables
from aircran.io.readers.csv.skipping import Skips, parse_skips

EXPECTED = [[1.5 + 2j, -0.25 - 1e-3j], [3, -4.5j]]
CLEAN = "1.5+2i,-0.25-1e-3i\n3,-4.5i\n"


def opened(tmp_path, text, encoding="utf-8", skips=None):
    (tmp_path / "h.csv").write_bytes(text.encode(encoding))
    with open_variables(tmp_path / "h.csv", skips) as root:
        return root.fields["array"]()


def read(*arguments, **options):
    return opened(*arguments, **options).read().tolist()


@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        " (1.5e+00+2.0e+00j), (-2.5e-01-1.0e-03j)\n (3+0j), (0+-4.5j)\n",
        "# saved by numpy\n (1.5+2j)  (-0.25-1e-3j)\n (3+0j)  (0-4.5j)\n",
        "1.5 + 2.0i   -0.25 - 0.001i\n3 + 0i   0 - 4.5i",
        "1,5+2i;-0,25-1E-3i\r\n3;-4,5i\r\n",
        "sep=;\n1,5+2i;\u22120,25\u22120,001i\n\n3;-4,5i\n",
        '"1,5+2i","-0,25-0,001i"\n"3","-4,5i"',
        "1,5+2i\t-0,25-0,001i\n3\t-4,5i",
        "Channel of run 7\n\nuser 1,user 2\n" + CLEAN.replace("\n", "\n\n"),
        ",0,1\n0,(1.5+2j),(-0.25-0.001j)\n1,(3+0j),-4.5j\n",
        "antenna,u1,u2\nA1,1.5+2i,-0.25-1e-3i\nA2,3,-4.5i\n",
        "re_1,im_1,re_2,im_2\n1.5,2,-0.25,-0.001\n3,0,0,-4.5\n",
        " 1.5000e+00 +2.0000e+00j -2.5000e-01 -1.0000e-03j\n 3.0e+00 +0.0e+00j 0.0 -4.5j\n",
        "1.5 +2i, -0.25 -1e-3i\n3 +0i, 0 -4.5i\n",
        "u1 u2\n1.5 2.0j -0.25 -0.001j\n3.0 0.0j 0.0 +-4.5j\n",
        "1.5+2i -0.25-1e-3i\n3 -4.5i\n",
        "1.5+j2,-0.25-j1e-3\n3,-j4.5\n",
        "1,5 + i*2;-0,25 - i*0,001\n3;0 - i*4,5\n",
        "1.5 +j2 -0.25 -j0.001\n3 +j0 0 -j4.5\n",
        "I1,Q1,I2,Q2\n1.5,2,-0.25,-0.001\n3,0,0,-4.5\n",
        "(1.5,2) (-2.5D-01,-1e-3)\n(3,0) (0,-4.5)\n",
        "Run 7,\n,\n" + CLEAN,
        "u1,u2,\n1.5+2i,-0.25-1e-3i,\n3,-4.5i,\n",
        ",,\nRun 7,,\n,,\n,u1,u2\n,1.5+2i,-0.25-1e-3i\n,3,-4.5i\n",
        "carrier,2.4e9,\nantenna,u1,u2\n0,1.5+2i,-0.25-1e-3i\n1,3,-4.5i\n",
        "antenna,17,4\nnorth,1.5+2i,-0.25-1e-3i\n,,\nsouth,3,-4.5i\nMean,2.25+1i,0\n",
        "u1,u2,Total\n1.5+2i,-0.25-1e-3i,1.25+2i\n3,-4.5i,3-4.5i\n,,\nSource: lab,,\n",
        '"V1" "V2"\n"1" 1.5+2i -0.25-1e-3i\n"2" 3+0i 0-4.5i\n',
        "2031-01-05 10:00:00,1.5+2i,-0.25-1e-3i\n2031-01-05 10:00:01,3,-4.5i\n",
        "rrh,antenna,u1,u2\n0,0,1.5+2i,-0.25-1e-3i\n0,1,3,-4.5i\n",
        "# t,i,q,i,q\n0.25,1.5,2,-0.25,-0.001\n0.75,3,0,0,-4.5\n",
        "carrier,2.4e9,,\nre_1,im_1,re_2,im_2\n1.5,2,-0.25,-0.001\n3,0,0,-4.5\n",
        "ImB,ReA,ImA,ReB\n-0.001,1.5,2,-0.25\n-4.5,3,0,0\n",
        "user 1,,user 2,\nreal,imag,real,imag\n1.5,2,-0.25,-0.001\n3,0,0,-4.5\n",
        ",re,re,im,im\n,0,1,1,0\nantenna,,,,\n0,1.5,-0.25,-0.001,2\n1,3,0,-4.5,0\n",
        "re_1,1.5,-0.25\nre_2,3,0\nim_2,0,-4.5\nim_1,2,-0.001\n",
    ],
)
def test_every_dialect_gives_the_clean_result(tmp_path, text):
    assert read(tmp_path, text) == EXPECTED


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_every_encoding_does(tmp_path, encoding):
    assert read(tmp_path, "Kanäle\n" + CLEAN, encoding) == EXPECTED


def test_labels_in_another_code_page_leave_the_numbers_alone(tmp_path):
    assert read(tmp_path, "端末、一,端末、二\n" + CLEAN, "cp932") == EXPECTED


def test_a_missing_value_is_nan(tmp_path):
    assert np.isnan(read(tmp_path, "1.5,,2\nNaN+NaNi,3,NA\n")).tolist() == [[0, 1, 0], [1, 0, 1]]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("1.5,2\n3.5\n4.5,5\n", "line 2 has 1 values"),
        ("1.5,2\n3.5,oops\n", "line 2, column 2: 'oops'"),
        ("1.5x,2.5\n3.5,4\n", "line 1, column 1"),
        ("1.234,5;2\n3;4\n", "one decimal mark"),
        ("antenna,device,re,im\n0,0,1.5,2\n0,1,2.5,3\n1,0,1,1\n1,1,2,7\n", "one link in each"),
        ("re_1,im_1,re_2,im_3\n1.5,2.5,3.5,4.5\n", "not all of them pair up"),
        ("# re,im\n1.5,2.5,3.5,4.5\n", "names 2 real and imaginary parts, but there are 4"),
        ("mag_1,phase_1\n1.5,0.3\n2.5,0.1\n", "magnitudes and phases"),
        ("a,b\n-,-\n1.5,2.5\n", "line 2 could be a heading"),
        ("1,05\n2,5\n", "decimal comma"),
        ("a,b\n#VALUE!,2.5\n3.5,4\n", "line 2, column 1"),
        ("1.5,(2.5)\n3.5,4\n", "line 1, column 2"),
        ("1<30,2<45\n" * 5, "line 1, column 1: '1<30'"),
        ("words\nonly\n", "no numbers"),
    ],
)
def test_what_cannot_be_read_is_named(tmp_path, text, words):
    with pytest.raises(InputError, match=words):
        read(tmp_path, text)


def test_real_and_imaginary_gains_side_by_side_stay_apart(tmp_path):
    assert read(tmp_path, "1 1 1\n1 -1j -1\n1 -1 1j\n") == [[1, 1, 1], [1, -1j, -1], [1, -1, 1j]]


REAL = [[0.5, -1.25, 0.75], [2.5, 0.125, -3.5], [-0.25, 4.5, 1.75]]
ROWS = [",".join(map(str, row)) for row in REAL]


def lines(*rows):
    return "\n".join(rows) + "\n"


def beside(*labels):
    return [f"{label},{row}" for label, row in zip(labels, ROWS, strict=True)]


@pytest.mark.parametrize(
    ("text", "note"),
    [
        (lines(",4,9,11", *beside(7, 2, 5)), "column 1 was skipped as labels"),
        (lines("time (s),a,b,c", *beside(0.11, 0.13, 0.19)), "column 1 was skipped as labels"),
        (lines("0,1,2", *ROWS), "line 1 was skipped as a heading"),
        (lines(",2.41,2.45,2.48", *beside("A", "B", "C")), "line 1 was skipped as a heading"),
        (lines(*beside("A", "B", "C"), "Sum,2.75,3.375,-1"), "line 4 was skipped as a total"),
    ],
)
def test_labels_are_skipped_on_evidence_and_named(tmp_path, text, note):
    variable = opened(tmp_path, text)
    assert (variable.read().tolist(), note in variable.notes) == (REAL, True)


@pytest.mark.parametrize(
    "text",
    [
        lines("4,9,11", *ROWS),
        lines("a,b,c", *ROWS, "2.75,3.375,-1"),
        lines(*ROWS, "0.917,1.12,-0.333"),
        lines(*(f"{row},{sum(values)}" for row, values in zip(ROWS, REAL, strict=True))),
        lines(*beside(7, 2, 5)),
        lines(*beside(0.1, 0.2, 0.3)),
        lines(*beside(1700000000.25, 1700000000.5, 1700000007.125)),
        lines(*beside("3,8", "3,9", "4,8")),
    ],
)
def test_what_is_ambiguous_is_refused_with_two_flags_that_both_work(tmp_path, text):
    with pytest.raises(InputError) as refusal:
        read(tmp_path, text)
    skipping, keeping = (
        read(tmp_path, text, skips=Skips(**{what: parse_skips(what, places)}))
        for what, places in re.findall(r"--skip-(\w+) ([\w,]+)", str(refusal.value))
    )
    assert skipping == REAL
    assert np.size(keeping) > np.size(REAL)


@pytest.mark.parametrize(
    "matrix",
    [
        np.exp(1j * np.outer(range(4), [0.3, 1.1, 2.9])),  # the first antenna is all ones
        np.fft.fft(np.eye(4)),
        np.ones((4, 3)),
        np.eye(3),
        np.array([[310, -12, 44], [-7, 95, 120], [18, -260, 3]]),
        np.array(REAL) * [0, 1, 1],
        np.array(REAL) * [[0], [1j], [1]],
    ],
)
def test_channels_with_a_pattern_are_not_taken_for_labels(tmp_path, matrix):
    variable = opened(tmp_path, lines(*(",".join(map(str, row)) for row in matrix)))
    assert (variable.read().tolist(), variable.notes) == (matrix.tolist(), ())


@pytest.mark.parametrize("place", range(3))
@pytest.mark.parametrize("axis", range(2))
@pytest.mark.parametrize("separator", ",;\t")
@pytest.mark.parametrize("labels", [None, "header", ["A1", "A2", "A3"], ["0", "1", "2"]])
def test_a_dead_antenna_or_device_keeps_its_place(tmp_path, place, axis, separator, labels):
    holed = np.array(REAL)
    holed.swapaxes(0, axis)[place] = np.nan
    rows = [["" if np.isnan(x) else str(x) for x in row] for row in holed]
    if labels:
        rows = [["u1", "u2", "u3"], *rows]
    if isinstance(labels, list):
        rows = [[label, *row] for label, row in zip(["", *labels], rows, strict=True)]
    values = read(tmp_path, lines(*map(separator.join, rows)))
    assert np.array_equal(values, holed, equal_nan=True)


def test_a_dead_antenna_keeps_its_place_between_spaces_and_in_one_column(tmp_path):
    assert np.isnan(read(tmp_path, "0.5 1.5 0.2\n  \n \n3.5 0.1 1.1\n")).sum(1).tolist() == [
        0,
        3,
        0,
    ]
    assert np.isnan(read(tmp_path, 'h\n""\n0.5\n""\n1.5\n')).ravel().tolist() == [1, 0, 1, 0]


def test_the_flags_reach_the_reader_and_the_suggested_command(cli, tmp_path):
    (tmp_path / "h.csv").write_text(lines("5,4,9,11", *beside(7, 2, 5)))
    flags = ["--skip-lines", "1", "--skip-columns", "1"]
    assert " ".join(flags) in cli("import", tmp_path / "h.csv", *flags).err
    options = ["--axes", "device,antenna", "--rrhs", 1, "--snr-db", 0, "--out", tmp_path]
    result = cli("import", tmp_path / "h.csv", *flags, *options)
    assert "read array (3x3, real) as 3 devices x 3 antennas" in result.out
    assert "last line is 4" in cli("import", tmp_path / "h.csv", "--skip-lines", 9).err
    assert "numbers from 1" in cli("import", tmp_path / "h.csv", "--skip-lines", 0).err
