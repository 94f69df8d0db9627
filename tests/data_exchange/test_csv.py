import numpy as np
import pytest

from aircran import InputError
from aircran.io.readers import open_variables

EXPECTED = [[1.5 + 2j, -0.25 - 1e-3j], [3, -4.5j]]
CLEAN = "1.5+2i,-0.25-1e-3i\n3,-4.5i\n"


def read(tmp_path, text, encoding="utf-8"):
    (tmp_path / "h.csv").write_bytes(text.encode(encoding))
    with open_variables(tmp_path / "h.csv") as variables:
        return variables["array"].read().tolist()


@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        " (1.5e+00+2.0e+00j), (-2.5e-01-1.0e-03j)\n (3+0j), (0+-4.5j)\n",
        "# saved by numpy\n (1.5+2j)  (-0.25-1e-3j)\n (3+0j)  (0-4.5j)\n",
        "1.5 + 2.0i   -0.25 - 0.001i\n3 + 0i   0 - 4.5i",
        "1,5+2i;-0,25-1E-3i\r\n3;-4,5i\r\n",
        "sep=;\n1,5+2i;\u22120,25\u22120,001i;\n;;\n3;-4,5i;\n",
        '"1,5+2i","-0,25-0,001i"\n"3","-4,5i"',
        "1,5+2i\t-0,25-0,001i\n3\t-4,5i",
        "Channel of run 7\n\nuser 1,user 2\n" + CLEAN.replace("\n", "\n\n"),
        ",0,1\n0,(1.5+2j),(-0.25-0.001j)\n1,(3+0j),-4.5j\n",
        "antenna,u1,u2\nA1,1.5+2i,-0.25-1e-3i\nA2,3,-4.5i\n",
        "re_1,im_1,re_2,im_2\n1.5,2,-0.25,-0.001\n3,0,0,-4.5\n",
    ],
)
def test_every_dialect_gives_the_clean_result(tmp_path, text):
    assert read(tmp_path, text) == EXPECTED


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_every_encoding_does(tmp_path, encoding):
    assert read(tmp_path, "Kanäle\n" + CLEAN, encoding) == EXPECTED


def test_a_missing_value_is_nan(tmp_path):
    assert np.isnan(read(tmp_path, "1.5,,2\nNaN+NaNi,3,NA\n")).tolist() == [[0, 1, 0], [1, 0, 1]]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("1.5,2\n3.5\n4.5,5\n", "line 2 has 1 values"),
        ("1.5,2\n3.5,oops\n", "line 2, column 2: 'oops'"),
        ("1.5x,2.5\n3.5,4\n", "line 1, column 1"),
        ("1.234,5;2\n3;4\n", "one decimal mark"),
        ("antenna,device,re,im\n0,0,1.5,2\n0,1,2.5,3\n0,2,1,1\n", "among other columns"),
        ("a,b\n#VALUE!,2.5\n3.5,4\n", "line 2, column 1"),
        ("1.5,(2.5)\n3.5,4\n", "line 1, column 2"),
        ("words\nonly\n", "no numbers"),
    ],
)
def test_what_cannot_be_read_is_named(tmp_path, text, words):
    with pytest.raises(InputError, match=words):
        read(tmp_path, text)
