"""Hit counts for many simulated experiments at once: one row of sorted p-values each.

Tests hold these to the same hits as `adjustment`.
"""

import numpy as np

from ..settings.procedures import PROCEDURES
from . import FloatArray, IntArray

# A slightly steeper line settles ties that are exact in decimal in favour of the hit.
_TIE_BREAK = 1 + 1e-12


def count_hits(sorted_p: FloatArray, procedure: str, level: float, lam: float = 0.5) -> IntArray:
    """Hits of a pooled procedure in each row; the adaptive ones use Storey's pi0 at `lam`."""
    n_rows, m = sorted_p.shape
    heights = sorted_p
    if PROCEDURES[procedure].variant == "adaptive":
        above = sorted_p > lam
        pi0 = (1 + np.count_nonzero(above, axis=1, keepdims=True)) / ((1 - lam) * m)
        heights = np.where(above, np.inf, pi0 * sorted_p)
    line = level * _TIE_BREAK * np.arange(1, m + 1) / m
    gaps = np.zeros((n_rows, m + 1))  # column k is for k hits
    np.subtract(heights, line, out=gaps[:, 1:])
    # SL stops at the last lowest gap, and BH at the last that is not above 0. numpy finds the
    # first, so the search runs backwards.
    backwards = gaps[:, ::-1]
    if PROCEDURES[procedure].rule == "sl":
        return np.asarray(m - backwards.argmin(axis=1))
    return np.asarray(m - (backwards <= 0).argmax(axis=1))
