"""The SL hits that stand once each test's score has been shifted."""

import numpy as np
from scipy.special import ndtr

from . import BoolArray, FloatArray
from .adjustment import support_line
from .moderation import normal_score


def stable_lfdr(
    sorted_p: FloatArray,
    effect: FloatArray,
    shift: FloatArray,
    n_tests: int,
    eligible: BoolArray | None = None,
) -> FloatArray:
    """Smallest level at which each of the ascending p-values is a stable hit.

    With z the score of p, let z' = z + sign(effect) shift. The value is the larger of SL's values
    for p and for the p-value of z'. It is 1 where z' <= 0, and for rows that are not eligible.
    """
    rows = np.arange(sorted_p.size) if eligible is None else np.flatnonzero(eligible)
    p = sorted_p[rows]
    gain = np.sign(np.nan_to_num(effect[rows])) * shift[rows]
    shifted_z = normal_score(p) + gain
    shifted_p = np.where(gain == 0, p, 2 * ndtr(-np.abs(shifted_z)))

    order = np.argsort(shifted_p, kind="stable")
    shifted_lfdr = np.empty_like(p)
    shifted_lfdr[order] = support_line(shifted_p[order], n_tests)

    larger_lfdr = np.maximum(support_line(p, n_tests), shifted_lfdr)
    lfdr = np.ones_like(sorted_p)
    lfdr[rows] = np.where(shifted_z > 0, larger_lfdr, 1.0)
    return lfdr
