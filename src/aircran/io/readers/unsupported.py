"""Formats that are not read. Each is named, with the line that converts it."""

import re
import zipfile
from pathlib import Path
from typing import NamedTuple

from ...errors import InputError


class _Format(NamedTuple):
    what: str
    cure: str  # {path} stands for the file's name, in quotes
    start: bytes = b"(?!)"  # a pattern for the first bytes
    member: str = "(?!)"  # a pattern for a name within a zip archive
    suffixes: tuple[str, ...] = ()  # for a file that has no mark of its own


_TORCH = (
    "if you trust it, convert it in Python: numpy.save('H.npy', torch.load({path}, "
    "map_location='cpu').numpy(force=True)), with ['key'] before .numpy if it holds a dict"
)
_PANDAS = "convert it in Python: pandas.read_%s({path}).to_csv('H.csv')"
_FORMATS = (
    _Format(
        "a PyTorch file, whose pickle could run code",
        _TORCH,
        start=rb"\x80.{1,10}\x8a\nl\xfc\x9cF\xf9",
        member=r".*/data\.pkl",
    ),
    _Format(
        "a pickle, which could run code",
        "if you trust it, convert it in Python: "
        "numpy.save('H.npy', pickle.load(open({path}, 'rb')))",
        start=rb"\x80[\x02-\x05]",
        suffixes=(".pkl", ".pickle"),
    ),
    _Format(
        "a safetensors file",
        "convert it in Python: numpy.savez('H.npz', **safetensors.numpy.load_file({path}))",
        start=rb'.{4}\0{4}\{"',
    ),
    _Format(
        "NetCDF in its 64-bit data variant (CDF-5)",
        "convert it: nccopy -k nc4 {path} H.nc",
        start=rb"CDF\x05",
    ),
    _Format("HDF4", "convert it: h4toh5 {path} H.h5", start=rb"\x0e\x03\x13\x01"),
    _Format(
        "in Octave's binary format",
        "convert it in Octave: x = load({path}); save -v7 H.mat -struct x",
        start=rb"Octave-1-[LB]",
    ),
    _Format(
        "a spreadsheet",
        "save the sheet as CSV",
        start=rb"\xd0\xcf\x11\xe0",
        member=r"xl/workbook\..*|content\.xml",
    ),
    _Format("a Parquet table", _PANDAS % "parquet", start=rb"PAR1\x15"),
    _Format("a Feather table", _PANDAS % "feather", start=rb"ARROW1\0"),
    _Format(
        "in the Matrix Market format",
        "convert it in Python: scipy.io.savemat('H.mat', dict(H=scipy.io.mmread({path})))",
        start=rb"%%MatrixMarket",
    ),
    _Format(
        "a Touchstone file of network parameters",
        "convert it in Python: numpy.save('H.npy', skrf.Network({path}).s)",
        start=rb"(?i)(![^\n]*\n|\[Version[^\n]*\n|\s)*# *[kmg]?hz +[syzgh] +(ma|db|ri)\b",
    ),
    _Format(
        "a Git LFS pointer, not the data",
        "fetch the data with `git lfs pull`",
        start=rb"version https://git-lfs",
    ),
    _Format(
        "a web page, not the data",
        "download the raw file",
        start=rb"(?i)\s*<(!doctype html|html)",
    ),
    _Format(
        "JSON",
        "an aircran instance needs no import; save any other channel with numpy.save",
        start=rb'\s*\{\s*"',
    ),
)


def refuse_if_known(path: Path, head: bytes) -> None:
    members = []
    if head.startswith(b"PK\x03\x04"):
        with zipfile.ZipFile(path) as archive:
            members = archive.namelist()
    for each in _FORMATS:
        if (
            re.match(each.start, head, re.DOTALL)
            or any(re.fullmatch(each.member, member) for member in members)
            or path.suffix.lower() in each.suffixes
        ):
            raise InputError(f"is {each.what}; {each.cure.format(path=repr(str(path)))}")
    if members and not any(member.endswith(".npy") for member in members):
        raise InputError("is a zip archive with no NumPy array; unpack it and name a file in it")
