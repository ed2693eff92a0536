"""How far the true lfdr at one experiment's SL threshold may be from its average."""

import numpy as np
from scipy.optimize import brentq

from ..settings.procedures import POOLED, PROCEDURES
from . import FloatArray
from .theory import CHERNOFF_95, relative_spread

# The density's slope is fitted to the p-values within this factor of the threshold: near enough to
# follow a power law, and wide enough to hold some.
_WINDOW = 4.0
_FEWEST_IN_WINDOW = 20  # with fewer, the fitted slope is mostly noise
_STEEPEST_DECAY = 20.0  # ends the search; a density that falls faster is a step, and no power law
_FLAT_RATE = 1e-6  # nearer to 0, the mean's formula loses its digits, and its limit is used


def lfdr_interval(
    sorted_p: FloatArray, threshold: float, procedure: str, level: float, pi0: float
) -> tuple[float, float] | None:
    """An asymptotic 90% interval for independent tests; None where the theory does not apply."""
    if PROCEDURES[procedure].rule != "sl" or procedure not in POOLED:
        return None
    slope = level / pi0 if PROCEDURES[procedure].variant == "adaptive" else level
    low = threshold / _WINDOW
    high = min(threshold * _WINDOW, 1.0)
    near = sorted_p[np.searchsorted(sorted_p, low, "right") : np.searchsorted(sorted_p, high)]
    if low <= 0 or near.size < _FEWEST_IN_WINDOW:
        return None
    decay = _power_law_decay(near, low, high)
    if decay is None:
        return None
    # The density is 1 / slope at the threshold, and f'(t) = -decay f(t) / t under a power law.
    derivative = decay / slope / threshold
    half_width = CHERNOFF_95 * relative_spread(slope, derivative, sorted_p.size)
    centre = pi0 * slope
    lower = max(centre * (1 - half_width), 0.0)
    upper = centre * (1 + half_width)
    return min(lower, 1.0), min(upper, 1.0)


def _power_law_decay(values: FloatArray, low: float, high: float) -> float | None:
    """Maximum-likelihood b of a density proportional to p^-b on (low, high), if it falls.

    That is the b under which the values' mean place in the window, on a log scale, is as observed.
    """
    width = np.log(high / low)
    observed = np.mean(np.log(values / low)) / width

    def excess(decay: float) -> float:
        rate = (1 - decay) * width
        if abs(rate) < _FLAT_RATE:
            return float(0.5 - observed)
        expected = -1 / np.expm1(-rate) - 1 / rate
        return float(expected - observed)

    if not excess(0.0) > 0 > excess(_STEEPEST_DECAY):
        return None
    return float(brentq(excess, 0.0, _STEEPEST_DECAY))
