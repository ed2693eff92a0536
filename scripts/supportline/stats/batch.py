"""Hit counts for many simulated experiments at once: one row of sorted p-values each.

Tests hold these to the same hits as `adjustment`.
"""

import numpy as np

from ..settings.procedures import PROCEDURES
from . import FloatArray, IntArray


def count_hits(sorted_p: FloatArray, procedure: str, level: float, lam: float = 0.5) -> IntArray:
    """Hits of a pooled procedure in each row; the adaptive ones use Storey's pi0 at `lam`."""
    n_rows, m = sorted_p.shape
    heights = sorted_p
    if PROCEDURES[procedure].variant == "adaptive":
        above = sorted_p > lam
        pi0 = (1 + above.sum(axis=1, keepdims=True)) / ((1 - lam) * m)
        heights = np.where(above, np.inf, pi0 * sorted_p)
    gaps = np.zeros((n_rows, m + 1))
    # The slightly steeper line settles ties that are exact in decimal in favour of the hit.
    np.subtract(heights, level * (1 + 1e-12) * np.arange(1, m + 1) / m, out=gaps[:, 1:])
    backwards = gaps[:, ::-1]
    if PROCEDURES[procedure].rule == "sl":
        return np.asarray(m - backwards.argmin(axis=1))
    return np.asarray(m - (backwards <= 0).argmax(axis=1))
