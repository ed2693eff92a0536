"""Removing floating-point noise, so that it never decides a tie with a level."""

import numpy as np

from . import FloatArray, IntArray

DIGITS = 12  # a double has about 16, of which arithmetic disturbs the last few
# The powers of ten that a double holds exactly; dividing by one is correctly rounded.
_POWERS = np.array([float(10**k) for k in range(23)])


def significant(values: FloatArray, digits: int = DIGITS) -> FloatArray:
    """Round values in [0, 1] to significant digits. Those below 10^(digits - 23) stay."""
    with np.errstate(divide="ignore"):
        decimals = digits - 1 - np.floor(np.log10(values))
    scale = _POWERS[np.clip(decimals, 0, _POWERS.size - 1).astype(np.intp)]
    return np.where(decimals < _POWERS.size, np.rint(values * scale) / scale, values)


def to_digits(values: FloatArray, digits: int) -> FloatArray:
    """Round values of any sign, for display. Large ones keep all their whole digits."""
    usable = np.isfinite(values) & (values != 0)
    sizes = np.abs(np.where(usable, values, 1))
    rounded = np.sign(values) * significant(sizes, digits)
    return np.where(usable, rounded, values)


def short(value: float, digits: int = 6) -> float:
    """One number of any size, to the significant digits that are worth writing."""
    return float(f"{value:.{digits}g}")


def runs(ascending: FloatArray) -> tuple[FloatArray, IntArray]:
    """The value and the length of each run of equal values: [1, 1, 4] gives [1, 4] and [2, 1]."""
    if not ascending.size:
        return ascending, np.empty(0, np.intp)
    changes = np.flatnonzero(ascending[1:] != ascending[:-1])
    ends = np.append(changes, ascending.size - 1)
    return ascending[ends], np.diff(ends, prepend=-1)
