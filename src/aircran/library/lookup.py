"""What the library knows of an instance, whatever it has been renamed to."""

import re
from functools import cache

from .catalog import ROOT, instance_paths
from .integrity import CHECKSUMS
from .records import read_record


@cache
def known_design(digest: str) -> tuple[str, float] | None:
    """The library's name for the instance with this digest, and the MSE of its best design."""
    listed = re.search(rf"^{digest} +(.+)$", (ROOT / CHECKSUMS).read_text("utf-8"), re.MULTILINE)
    path = instance_paths().get(listed[1]) if listed else None
    record = read_record(path) if path else None
    if record is None or record.solution.mse is None:
        return None
    return record.solution.instance, record.solution.mse
