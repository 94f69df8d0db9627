"""Options that several commands share."""

import argparse
from collections.abc import Callable, Sequence
from dataclasses import fields
from pathlib import Path
from types import NoneType
from typing import Any, cast, get_args

from ..errors import InputError
from ..library.catalog import ROOT, suites
from ..method import DEFAULT_GAP, DEFAULT_TIME_LIMIT, Limits
from ..scenario import Scenario
from ..solving import make_limits

METHOD_HELP = "a name from `aircran methods` or file.py:function, as in Label=name[option=value]"
_SCENARIO = [field.name for field in fields(Scenario)]


def add_limits(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("limits of each run")
    group.add_argument(
        "--time-limit",
        type=float,
        metavar="S",
        help=f"seconds (default: {DEFAULT_TIME_LIMIT:g}, or none with --iterations)",
    )
    group.add_argument(
        "--gap",
        type=float,
        default=DEFAULT_GAP,
        help="relative gap that counts as optimal (default: %(default)s)",
    )
    group.add_argument("--seed", type=int, default=0, metavar="N", help="random seed (default: 0)")
    group.add_argument(
        "--iterations", type=int, metavar="N", help="iterations or nodes, for a repeatable run"
    )
    group.add_argument(
        "--threads",
        type=int,
        default=1,
        metavar="N",
        help="for auto, search, sdr, phases and bnb (default: 1)",
    )


def limits_from(args: argparse.Namespace) -> Limits:
    return make_limits(args.time_limit, args.gap, args.seed, args.iterations, args.threads)


def add_scenario(parser: argparse.ArgumentParser, names: Sequence[str] = _SCENARIO) -> None:
    """A flag for each field of Scenario, or for some."""
    group = parser.add_argument_group("scenario (the paper's by default; lists take commas)")
    for field in (each for each in fields(Scenario) if each.name in names):
        flag, text = "--" + field.name.replace("_", "-"), field.metadata["help"]
        if field.type is bool:
            group.add_argument(flag, action="store_true", default=None, help=text)
        else:
            default = f"{field.default:g}" if isinstance(field.default, float) else field.default
            text = f"{text} (default: {'none' if default is None else default})"
            group.add_argument(flag, type=_parser_of(field.type), metavar="X", help=text)


def _parser_of(annotation: Any) -> Callable[[str], Any]:
    kinds = {*get_args(annotation)} - {NoneType} or {annotation}
    if len(kinds) == 1:
        return cast("Callable[[str], Any]", kinds.pop())
    return name_or_numbers if str in kinds else numbers


def scenario_from(args: argparse.Namespace, names: Sequence[str] = _SCENARIO) -> dict[str, Any]:
    """The scenario parameters that were given."""
    return given_in(args, *names)


def given_in(args: argparse.Namespace, *names: str) -> dict[str, Any]:
    """Those of these options that have a value."""
    given = {name: getattr(args, name) for name in names}
    return {name: value for name, value in given.items() if value is not None}


def add_workers(parser: argparse.ArgumentParser, jobs: int) -> None:
    place = parser.add_mutually_exclusive_group()
    place.add_argument(
        "--jobs", type=int, default=jobs, metavar="N", help="runs at once (default: %(default)s)"
    )
    place.add_argument(
        "--scheduler",
        metavar="ADDRESS",
        help="run on a Dask cluster instead: its address, or its scheduler file (*.json)",
    )
    parser.add_argument("--fresh", action="store_true", help="run again what has been run before")


def workers_from(args: argparse.Namespace) -> dict[str, Any]:
    """Keywords for `run_study`."""
    return {"jobs": args.jobs, "scheduler": args.scheduler, "fresh": args.fresh, "progress": True}


def add_work_limit(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--work-limit",
        type=float,
        default=1.0,
        metavar="X",
        help="let a certificate ask for X times the default work, which is some minutes",
    )


def add_library(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--library", metavar="DIR", help="a copy of the library (default: the installed one)"
    )


def library_from(args: argparse.Namespace) -> Path:
    root = Path(args.library or ROOT)
    if not suites(root):
        raise InputError(f"{root}: not a library; give the folder that holds SUITE/spec.toml")
    return root


def numbers(text: str) -> float | list[float]:
    """One number, or several with commas between."""
    values = [int(x) if x.is_integer() else x for x in map(float, text.split(","))]
    return values[0] if len(values) == 1 else values


def name_or_numbers(text: str) -> str | float | list[float]:
    try:
        return numbers(text)
    except ValueError:
        return text
