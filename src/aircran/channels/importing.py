"""From a file of channels to instances."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import InputError, naming
from ..instance import Instance
from ..io.readers.csv.skipping import Skips, parse_skips
from ..io.writing import StrPath, file_stem
from ..markup import one_line
from .arranging import arrange, with_alternating_parts
from .axes import Axis, describe_axes, fit_axes, parse_axes
from .files import Files, common_stem, first_to_last, in_order
from .from_array import from_channel
from .holes import Droppable, without_holes
from .samples import PerSample
from .scaling import oddities, snr_range, to_physical

_SKIP_SETTINGS = ("skip_lines", "skip_columns")


@dataclass(frozen=True)
class Imported:
    """An instance per sample, the least and greatest SNR of a live link, and what to know.

    `source` says which variable was read, and what each of its axes was taken for.
    """

    instances: list[Instance]
    snr_db: tuple[float, float] | None
    warnings: list[str]
    source: str = ""


def import_channels(
    path: StrPath | Sequence[StrPath],
    axes: str | Sequence[Axis] | None,
    *,
    variable: str | None = None,
    imaginary: str | None = None,
    devices: str | Sequence[int] | None = None,
    samples: str | Sequence[int] | None = None,
    snr_db: float | None = None,
    noise_normalised: bool = False,
    drop_nan: Droppable | None = None,
    name: str | None = None,
    **settings: Any,
) -> Imported:
    """Read a .mat, .npy, .npz, HDF5, NetCDF or CSV file. `settings` are those of `from_channel`.

    Several files are stacked along a new first axis, in the natural order of their names.
    `variable` is written as in MATLAB: `sim.H`, `C{2}`, or `user{:}.h` to stack all entries.
    For CSV, the further settings `skip_lines` and `skip_columns` list, from 1, all that is not
    part of the matrix.

    Values are physical amplitude gains, unless `noise_normalised` says that |h|^2 is the SNR at
    full power, or `snr_db` gives the mean SNR of a link, which sets one factor for all samples.
    `channel_error` is on the scale of the file, and is scaled with it.
    """
    skips = Skips(*(parse_skips(key, settings.pop(key, None)) for key in _SKIP_SETTINGS))
    per_sample = PerSample.taken_from(settings)
    roles = parse_axes(axes)
    given = [path] if isinstance(path, str | os.PathLike) else path
    paths = in_order([os.fspath(each) for each in given], are_parts=roles[:1] == ["complex"])
    if not paths:
        raise InputError("no file is given; check the pattern that should have found some")
    with Files(paths, skips) as files:
        chosen = with_alternating_parts(files.variable(variable), roles)
        other = files.variable(imaginary) if imaginary else None
        roles = fit_axes(chosen, roles, lambda: files.example(chosen, other))
        channels = arrange(chosen, other, roles, samples, devices)
    source = describe_axes(chosen, roles) + (f", plus i * {other}" if other else "")
    warnings = [*files.notes]
    if len(paths) > 1:
        source += f", from {len(paths)} files: {first_to_last(paths)}"
        warnings = [f"{note} (first in {where})" for note, where in files.notes.items()]

    with naming(first_to_last(paths)):
        if channels.rrhs is not None:
            if settings.get("rrhs") not in (None, channels.rrhs) or settings.get("antennas"):
                raise InputError(
                    f"its rrh axis makes {channels.rrhs} RRHs; leave out rrhs and antennas"
                )
            settings["rrhs"] = channels.rrhs
        kept = without_holes(channels, drop_nan, warnings)
        blank = from_channel(np.zeros(channels.values.shape[1:]), **settings)
        values = np.where(kept.links, channels.values, 0.0)
        physical = to_physical(values, kept.links, blank, snr_db, noise_normalised)
        values = physical(values)
        snr = snr_range(values, blank, one_line(str(chosen)), warnings)
        warnings += oddities(values, kept.links, channels)

        stem, width = name or file_stem(common_stem(paths)), len(str(channels.all_samples - 1))
        file_names = [Path(each).name for each in paths]
        instances = []
        for matrix, rows, columns, sample in zip(values, *kept, channels.samples, strict=True):
            if rows.any() and columns.any():
                meta: dict[str, Any] = {
                    "source": first_to_last(file_names),
                    "variable": chosen.name,
                    "sample": sample,
                }
                meta["devices"] = np.array(channels.devices)[columns].tolist()
                if not rows.all():
                    meta["antennas"] = np.flatnonzero(rows).tolist()
                title = f"{stem}-{sample:0{width}}" if channels.all_samples > 1 else stem
                with naming(f"sample {sample}"):
                    fields = per_sample.fields(blank, matrix, rows, columns, physical)
                    instances.append(replace(blank, name=title, meta=meta, **fields))
    return Imported(instances, snr, warnings, one_line(source))
