"""Splitting tests into strata of about equal size by a covariate."""

import numpy as np

from . import FloatArray, IntArray

SMALLEST = 2000  # tests for each stratum, since each must find a threshold from its own
MOST = 10  # strata; finer ones would differ little, and each threshold would be noisier


def stratify(covariate: FloatArray) -> list[IntArray]:
    """The positions in each stratum, from low values to high, and then those without a value.

    Among m values in k strata, one that has r smaller ones is in stratum floor(r k / m).
    """
    missing = np.isnan(covariate)
    m = int(np.count_nonzero(~missing))
    k = min(max(m // SMALLEST, 1), MOST)
    # The largest value of each stratum but the last. NaN is sorted after all values.
    top_ranks = np.ceil(np.arange(1, k) * m / k).astype(np.intp)
    tops = np.sort(covariate)[top_ranks - 1]
    strata = []
    remaining = ~missing
    for top in tops:
        strata.append(np.flatnonzero(remaining & (covariate <= top)))
        remaining = covariate > top
    strata += [np.flatnonzero(remaining), np.flatnonzero(missing)]
    return [rows for rows in strata if rows.size]
