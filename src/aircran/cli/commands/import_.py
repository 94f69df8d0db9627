"""Turn channel data into instances, one file per sample.

Reads .mat (v5 and v7.3), .npy, .npz, HDF5, NetCDF and CSV. Without --axes it lists what the file
holds and shows a command to adapt. Indices count from 0.
"""

import argparse
import sys

from ...io.native import save_new
from ...markup import one_line
from ..options import add_scenario, numbers, scenario_from

_SETTINGS = ("bits_per_antenna", "power_dbm", "noise_dbm", "bandwidth_hz")
_OPTIONS = (
    "variable",
    "imaginary",
    "devices",
    "samples",
    "snr_db",
    "noise_normalised",
    "drop_nan",
    "name",
    "rrhs",
    "antennas",
)


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE")
    add("--out", default="imported", metavar="DIR", help="folder for the files (default: imported)")
    add("--name", help="of the instances (default: the file's)")
    add("--variable", metavar="NAME", help="the channel, if the file has several matrices")
    add("--imaginary", metavar="NAME", help="its imaginary part, if that is a variable of its own")
    add(
        "--axes",
        metavar="A,B",
        help="each is antenna, rrh, device, sample, complex, or an index to pick",
    )
    add("--devices", metavar="LIST", help="keep these, such as 0:8 or 0,3,5")
    add("--samples", metavar="LIST", help="keep these, such as 0:10")
    add("--rrhs", type=int, metavar="N", help="group the antennas into this many equal RRHs")
    add("--antennas", type=numbers, metavar="A,B", help="or give the antennas of each RRH")
    add(
        "--drop-nan",
        nargs="?",
        const="devices",
        choices=("devices", "samples"),
        help="drop what has NaN",
    )
    scale = parser.add_mutually_exclusive_group()
    scale.add_argument("--snr-db", type=float, metavar="X", help="scale to this mean SNR of a link")
    scale.add_argument(
        "--noise-normalised", action="store_true", help="|h|^2 is the SNR at full power"
    )
    add_scenario(parser, _SETTINGS)


def run(args: argparse.Namespace) -> int:
    from ...channels import import_channels

    options = {key: getattr(args, key) for key in _OPTIONS}
    imported = import_channels(args.file, args.axes, **options, **scenario_from(args, _SETTINGS))
    paths, first = save_new(imported.instances, args.out), imported.instances[0]
    for warning in imported.warnings:
        print(f"aircran: warning: {one_line(warning)}", file=sys.stderr)
    print(paths[0] if len(paths) == 1 else f"{len(paths)} instances: {paths[0]} to {paths[-1]}")
    print(
        f"{first.device_count} devices, {len(first.antennas)} RRHs, {first.antenna_count} antennas"
    )
    if imported.snr_db:
        print("SNR of a link at full power: {:.1f} to {:.1f} dB".format(*imported.snr_db))
    return 0
