"""The program in SDPA's sparse format: minimise c^T y subject to sum_i y_i F_i - F_0 >= 0.

y is x and then s. The blocks are the matrix inequality, one of order 2 for each device, and x >= 0.
"""

import math
from collections.abc import Iterator

import numpy as np

from aircran import Instance

from ...kernels.problem import scale
from .program import program_of, real_outer


def sdpa_lines(instance: Instance) -> Iterator[str]:
    """The optimum is minus the plain bound."""
    program = program_of(scale(instance))
    devices, order = len(program.unit), 2 * len(program.columns)
    yield from (str(2 * devices), str(devices + 2))
    yield " ".join(map(str, [order, *[2] * devices, -devices]))
    yield " ".join(map(str, [0.0] * devices + (-program.weight).tolist()))
    yield from (f"0 1 {i} {i} -1" for i in range(1, order + 1))
    yield from (f"0 {k + 2} 2 2 -1" for k in range(devices))
    for k, v in enumerate(program.directions, 1):
        upper = np.triu(-real_outer(v))
        entries = zip((np.argwhere(upper) + 1).tolist(), upper[upper != 0].tolist(), strict=True)
        yield from (f"{k} 1 {i} {j} {value}" for (i, j), value in entries)
        yield from (f"{k} {k + 1} 1 1 1", f"{k} {devices + 2} {k} {k} 1")
    for k, (p, q) in enumerate(zip(program.p.tolist(), program.q.tolist(), strict=True), 1):
        block = {"1 1": -q, "1 2": math.sqrt(p * q), "2 2": -p}
        yield from (f"{devices + k} {k + 1} {at} {value}" for at, value in block.items() if value)
