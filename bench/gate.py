"""Fail if a quality figure is worse than the library's record of it.

`python -m bench.gate --record` makes today's figures the record.
"""

import itertools
import json
import sys
from collections.abc import Iterator

from . import quality
from .common import RECORD


def figures() -> Iterator[tuple[str, float, tuple[float, float]]]:
    """The name, value and slack of every tracked figure."""
    for cls in vars(quality).values():
        for name in (n for n in dir(cls) if isinstance(cls, type) and n.startswith("track_")):
            for parameters in itertools.product(*cls.params):
                label = f"{cls.__name__}({', '.join(map(str, parameters))})"
                yield label, getattr(cls(), name)(*parameters), cls.slack


def is_worse(value: float, recorded: float | None, slack: tuple[float, float]) -> bool:
    return recorded is None or not value <= recorded + slack[0] + slack[1] * abs(recorded)


def main() -> int:
    record = json.loads(RECORD.read_text())
    if "--record" in sys.argv:
        record["figures"] = {label: value for label, value, _ in figures()}
        RECORD.write_text(json.dumps(record, indent=1) + "\n")
        return 0
    worse = 0
    for label, value, slack in figures():
        recorded = record["figures"].get(label)
        worse += (failed := is_worse(value, recorded, slack))
        print(f"{'WORSE' if failed else 'ok':<6}{label:<42}{value:>10}  (record: {recorded})")
    return int(worse > 0)


if __name__ == "__main__":
    sys.exit(main())
