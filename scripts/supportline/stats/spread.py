"""Genomic control (Devlin and Roeder 1999): taking the typical test's deviation as noise."""

import numpy as np
from scipy.special import ndtr, ndtri

from . import FloatArray
from .diagnostics import FEW_TESTS, spike_at_one
from .moderation import SMALLEST_P

WIDE = 1.5  # a spread above this is reported
_STRAYS = 0.05  # of the effects, which shrinkage may carry across a test's threshold
_NEGLIGIBLE = 0.01  # of a threshold: so small an effect is the noise of fitting a row of zeros


def spread(sorted_p: FloatArray, n_tests: int, effect: FloatArray | None = None) -> float | None:
    """The median |z| over a standard normal's, at least 1. None for few tests.

    Tests that are not listed count as p = 1. A spike at 1 is left out: its rows had too few reads
    to deviate at all, and would hide how far the others do. The spike of a test against a
    threshold stays in, because there it holds the typical gene.
    """
    if n_tests < FEW_TESTS:
        return None
    n_spike = spike_at_one(sorted_p)
    if n_tests - n_spike < FEW_TESTS or _is_threshold_test(effect, n_spike):
        n_spike = 0
    n_counted = n_tests - n_spike
    n_listed = sorted_p.size - n_spike
    middle_ranks = ((n_counted - 1) // 2, n_counted // 2)
    middle = np.array([sorted_p[rank] if rank < n_listed else 1.0 for rank in middle_ranks])
    median_z = ndtri(np.maximum(middle, SMALLEST_P) / 2).mean()
    return max(float(median_z / ndtri(0.25)), 1.0)


def _is_threshold_test(effect: FloatArray | None, n_spike: int) -> bool:
    """Whether the spike at 1 comes from testing against a threshold, such as a least fold change.

    Its rows, the last `n_spike`, then have effects, but smaller ones than the other rows.
    """
    if effect is None or not n_spike:
        return False
    size = np.abs(np.nan_to_num(effect))
    others, spike = size[:-n_spike], size[-n_spike:]
    threshold = np.quantile(others, _STRAYS)
    are_apart = np.quantile(spike, 1 - _STRAYS) <= threshold
    return bool(are_apart and np.median(spike) > _NEGLIGIBLE * threshold)


def deflated(sorted_p: FloatArray, factor: float) -> FloatArray:
    """The two-sided p-values of z / factor. A p-value of 0 stays 0, unless that is typical."""
    if factor == 1:
        return sorted_p
    negative_z = ndtri(np.maximum(sorted_p, SMALLEST_P) / 2)
    values = 2 * ndtr(negative_z / factor)
    median_p = sorted_p[(sorted_p.size - 1) // 2]
    if median_p > 0:
        values[sorted_p == 0] = 0
    return np.maximum.accumulate(values)  # the last bit must not upset the order
