"""List the installed methods with their options, and say which cannot run here."""

import argparse

from ...errors import UnavailableError
from ...registry import method_names, parse_method
from ...registry.loading import find_method
from ...registry.options import describe_options
from ...streams import printing_to_stderr


def configure(parser: argparse.ArgumentParser) -> None:
    """It takes no options."""


def run(args: argparse.Namespace) -> int:
    width = max(map(len, method_names()))
    for name in method_names():
        try:
            with printing_to_stderr():
                method = find_method(parse_method(name))
                if method.require is not None:
                    method.require()
            options = describe_options(method.run)
            text = f"{method.summary} [{options}]" if options else method.summary
        except UnavailableError as error:
            text = f"unavailable: {error}"
        print(f"{name:<{width}}  {text}")
    return 0
