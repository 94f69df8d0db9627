"""Writers of every format and dialect that is read, none of which uses the readers' code.

Each of DIALECTS writes a complex matrix, and gives the options with which it is imported again.
"""

import gzip
import itertools
import struct

import h5py
import numpy as np
from scipy import sparse
from scipy.io import netcdf_file, savemat

from aircran.channels import import_channels


def imported(path, axes="antenna,device", **options):
    """The channels of a file, with the samples last if there are several."""
    instances = import_channels(path, axes, **({"rrhs": 1} | options)).instances
    channels = [each.channel for each in instances]
    return channels[0] if len(channels) == 1 else np.stack(channels, axis=-1)


# For the writers of MATLAB's and Octave's files a dict is a struct, a list a cell, and a tuple of
# dicts a struct array.


def write_v5(path, compressed=True, **variables):
    def converted(value):
        if isinstance(value, dict):
            return {key: converted(each) for key, each in value.items()}
        if isinstance(value, list):
            cell = np.empty((1, len(value)), object)
            for place, each in enumerate(value):
                cell[0, place] = converted(each)
            return cell
        if isinstance(value, tuple):
            rows = [tuple(converted(each).values()) for each in value]
            return np.array([rows], [(key, object) for key in value[0]])
        return value

    with path.open("wb") as file:
        savemat(file, converted(variables), do_compression=compressed)


def v5_element(kind, *parts):
    data = b"".join(parts)
    return struct.pack("<II", kind, len(data)) + data + bytes(-len(data) % 8)


def v5_array(matlab_class, shape, name, *contents):
    flags, sizes = struct.pack("<II", matlab_class, 0), struct.pack("<2i", *shape)
    return v5_element(
        14, v5_element(6, flags), v5_element(5, sizes), v5_element(1, name), *contents
    )


def _records(values):
    """With the axes in reverse, and complex numbers as records."""
    values = np.ascontiguousarray(values.T)
    return values.view([("real", "f8"), ("imag", "f8")]) if np.iscomplexobj(values) else values


def write_v73(path, **variables):
    numbering = itertools.count()

    def references(file, values):
        stored = [put(file.require_group("#refs#"), str(next(numbering)), v).ref for v in values]
        return np.array(stored, h5py.ref_dtype)[:, None]

    def put(group, name, value):
        matlab_class = "double"
        if isinstance(value, dict | tuple):
            matlab_class, inner = "struct", group.create_group(name)
            for key in value if isinstance(value, dict) else value[0]:
                if isinstance(value, dict):
                    put(inner, key, value[key])
                else:
                    inner[key] = references(group.file, [each[key] for each in value])
        elif isinstance(value, list):
            matlab_class, group[name] = "cell", references(group.file, value)
        elif isinstance(value, str):
            matlab_class = "char"
            group[name] = np.frombuffer(value.encode("utf-16-le"), "<u2")[:, None]
        elif sparse.issparse(value):
            inner = group.create_group(name)
            inner.update(data=_records(value.data), ir=value.indices, jc=value.indptr)
            inner.attrs["MATLAB_sparse"] = value.shape[0]
        else:
            group[name] = _records(np.atleast_2d(value) * 1.0)
        group[name].attrs["MATLAB_class"] = np.bytes_(matlab_class)
        return group[name]

    with h5py.File(path, "w", userblock_size=512) as file:
        for name, value in variables.items():
            put(file, name, value)
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file")


