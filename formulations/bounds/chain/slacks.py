"""Inverting diag(D) - R for many D at once, with the allocations along the vector lanes."""

import numpy as np

from aircran.arrays import Complexes, Floats

from ...compiled import lean_kernel


def invert_slacks(block: Complexes, diagonals: Floats) -> Floats:
    """The inverses as Re + Im, by row, column and allocation."""
    real, imag = _start(block, diagonals)
    pivots = np.empty(diagonals.shape[::-1])
    _sweep(real, imag, pivots, True)
    lower = np.tri(len(block), dtype=bool)[:, :, None]
    return -np.where(lower, real + imag, (real - imag).swapaxes(0, 1))


def slack_log_dets(block: Complexes, diagonals: Floats) -> Floats:
    """Not finite for a slack that is not positive definite."""
    pivots = np.empty(diagonals.shape[::-1])
    _sweep(*_start(block, diagonals), pivots, False)
    with np.errstate(invalid="ignore", divide="ignore"):
        logs: Floats = np.log(pivots).sum(axis=0)
    return logs


def _start(block: Complexes, diagonals: Floats) -> tuple[Floats, Floats]:
    real, imag = (np.repeat(-p[:, :, None], len(diagonals), 2) for p in (block.real, block.imag))
    real.reshape(block.size, -1)[:: len(block) + 1] += diagonals.T
    return real, imag


@lean_kernel
def _sweep(real: Floats, imag: Floats, pivots: Floats, invert: bool) -> None:
    """Symmetric Gauss-Jordan elimination on the lower triangles, which leaves minus the inverses.

    Without `invert` it finds only the pivots.
    """
    size, count = pivots.shape
    for n in range(size):
        for each in range(count):
            pivots[n, each] = real[n, n, each]
            real[n, n, each] = -1.0 / pivots[n, each]
        scale, start = real[n, n], 0 if invert else n + 1
        for i in range(start, size):
            for j in range(start, i + 1):
                if i == n or j == n:
                    continue
                # Entry (i, j) loses (i, n) (n, j) / pivot. Those above the diagonal are mirrored.
                a, b, c, d = max(i, n), min(i, n), max(n, j), min(n, j)
                left_sign, right_sign = 1.0 if i > n else -1.0, 1.0 if n > j else -1.0
                for each in range(count):
                    left = complex(real[a, b, each], left_sign * imag[a, b, each])
                    product = left * complex(real[c, d, each], right_sign * imag[c, d, each])
                    real[i, j, each] += product.real * scale[each]
                    imag[i, j, each] += product.imag * scale[each]
        for i in range(size if invert else 0):
            for each in range(count if i != n else 0):
                real[max(i, n), min(i, n), each] *= -scale[each]
                imag[max(i, n), min(i, n), each] *= -scale[each]
