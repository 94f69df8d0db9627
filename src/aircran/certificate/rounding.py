"""Margins that cover the checker's own rounding, each from an a priori bound.

A real sum of n products, in any order, errs by at most about n u of the sum of their sizes. A
complex one is two real sums of 2n products, and errs by 2 sqrt(2) n u, which is counted as 3 n u.
That and the constants below leave room for the terms in u^2, and for rounding the margins.

A Hermitian error with entries |E_ij| <= e sqrt(s_i s_j) lies under n e diag(s), by Cauchy-Schwarz.
So a margin on a matrix is a share of each diagonal entry's size, and no scaling of rows affects it.
"""

import numpy as np

from ..arrays import Complexes, Floats

UNIT = 2.0**-53  # u, the greatest relative error of one operation
UNDERFLOW = 1e-120  # more than all that underflow can add to an entry in a factorisation


def rounding(steps: int) -> float:
    """The relative error of so many operations in a row."""
    return steps * UNIT


def sum_margin(terms: int) -> float:
    """Of the sizes of its terms, for a sum of devices' costs.

    Beside the additions, a cost has 16 roundings in its charge for power, 6 in its multiplier and 8
    of its own. It is concave in both, so it does not magnify their errors.
    """
    return rounding(terms + 40)


def product_margin(size: int, terms: int) -> float:
    """Of the diagonal's sizes, for a matrix whose entries are sums of so many complex products.

    Beside the sum, an entry has at most 62 roundings: 10 in two gains, 27 in a sector's coefficient
    with its sine and cosine, 16 in a block's noise, and 9 in putting these together.
    """
    return size * rounding(3 * terms + 80)


def cholesky_margin(size: int) -> float:
    """Of the diagonal, for a factorisation that ran to its end.

    Its factor is exact for a matrix that differs by the error of a sum of `size` complex products,
    and the sizes of those add up to at most sqrt(A_ii A_jj).
    """
    return size * rounding(3 * size + 20)


def surely_definite(matrices: Complexes, errors: Floats) -> bool:
    """True only if each matrix - diag(errors) is positive definite. It overwrites the diagonals."""
    size = matrices.shape[-1]
    at = np.arange(size)
    diagonal = matrices[..., at, at].real
    shift = errors + cholesky_margin(size) * np.abs(diagonal) + UNDERFLOW
    matrices[..., at, at] = diagonal - shift
    try:
        return bool(np.isfinite(np.linalg.cholesky(matrices)).all())
    except np.linalg.LinAlgError:
        return False