def write_octave_text(path, **variables):
    def pair(z):
        return f"({z.real:.17g},{z.imag:.17g})" if np.iscomplexobj(z) else f"{z:.17g}"

    def lines(name, value):
        yield f"# name: {name}"
        if isinstance(value, dict | tuple):
            many = isinstance(value, tuple)
            fields = {key: [each[key] for each in value] for key in value[0]} if many else value
            yield f"# type: {'struct' if many else 'scalar struct'}\n# ndims: 2"
            yield f" 1 {len(value) if many else 1}\n# length: {len(fields)}"
            for key, each in fields.items():
                yield from lines(key, each)
        elif isinstance(value, list):
            yield f"# type: cell\n# rows: 1\n# columns: {len(value)}"
            for each in value:
                yield from lines("<cell-element>", each)
        elif isinstance(value, str):
            yield f"# type: sq_string\n# elements: 1\n# length: {len(value.encode())}\n{value}"
        elif sparse.issparse(value):
            yield f"# type: sparse complex matrix\n# nnz: {value.nnz}"
            yield "# rows: {}\n# columns: {}".format(*value.shape)
            entries = value.tocoo()
            for i, j, z in zip(entries.row, entries.col, entries.data, strict=True):
                yield f"{i + 1} {j + 1} {pair(z)}"
        else:
            value = np.atleast_2d(value)
            yield f"# type: {'complex ' * np.iscomplexobj(value)}matrix"
            if value.ndim > 2:
                yield f"# ndims: {value.ndim}\n {' '.join(map(str, value.shape))}"
                yield from (f" {pair(z)}" for z in value.ravel(order="F"))
            else:
                yield "# rows: {}\n# columns: {}".format(*value.shape)
                yield from ("".join(f" {pair(z)}" for z in row) for row in value)
        yield "\n"

    text = "\n".join(line for each in variables.items() for line in lines(*each))
    path.write_text(text + "\n", "utf-8")


def write_octave_hdf5(path, **variables):
    def put(parent, name, value):
        group = parent.create_group(name)
        group.attrs["OCTAVE_NEW_FORMAT"] = 1
        if isinstance(value, dict | tuple | list) or sparse.issparse(value):
            inner = group.create_group("value")
        if isinstance(value, dict):
            kind, children = "scalar struct", value
        elif isinstance(value, tuple):
            kind, children = "struct", {key: [each[key] for each in value] for key in value[0]}
        elif isinstance(value, list):
            digits = len(str(len(value)))
            kind, children = "cell", {f"_{i:0{digits}}": each for i, each in enumerate(value)}
            inner["dims"] = [len(value), 1]
        elif sparse.issparse(value):
            kind, children = "sparse complex matrix", {}
            inner.update(nr=value.shape[0], nc=value.shape[1], ridx=value.indices[:, None])
            inner.update(cidx=value.indptr[:, None], data=_records(value.data[None]))
        elif isinstance(value, str):
            kind, children = "sq_string", {}
            group["value"] = np.frombuffer(value.encode(), "i1")[:, None]
        else:
            kind, children = "complex " * np.iscomplexobj(value) + "matrix", {}
            group["value"] = _records(np.atleast_2d(value))
        group["type"] = np.bytes_(kind)
        for key, each in children.items():
            put(inner, key, each)

    with h5py.File(path, "w") as file:
        for name, value in variables.items():
            put(file, name, value)


NESTING = {
    "v6": lambda path, **variables: write_v5(path, compressed=False, **variables),
    "v7": write_v5,
    "v7.3": write_v73,
    "octave-text": write_octave_text,
    "octave-hdf5": write_octave_hdf5,
}


def write_hdf5(path, values, **attributes):
    with h5py.File(path, "w") as file:
        file["run/H"] = values
        file["run/H"].attrs.update(attributes)


def write_netcdf(path, values, **attributes):
    with netcdf_file(path, "w") as file:
        for name, size in zip("abcd", values.shape, strict=False):
            file.createDimension(name, size)
        variable = file.createVariable("H", values.dtype, tuple("abcd"[: values.ndim]))
        variable[:] = values
        for key, value in attributes.items():
            setattr(variable, key, value)


def write_netcdf4(path, values, **attributes):
    write_hdf5(path, values, **attributes)
    with h5py.File(path, "r+") as file:
        file["a"] = np.arange(len(values))
        file["a"].make_scale()
        file["run/H"].dims[0].attach_scale(file["a"])


def parts(matrix):
    return np.stack([matrix.real, matrix.imag], axis=-1)


def _with_file(save):
    def write(path, matrix):
        with path.open("wb") as file:
            save(file, matrix)

    return write


def _csv(rows, separator=",", encoding="utf-8", end="\n"):
    def write(path, matrix):
        text = "".join(separator.join(map(str, row)) + end for row in rows(matrix))
        path.write_bytes(text.encode(encoding))

    return write


def _matlab(matrix):
    return [[f"{z.real:.17g}{z.imag:+.17g}i" for z in row] for row in matrix]


