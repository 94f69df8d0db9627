"""Check solution files made elsewhere, and add them to a study."""

import argparse


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "solutions",
        nargs="+",
        metavar="SOLUTION",
        help="a .json, .mat or .npz file, or a folder of them",
    )
    parser.add_argument("--out", required=True, metavar="DIR", help="the study's folder")
    parser.add_argument(
        "--method", metavar="NAME", help="their name in reports (default: the files')"
    )
    parser.add_argument(
        "--instances",
        nargs="+",
        default=[],
        metavar="INSTANCE",
        help="files or folders of instances that are in neither the study nor the library",
    )


def run(args: argparse.Namespace) -> int:
    from ...study import score_solutions
    from ...study.scoring import solutions_in

    solutions = [solution for source in args.solutions for solution in solutions_in(source)]
    scored = score_solutions(solutions, args.out, method=args.method, instances=args.instances)
    print(*scored, sep="\n")
    return int(any(solution.status == "error" for solution in scored))
