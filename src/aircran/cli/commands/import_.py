"""Turn channel data into instances, one file per sample.

Reads MATLAB's and Octave's .mat, .npy, .npz, HDF5, NetCDF and CSV. Without --axes it shows a
command to adapt. Axes, devices and samples count from 0. The entries of a cell count from 1, as in
MATLAB, and so do the lines and columns of a CSV file.
"""

import argparse
import sys

from ...io.native import save_new
from ...markup import one_line
from ..options import add_scenario, numbers, scenario_from
from ..summaries import announce_files

_SETTINGS = (
    "bits_per_antenna",
    "power_dbm",
    "noise_dbm",
    "bandwidth_hz",
    "targets",
    "alignment",
    "min_bits",
    "quantiser",
    "channel_error_db",
)
_OPTIONS = (
    "variable",
    "imaginary",
    "devices",
    "samples",
    "snr_db",
    "noise_normalised",
    "drop_nan",
    "skip_lines",
    "skip_columns",
    "name",
    "rrhs",
    "antennas",
    "channel_error",
)


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("files", nargs="+", metavar="FILE", help="several are stacked on a first axis, by name")
    add("--out", default="imported", metavar="DIR", help="folder for the files (default: imported)")
    add("--name", help="of the instances (default: the file's)")
    add(
        "--variable",
        metavar="NAME",
        help="the channel, such as H, sim.H or 'C{2}'; 'user{:}.h' and 'user_*/h' stack entries",
    )
    add("--imaginary", metavar="NAME", help="its imaginary part, if that is a variable of its own")
    add(
        "--axes",
        metavar="A,B",
        help="each is antenna, rrh, device, sample, complex, sum, or an index to pick",
    )
    add("--devices", metavar="LIST", help="keep these, such as 0:8 or 0,3,5")
    add("--samples", metavar="LIST", help="keep these, such as 0:10")
    add("--rrhs", type=int, metavar="N", help="group the antennas into this many equal RRHs")
    add("--antennas", type=numbers, metavar="A,B", help="or give the antennas of each RRH")
    add(
        "--drop-nan",
        nargs="?",
        const="devices",
        choices=("devices", "antennas", "samples"),
        help="drop what has NaN",
    )
    for what in ("lines", "columns"):
        add(
            f"--skip-{what}",
            metavar="LIST",
            help=f"all the {what} of a CSV file that are not the matrix, such as 1,2, or none",
        )
    add(
        "--channel-error",
        type=numbers,
        metavar="X",
        help="variance of a gain's error on the scale of the file, for all devices or for each",
    )
    scale = parser.add_argument_group(
        "scale options", "for values that are not physical amplitude gains"
    ).add_mutually_exclusive_group()
    scale.add_argument("--snr-db", type=float, metavar="X", help="scale to this mean SNR of a link")
    scale.add_argument(
        "--noise-normalised", action="store_true", help="|h|^2 is the SNR at full power"
    )
    add_scenario(parser, _SETTINGS)


def run(args: argparse.Namespace) -> int:
    from ...channels import import_channels

    options = {key: getattr(args, key) for key in _OPTIONS}
    imported = import_channels(args.files, args.axes, **options, **scenario_from(args, _SETTINGS))
    paths, first = save_new(imported.instances, args.out), imported.instances[0]
    for warning in imported.warnings:
        print(f"aircran: warning: {one_line(warning)}", file=sys.stderr)
    announce_files(paths)
    print(f"read {imported.source}")
    print(
        f"{first.device_count} devices, {len(first.antennas)} RRHs, {first.antenna_count} antennas"
    )
    if first.variants:
        print(f"with {', '.join(first.variants.values())}")
    if imported.snr_db:
        print("SNR of a link at full power: {:.1f} to {:.1f} dB".format(*imported.snr_db))
    return 0