def _pandas(matrix):
    """A table that was filtered, with the users' ids for a header."""
    header = ["", *(5 * k + 3 for k in range(matrix.shape[1]))]
    return [header, *([n * n + 2, *row] for n, row in enumerate(matrix.tolist()))]


def _labelled(matrix):
    header = ["antenna", *(f"user {k}" for k in range(matrix.shape[1]))]
    body = [[f"A{n}", *row] for n, row in enumerate(_matlab(matrix))]
    return [["Uplink of run 7"], [], header, *body, ["Total", *_matlab([matrix.sum(axis=0)])[0]]]


def _timed_parts(matrix):
    """The imaginary columns come in the opposite order, above a row of units."""
    devices = range(matrix.shape[1])
    header = ["time", *(f"I{k}" for k in devices), *(f"Q{k}" for k in reversed(devices))]
    body = np.c_[np.arange(len(matrix)) / 8 + 0.1, matrix.real, matrix.imag[:, ::-1]]
    return [header, ["s", *["V"] * (len(header) - 1)], *body.tolist()]


def _savetxt_parts(path, matrix):
    header = " ".join(f"h{k}_re h{k}_im" for k in range(matrix.shape[1]))
    np.savetxt(path, parts(matrix).reshape(len(matrix), -1), header=header)


def _gzipped(path, matrix):
    write_octave_text(path, H=matrix)
    path.write_bytes(gzip.compress(path.read_bytes()))


DIALECTS = {
    "v4": (_with_file(lambda file, h: savemat(file, {"H": h}, format="4")), {}),
    "npy": (_with_file(lambda file, h: np.save(file, np.asfortranarray(h).astype(">c16"))), {}),
    "npz": (_with_file(lambda file, h: np.savez_compressed(file, H=h, note="x")), {}),
    "npz-csr": (_with_file(lambda file, h: sparse.save_npz(file, sparse.csr_array(h))), {}),
    "npz-csc": (_with_file(lambda file, h: sparse.save_npz(file, sparse.csc_array(h))), {}),
    "npz-coo": (_with_file(lambda file, h: sparse.save_npz(file, sparse.coo_array(h))), {}),
    "hdf5": (write_hdf5, {}),
    "netcdf": (lambda path, h: write_netcdf(path, parts(h)), {}),
    "netcdf4": (lambda path, h: write_netcdf4(path, parts(h)), {}),
    "octave-zip": (_gzipped, {}),
    "csv-matlab": (_csv(_matlab), {}),
    "csv-numpy": (np.savetxt, {}),
    "csv-numpy-parts": (_savetxt_parts, {}),
    "csv-pandas": (_csv(_pandas), {}),
    "csv-c++": (_csv(lambda h: [[f"({z.real},{z.imag})" for z in row] for row in h], " "), {}),
    "csv-labelled": (_csv(_labelled, "\t", "utf-16", "\r\n"), {}),
    "csv-timed-parts": (_csv(_timed_parts), {}),
    "csv-german": (
        _csv(lambda h: [[c.replace(".", ",") for c in row] for row in _labelled(h)], ";", "cp1252"),
        {},
    ),
}
_LAYOUTS = {
    "plain": (lambda h: {"H": h, "note": "x"}, {}),
    "sparse": (lambda h: {"H": sparse.csc_array(h)}, {}),
    "nested": (lambda h: {"sim": {"runs": ["x", {"H": h}]}}, {"variable": "sim.runs{2}.H"}),
    "stacked": (
        lambda h: {"user": tuple({"id": 1.0, "h": column[:, None]} for column in h.T)},
        {"variable": "user(:).h", "axes": "device,antenna,0"},
    ),
}
for (form, writer), (layout, (arranged, options)) in itertools.product(
    NESTING.items(), _LAYOUTS.items()
):
    DIALECTS[f"{form}-{layout}"] = (
        lambda path, h, writer=writer, arranged=arranged: writer(path, **arranged(h)),
        options,
    )


def written(folder, dialect, matrix):
    """The path of a new file, and the options that import it."""
    writer, options = DIALECTS[dialect]
    path = folder / ("h.csv" if dialect.startswith("csv") else "h.mat")
    writer(path, matrix)
    return path, options
