"""The manual's code blocks, and a way to run them that imports aircran only once."""

import re
import shutil
import subprocess
from typing import NamedTuple

from support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
IN_A_CLONE = "# in a clone"

# A real shell does the quoting, the wildcards and the files. It hands each `aircran` command back
# as a line of NUL-terminated words, and waits for the exit code. It finds no other program.
PRELUDE = f"""
exec 3>&1 1>&2
PATH=/nowhere
aircran() {{ printf '%s\\0' "$@" >&3; echo >&3; read -r code; return "$code"; }}
cat() {{ '{shutil.which("cat")}' "$@"; }}
"""
MAKE = f"""make() {{ PATH="$REAL_PATH" command make --dry-run --directory '{ROOT}' "$@"; }}\n"""


class Block(NamedTuple):
    language: str
    code: str
    output: str  # the `text` block that follows it, if any

    @property
    def needs_clone(self):
        return self.code.startswith(IN_A_CLONE)


def blocks(page, *languages):
    pattern = r"^```(\w+)\n(.*?)^```\n(?:\n```text\n(.*?)^```)?"
    found = re.findall(pattern, page.read_text("utf-8"), re.DOTALL | re.MULTILINE)
    return [Block(*each) for each in found if each[0] in languages]


def prose(page):
    return re.sub(r"^```.*?^```", "", page.read_text("utf-8"), flags=re.DOTALL | re.MULTILINE)


def run_shell(block, aircran):
    """Give the block's exit code. `aircran` takes a command's words, and gives its exit code."""
    script = 'REAL_PATH="$PATH"' + PRELUDE + MAKE * block.needs_clone + block.code
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen(["sh", "-ec", script], **pipes) as shell:
        for line in shell.stdout:
            print(aircran(line.split("\0")[:-1]), file=shell.stdin, flush=True)
    return shell.returncode
