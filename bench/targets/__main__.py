"""The figures of docs/performance.md. Run with nothing else on the machine.

`python -m bench.targets [NAME...]`. Seeds start at 9000, and none was used in tuning.
"""

import sys

from . import (
    bounds,
    datasets,
    exact,
    heuristics,
    large,
    overheads,
    phases,
    scaling,
    solvers,
    variants,
)

TARGETS = {
    "steps": heuristics.steps,
    "search": heuristics.search,
    "starts": heuristics.starts,
    "large-designs": large.designs,
    "large-seeds": large.seeds,
    "large-kicks": large.kicks,
    "large-gaps": large.gaps,
    "gaps": bounds.gaps,
    "few-devices": bounds.few_devices,
    "beside-release": bounds.beside_release,
    "tree-threads": bounds.tree_threads,
    "variants-proved": variants.three_devices,
    "variants-gaps": variants.paper_size,
    "antennas-off": variants.antennas_off,
    "antennas-dropped": variants.antennas_dropped,
    "phases-gaps": phases.gaps,
    "phases-rivals": phases.rivals,
    "phases-threads": phases.threads,
    "phases-memory": phases.memory,
    "frontier": exact.frontier,
    "scip": exact.scip,
    "threads": exact.threads,
    "conic": solvers.conic,
    "dataset-growth": datasets.growth,
    "dataset-labels": datasets.labels,
    "dataset-scoring": datasets.scoring,
    "scaling": scaling.scaling,
    "study": overheads.study,
    "start-up": overheads.start_up,
}

if __name__ == "__main__":
    if unknown := {*sys.argv[1:]} - TARGETS.keys():
        sys.exit(f"unknown target {', '.join(unknown)}; use {', '.join(TARGETS)}")
    for name in sys.argv[1:] or TARGETS:
        print(f"\n## {name}", flush=True)
        TARGETS[name]()
