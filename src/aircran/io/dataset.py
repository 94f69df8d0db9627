"""A data set: instances of one size and their labels, as arrays with the sample first."""

import hashlib
import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..arrays import Bools, Complexes, Floats, Ints, ints, whole
from ..errors import InputError, naming
from ..instance import Instance
from ..instance.quantisers import Quantiser, as_quantiser
from .readers import open_variables
from .readers.recognising import holds_variables
from .variables.nesting import Struct
from .variables.variable import MAX_VALUES, TooLargeError, Variable, size_text
from .writing import StrPath

FORMAT, VERSION = "aircran-dataset", 1
ID_LENGTH = 16  # hexadecimal digits
# What an instance has for itself, and what all instances of a data set share.
OWN = (
    "channel",
    "channel_error",
    "targets",
    "power_w",
    "noise_power_w",
    "fronthaul_bps",
    "bandwidth_hz",
)
SHARED = ("antennas", "alignment", "min_bits", "quantiser")


@dataclass(frozen=True, eq=False, repr=False)
class Dataset:
    """Each array but `antennas` has a row for each sample, in physical units.

    A label that is missing is NaN. `verified` says whether a certificate verified `lower_bound`
    when the label was made. A slice or an array of indices picks samples, as in `data[:100]`.
    """

    name: NDArray[np.str_]
    channel: Complexes
    channel_error: Floats
    targets: Floats
    power_w: Floats
    noise_power_w: Floats
    fronthaul_bps: Floats
    bandwidth_hz: Floats
    transmit: Complexes
    receive: Complexes
    bits: Ints
    mse: Floats
    lower_bound: Floats
    verified: Bools
    antennas: Ints
    alignment: str
    min_bits: int
    quantiser: Quantiser
    method: str  # that made the labels
    id: str  # a hash of the instances in the file, in their order

    def __len__(self) -> int:
        return len(self.channel)

    def __getitem__(self, samples: slice | Ints | Bools) -> "Dataset":
        if not isinstance(samples, slice) and np.ndim(samples) != 1:
            raise InputError("pick samples with a slice or a list; for one, use instance(index)")
        stacked = (f.name for f in fields(self) if f.name not in (*SHARED, "method", "id"))
        return replace(self, **{key: getattr(self, key)[samples] for key in stacked})

    def __repr__(self) -> str:
        count, antennas, devices = self.channel.shape
        return (
            f"<Dataset of {count:,} samples: {devices} devices, {antennas} antennas, "
            f"labelled by {self.method}>"
        )

    def instance(self, index: int) -> Instance:
        own = {key: getattr(self, key)[index] for key in OWN}
        with naming(f"sample {index}"):
            return Instance(str(self.name[index]), **own, **{k: getattr(self, k) for k in SHARED})

    def instances(self) -> Iterator[Instance]:
        return map(self.instance, range(len(self)))


def stack(instances: Iterable[Instance]) -> Dataset:
    """Instances of one size as a data set without labels."""
    if not (listed := [*instances]):
        raise InputError("no instance is given; stack at least one")
    for each in listed:
        require_alike(listed[0], each)
    count, (antennas, devices) = len(listed), listed[0].channel.shape
    digests = "".join(each.digest for each in listed)
    own: Mapping[str, Any] = {k: np.array([getattr(i, k) for i in listed]) for k in ("name", *OWN)}
    return Dataset(
        **own,
        **{key: getattr(listed[0], key) for key in SHARED},
        transmit=np.full((count, devices), complex("nan")),
        receive=np.full((count, antennas), complex("nan")),
        bits=np.zeros((count, antennas), np.int64),
        mse=np.full(count, np.nan),
        lower_bound=np.full(count, np.nan),
        verified=np.zeros(count, bool),
        method="no method",
        id=hashlib.sha256(digests.encode()).hexdigest()[:ID_LENGTH],
    )


def require_alike(first: Instance, other: Instance) -> None:
    def kind(instance: Instance) -> dict[str, object]:
        return {
            **{key: getattr(instance, key) for key in SHARED},
            "antennas": instance.antennas.tolist(),
            "devices": instance.device_count,
            "channel error": "some" if instance.channel_error.any() else "none",
        }

    for (key, wanted), found in zip(kind(first).items(), kind(other).values(), strict=True):
        if found != wanted:
            raise InputError(
                f"{first.name} and {other.name} differ in {key} ({wanted!s:.40} and "
                f"{found!s:.40}), so they do not stack; make a data set of each kind"
            )


def is_dataset(path: StrPath) -> bool:
    if not holds_variables(Path(path)):
        return False
    with naming(path), open_variables(path) as root:
        return text_in(root, "format") == FORMAT


def load_dataset(path: StrPath) -> Dataset:
    """Read the whole of a file that `aircran dataset` wrote."""
    with naming(path), open_variables(path) as root:
        if text_in(root, "format") != FORMAT:
            raise InputError("is no data set; make one with `aircran dataset`")

        def read(key: str, *shape: int) -> NDArray[Any]:
            values = array_in(root, key, path)
            if np.squeeze(values).shape != tuple(n for n in shape if n != 1):
                raise InputError(f"{key} is {size_text(values.shape)}, not {size_text(shape)}")
            return values.reshape(shape)  # MATLAB adds and drops axes of length 1

        if (version := whole("version", read("version").item(), 1)) > VERSION:
            raise InputError(f"its version is {version}, newer than {VERSION}; upgrade aircran")
        antennas = ints("antennas", array_in(root, "antennas", path).ravel())
        count = array_in(root, "mse", path).size
        names = array_in(root, "name", path).reshape(count, -1).astype(np.uint8)
        devices = array_in(root, "power_w", path).size // count
        size = (count, int(antennas.sum()), devices)
        has_error = "channel_error" in root.fields
        table = text_in(root, "quantiser") or array_in(root, "quantiser", path).ravel()
        others: Mapping[str, Any] = {
            **{k: read(k, count, devices) for k in ("targets", "power_w", "transmit")},
            **{k: read(k, count) for k in ("noise_power_w", "bandwidth_hz", "mse", "lower_bound")},
            **{k: text_in(root, k) or "" for k in ("alignment", "method", "id")},
        }
        return Dataset(
            name=np.array([bytes(row).rstrip(b"\0").decode() for row in names]),
            channel=read("channel", *size),
            channel_error=read("channel_error", *size) if has_error else np.broadcast_to(0.0, size),
            fronthaul_bps=read("fronthaul_bps", count, len(antennas)),
            receive=read("receive", *size[:2]),
            bits=read("bits", *size[:2]).astype(np.int64),
            verified=read("verified", count) == 1,
            antennas=antennas,
            min_bits=whole("min_bits", read("min_bits").item(), 0),
            quantiser=as_quantiser(table),
            **others,
        )


def text_in(root: Struct, key: str) -> str | None:
    node = root.fields[key]() if key in root.fields else None
    return node.read_text() if isinstance(node, Variable) and node.kind == "text" else None


def array_in(root: Struct, key: str, path: StrPath) -> NDArray[Any]:
    """It may pass the usual limit on size, as long as the file is large enough to hold it."""
    node = root.fields[key]() if key in root.fields else None
    if not (isinstance(node, Variable) and node.is_numeric):
        held = ", ".join(root.fields) or "nothing"
        raise InputError(f"has no array of numbers named {key}; it holds {held:.200}")
    if math.prod(node.shape) > max(MAX_VALUES, Path(path).stat().st_size):
        raise TooLargeError(f"{key} would expand to {size_text(node.shape)}; save it uncompressed")
    return np.asarray(node.fetch((slice(None),) * len(node.shape)))
