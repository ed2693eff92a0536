"""Signs that a table holds only its significant or top rows."""

from collections.abc import Sequence

import numpy as np

from ...stats import FloatArray
from ..checksum import MIN_ROWS_FOR_ESTIMATE, Checksum

FEWEST_NULLS = 0.2  # of the tests, even where the treatment is strong
IMPLAUSIBLE = 1e-3  # a chance this small is taken not to have happened
LARGE_P, SMALL_P = 0.5, 0.1
# How many times as many tests as rows the adjusted values must need. Storey's q-values and
# rounding can explain a small excess, so that counts only if the column follows the p-values.
SOME_EXCESS, LARGE_EXCESS = 2, 10


def stops_short(sorted_p: FloatArray) -> bool:
    """Whether the largest p-value is too small for a full table, even one with few nulls.

    Null p-values are uniform, so n of them all lie below x with a chance of x ** n.
    """
    if sorted_p.size < MIN_ROWS_FOR_ESTIMATE:
        return False
    n_nulls = FEWEST_NULLS * sorted_p.size
    least_plausible = IMPLAUSIBLE ** (1 / n_nulls)
    return bool(sorted_p[-1] < min(LARGE_P, least_plausible))


def stop_short_together(families: Sequence[FloatArray]) -> bool:
    """Whether several families' sorted p-values stop short when pooled.

    A few families with larger p-values do not excuse the others, if those have most of the rows.
    """
    pooled = np.sort(np.concatenate(families))
    if stops_short(pooled):
        return True
    only_small = [p for p in families if p.size and p[-1] < SMALL_P]
    have_most_rows = sum(p.size for p in only_small) > pooled.size / 2
    return have_most_rows and stops_short(np.sort(np.concatenate(only_small)))


def implies_more(checksum: Checksum) -> bool:
    """Whether large p-values are lacking, and the adjusted ones need many more tests than rows."""
    p = checksum.p
    least_share_of_large_p = FEWEST_NULLS * (1 - LARGE_P)  # in a full table
    if not p.size or np.mean(p > LARGE_P) >= least_share_of_large_p:
        return False
    excess = checksum.fewest_tests / p.size
    if excess > LARGE_EXCESS and p[-1] < SMALL_P:
        return True
    return excess > SOME_EXCESS and checksum.follows and checksum.support > 2


def is_cut(checksum: Checksum) -> bool:
    """Whether rows are missing: by the proof if there is one, or else by the signs above."""
    if checksum.proof:
        return not checksum.is_whole
    return stops_short(checksum.p) or implies_more(checksum)
