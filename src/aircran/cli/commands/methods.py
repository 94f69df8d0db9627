"""List the installed methods, and say which cannot run here."""

import argparse

from ...errors import UnavailableError
from ...registry import load_method, method_names


def configure(parser: argparse.ArgumentParser) -> None:
    """It takes no options."""


def run(args: argparse.Namespace) -> int:
    width = max(map(len, method_names()))
    for name in method_names():
        try:
            method = load_method(name)
            if method.require is not None:
                method.require()
            text = method.summary
        except UnavailableError as error:
            text = f"unavailable: {error}"
        print(f"{name:<{width}}  {text}")
    return 0
