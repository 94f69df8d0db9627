"""Draw random instances, by default from the paper's scenario."""

import argparse

from ...arrays import whole
from ...io.native import save_new
from ...scenario import generate
from ..options import add_scenario, scenario_from
from ..summaries import announce_files


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--out", required=True, metavar="DIR", help="folder for the files")
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="first seed (default: 0)")
    parser.add_argument(
        "--count", type=int, default=1, metavar="N", help="instances, a seed each (default: 1)"
    )
    parser.add_argument(
        "--name",
        help="call them NAME-s0, NAME-s1, ... by seed (default: after their sizes and variants, "
        "as in k15-r3-m8-c4-s0, which does not tell two powers apart)",
    )
    add_scenario(parser)


def run(args: argparse.Namespace) -> int:
    paths = []
    for seed in range(args.seed, args.seed + whole("--count", args.count, 1)):
        name = f"{args.name}-s{seed}" if args.name else None
        instance = generate(seed=seed, name=name, **scenario_from(args))
        paths += save_new([instance], args.out)
    announce_files(paths)
    return 0
