"""List the standard instances with their best-known values, or verify them."""

import argparse
from pathlib import Path

from ...errors import InputError
from ...io.writing import to_json
from ..options import add_library, library_from

REPROVE_SECONDS = 1800.0  # three times the longest run behind a record, for a slower machine


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("names", nargs="*", metavar="SUITE-OR-INSTANCE", help="take only these")
    parser.add_argument("--open", action="store_true", help="take only those left to solve")
    parser.add_argument("--json", action="store_true", help="print one JSON object per instance")
    parser.add_argument(
        "--regenerate",
        action="store_true",
        help="draw the instances from their specs, compare with the checksums, write missing files",
    )
    parser.add_argument(
        "--verify", action="store_true", help="check every instance, solution and certificate again"
    )
    add_library(parser)
    group = parser.add_argument_group("certificates that were too large to ship")
    group.add_argument("--reprove", action="store_true", help="make them again, and verify them")
    group.add_argument(
        "--time-limit",
        type=float,
        default=REPROVE_SECONDS,
        metavar="S",
        help="seconds for each, at most (default: %(default)g)",
    )
    group.add_argument("--out", type=Path, metavar="DIR", help="keep them in this folder")


def run(args: argparse.Namespace) -> int:
    root = library_from(args)
    if args.regenerate or args.verify:
        return _inspect(root, args)
    from ...library.baseline import baseline, table, tally

    rows = baseline(root, args.names)
    for name in {*args.names} - {row[key] for row in rows for key in ("instance", "suite")}:
        raise InputError(f"{name}: no such suite or instance; `aircran library` lists them")
    rows = [row for row in rows if row["optimum"] == "open" or not args.open]
    if args.reprove:
        from ..reproving import reprove

        names = [row["instance"] for row in rows]
        return reprove(root, names, args.time_limit, args.out, args.json)
    for line in map(to_json, rows) if args.json else (table(rows), tally(rows)):
        print(line)
    return 0


def _inspect(root: Path, args: argparse.Namespace) -> int:
    from ...library.catalog import instance_paths
    from ...library.integrity import regenerate, verify

    if args.names or args.open or args.reprove:
        raise InputError(
            "--regenerate and --verify take the whole library; give no names, --open or --reprove"
        )
    problems = (regenerate(root) if args.regenerate else []) + (verify(root) if args.verify else [])
    print(
        *dict.fromkeys(problems),
        f"{len(instance_paths(root))} instances, {len({*problems})} problems",
        sep="\n",
    )
    return int(bool(problems))
