"""The support line and Benjamini-Hochberg procedures, as adjusted values of sorted p-values."""

import numpy as np
from scipy.optimize import isotonic_regression

from . import FloatArray
from .pi0 import Pi0
from .rounding import runs, significant


def support_line(sorted_p: FloatArray, n_tests: int, pi0: float = 1.0) -> FloatArray:
    """Smallest level at which SL rejects each of the ascending p-values.

    That is the slope of the greatest convex minorant of pi0 p(k) against k / n_tests, capped at 1.
    """
    if not sorted_p.size:
        return sorted_p.copy()
    corners = isotonic_regression(n_tests * np.diff(sorted_p, prepend=0.0)).blocks
    lengths = np.diff(corners)
    heights = sorted_p[corners[1:] - 1]
    scale = pi0 * n_tests / lengths
    slopes = np.minimum(np.diff(heights, prepend=0.0) * scale, 1.0)
    # A difference of close p-values loses digits, so far down a long list the noise exceeds what
    # rounding removes. A slope that is a short decimal up to that noise is that decimal.
    noise = 4 * np.finfo(float).eps * heights * scale
    short = significant(slopes, 6)
    slopes = np.where(np.abs(slopes - short) <= noise, short, significant(slopes))
    return np.repeat(_running_minimum_from_right(slopes), lengths)


def benjamini_hochberg(sorted_p: FloatArray, n_tests: int, pi0: float = 1.0) -> FloatArray:
    """Smallest level at which BH rejects each of the ascending p-values."""
    ratios = sorted_p * (pi0 * n_tests / np.arange(1, sorted_p.size + 1))
    values, lengths = runs(_running_minimum_from_right(ratios))
    return np.repeat(significant(np.minimum(values, 1.0)), lengths)


def _running_minimum_from_right(values: FloatArray) -> FloatArray:
    return np.minimum.accumulate(values[::-1])[::-1]


PROCEDURES = {
    "sl": support_line,
    "sl_adaptive": support_line,
    "bh": benjamini_hochberg,
    "bh_adaptive": benjamini_hochberg,
}


def is_adaptive(procedure: str) -> bool:
    return procedure.endswith("_adaptive")


def is_support_line(procedure: str) -> bool:
    return PROCEDURES[procedure] is support_line


def adjust_sorted(sorted_p: FloatArray, procedure: str, n_tests: int, pi0: Pi0) -> FloatArray:
    """Adjusted values, ascending like the p-values. The hits at a level are those at most it."""
    rule = PROCEDURES[procedure]
    if not is_adaptive(procedure):
        return rule(sorted_p, n_tests)
    eligible = count_at_most(sorted_p, pi0.limit)
    adjusted = np.ones_like(sorted_p)
    adjusted[:eligible] = rule(sorted_p[:eligible], n_tests, pi0.value)
    return adjusted


def count_at_most(ascending: FloatArray, bound: float) -> int:
    return int(np.searchsorted(ascending, bound, side="right"))
