"""Compare two versions of a package on the benchmarks of HEAD, through asv's matrix.

`python -m bench.versions PACKAGE OLD NEW [flags of asv run]`. Every other package keeps its version
in constraints.txt. The exit code is 1 if a benchmark got worse.
"""

import json
import shutil
import subprocess
import sys
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]
FOLDER = ROOT / ".asv" / "versions"  # apart, so that the history of commits stays as it is
FACTOR = 1.25  # from which a change counts, as in `make bench-compare`


def configure(package: str, versions: list[str], folder: Path) -> Path:
    """Write asv's configuration with the matrix, and constraints that leave the package free."""
    from packaging.requirements import Requirement
    from packaging.utils import canonicalize_name

    def is_it(line: str) -> bool:
        return canonicalize_name(Requirement(line).name) == canonicalize_name(package)

    needed = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    for line in filter(is_it, needed):
        # pip would put a newer version in its place, and that would be measured under its name.
        if old := [each for each in versions if each not in Requirement(line).specifier]:
            sys.exit(f"aircran needs {line}, so it cannot run with {old[0]}")
    pins = (ROOT / "constraints.txt").read_text().splitlines()
    others = [pin for pin in pins if not pin.startswith("#") and not is_it(pin)]
    config = json.loads((ROOT / "asv.conf.json").read_text())
    config |= {"repo": str(ROOT), "benchmark_dir": str(ROOT / "bench")}
    config |= {"env_dir": "env", "results_dir": "results", "matrix": {"req": {package: versions}}}
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "constraints.txt").write_text("\n".join(others))
    (folder / "asv.conf.json").write_text(json.dumps(config))
    return folder / "asv.conf.json"


def compare(package: str, old: str, new: str, *flags: str) -> bool:
    """Whether a benchmark got worse. `asv compare` takes only commits, so it is given the rows."""
    from asv.commands.compare import Compare
    from asv.config import Config

    path = configure(package, [old, new], FOLDER)
    shutil.rmtree(FOLDER / "results", ignore_errors=True)
    command = [sys.executable, "-m", "asv", "run", "--config", str(path), "HEAD^!", *flags]
    failed = subprocess.run(command, check=False).returncode != 0
    config = Config.load(str(path))
    config.results_dir = str(FOLDER / "results")
    before, after = ([*_rows(package, version)] for version in (old, new))
    if not (before and after):
        sys.exit(f"nothing was measured with {package} {new if before else old}; see above")
    worse, _ = Compare.print_table(config, old, new, FACTOR, False, before, after)
    return failed or worse


def _rows(package: str, version: str) -> Iterator[tuple[Any, ...]]:
    from asv.results import iter_results

    for result in iter_results(str(FOLDER / "results")):
        for key in result.get_all_result_keys() if result.params[package] == version else ():
            params = result.get_result_params(key)
            readers = (result.get_result_value, result.get_result_stats, result.get_result_samples)
            measured = (read(key, params) for read in readers)
            yield key, params, *measured, result.benchmark_version.get(key), "", package


if __name__ == "__main__":
    if len(sys.argv) < 4 or any(word.startswith("-") for word in sys.argv[1:4]):
        sys.exit("name a package and two versions: make bench-versions PACKAGE=scs OLD=.. NEW=..")
    sys.exit(int(compare(*sys.argv[1:])))
