"""Signs that a table holds only its significant or top rows."""

from collections.abc import Sequence

import numpy as np

from ...stats import FloatArray
from ..checksum import MIN_ROWS_FOR_ESTIMATE, Checksum

FEWEST_NULLS = 0.2  # of the tests, even where the treatment is strong
IMPLAUSIBLE = 1e-3  # a chance
LARGE_P, SMALL_P = 0.5, 0.1
# How many times as many tests as rows the adjusted values must need. Storey's q-values and
# rounding can explain a small excess, so that counts only if the column follows the p-values.
SOME_EXCESS, LARGE_EXCESS = 2, 10


def stops_short(sorted_p: FloatArray) -> bool:
    """Whether so small a largest p-value is implausible, even with few nulls."""
    if sorted_p.size < MIN_ROWS_FOR_ESTIMATE:
        return False
    plausible = IMPLAUSIBLE ** (1 / (FEWEST_NULLS * sorted_p.size))
    return bool(sorted_p[-1] < min(LARGE_P, plausible))


def stop_short_together(families: Sequence[FloatArray]) -> bool:
    """The same for several families. A few with weak hits do not excuse the others."""
    pooled = np.sort(np.concatenate(families))
    strong = [p for p in families if p.size and p[-1] < SMALL_P]
    if stops_short(pooled):
        return True
    are_most = 2 * sum(p.size for p in strong) > pooled.size
    return are_most and stops_short(np.sort(np.concatenate(strong)))


def implies_more(checksum: Checksum) -> bool:
    """Whether large p-values are lacking, and the adjusted ones need many more tests than rows."""
    p = checksum.p
    if not p.size or np.mean(p > LARGE_P) >= FEWEST_NULLS * (1 - LARGE_P):
        return False
    excess = checksum.fewest_tests / p.size
    if excess > LARGE_EXCESS and p[-1] < SMALL_P:
        return True
    return excess > SOME_EXCESS and checksum.follows and checksum.support > 2


def is_cut(checksum: Checksum) -> bool:
    if checksum.proof:
        return not checksum.is_whole
    return stops_short(checksum.p) or implies_more(checksum)
