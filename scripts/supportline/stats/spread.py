"""Genomic control (Devlin and Roeder 1999): taking the typical test's deviation as noise."""

import numpy as np
from scipy.special import ndtr, ndtri

from . import FloatArray
from .diagnostics import FEW_TESTS

WIDE = 1.5
_SMALLEST = 1e-323  # the least p-value whose half is not 0


def spread(sorted_p: FloatArray, n_tests: int) -> float | None:
    """The median |z| over a standard normal's, at least 1. None for a cut table or few tests."""
    if sorted_p.size < max(n_tests, FEW_TESTS):
        return None
    middle = np.maximum(sorted_p[[(n_tests - 1) // 2, n_tests // 2]], _SMALLEST)
    return max(float(ndtri(middle / 2).mean() / ndtri(0.25)), 1.0)


def deflated(sorted_p: FloatArray, factor: float) -> FloatArray:
    """The two-sided p-values of z / factor. A p-value of 0 stays 0, unless that is typical."""
    if factor == 1:
        return sorted_p
    values = 2 * ndtr(ndtri(np.maximum(sorted_p, _SMALLEST) / 2) / factor)
    if sorted_p[(sorted_p.size - 1) // 2] > 0:
        values[sorted_p == 0] = 0
    return np.maximum.accumulate(values)  # the last bit must not upset the order
