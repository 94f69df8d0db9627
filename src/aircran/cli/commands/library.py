"""List the standard instances with their best-known values, or verify them."""

import argparse
from pathlib import Path

from ...errors import InputError
from ...io.writing import to_json
from ..options import add_library, library_from


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("names", nargs="*", metavar="SUITE-OR-INSTANCE", help="list only these")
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


def run(args: argparse.Namespace) -> int:
    root = library_from(args)
    if args.regenerate or args.verify:
        return _inspect(root, args)
    from ...library.baseline import baseline, table

    rows = baseline(root, args.names)
    for name in {*args.names} - {row[key] for row in rows for key in ("instance", "suite")}:
        raise InputError(f"{name}: no such suite or instance; `aircran library` lists them")
    print("\n".join(map(to_json, rows)) if args.json else table(rows))
    return 0


def _inspect(root: Path, args: argparse.Namespace) -> int:
    from ...library.catalog import instance_paths
    from ...library.integrity import regenerate, verify

    if args.names:
        raise InputError("--regenerate and --verify take the whole library; give no names")
    problems = (regenerate(root) if args.regenerate else []) + (verify(root) if args.verify else [])
    print(
        *dict.fromkeys(problems),
        f"{len(instance_paths(root))} instances, {len({*problems})} problems",
        sep="\n",
    )
    return int(bool(problems))
