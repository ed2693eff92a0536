"""Signs that a table holds only its significant or top rows."""

import numpy as np

from ..stats import FloatArray
from .checksum import DOZENS, Checksum


def stops_short(sorted_p: FloatArray) -> bool:
    """Whether so small a largest p-value is implausible, even with only a fifth of nulls."""
    return bool(sorted_p.size >= DOZENS and sorted_p[-1] < min(0.5, 1e-3 ** (5 / sorted_p.size)))


def implies_more(checksum: Checksum) -> bool:
    """Whether large p-values are lacking, and the adjusted ones need many more tests than rows."""
    p = checksum.p
    if not p.size or np.mean(p > 0.5) >= 0.1:
        return False
    excess = checksum.fewest_tests / p.size
    return bool(excess > 10 and p[-1] < 0.1) or (
        excess > 2 and checksum.follows and checksum.support > 2
    )


def is_cut(checksum: Checksum) -> bool:
    if checksum.proof:
        return checksum.proof.n_tests > checksum.p.size
    return stops_short(checksum.p) or implies_more(checksum)
