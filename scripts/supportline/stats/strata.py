"""Splitting tests into strata of about equal size by a covariate."""

import numpy as np

from . import FloatArray, IntArray

SMALLEST = 2000
MOST = 10


def stratify(covariate: FloatArray) -> list[IntArray]:
    """The positions in each stratum, from low values to high, and then those without a value.

    Among m values in k strata, one that has r smaller ones is in stratum floor(r k / m).
    """
    missing = np.isnan(covariate)
    m = covariate.size - int(missing.sum())
    k = min(max(m // SMALLEST, 1), MOST)
    tops = np.sort(covariate)[-(np.arange(1, k) * m // -k) - 1]
    stratum = missing.astype(np.int8) * np.int8(k)
    for top in tops:
        stratum += covariate > top
    return [rows for index in range(k + 1) if (rows := np.flatnonzero(stratum == index)).size]
