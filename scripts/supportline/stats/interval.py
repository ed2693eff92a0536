"""How far the true lfdr at one experiment's SL threshold may be from its average."""

import numpy as np
from scipy.optimize import brentq

from ..settings.procedures import POOLED, PROCEDURES
from . import FloatArray
from .theory import CHERNOFF_95, relative_spread

WINDOW = 4.0
FEWEST_IN_WINDOW = 20


def lfdr_interval(
    sorted_p: FloatArray, threshold: float, procedure: str, level: float, pi0: float
) -> tuple[float, float] | None:
    """An asymptotic 90% interval for independent tests; None where the theory does not apply."""
    if PROCEDURES[procedure].rule != "sl" or procedure not in POOLED:
        return None
    slope = level / pi0 if PROCEDURES[procedure].variant == "adaptive" else level
    low, high = threshold / WINDOW, min(threshold * WINDOW, 1.0)
    near = sorted_p[np.searchsorted(sorted_p, low, "right") : np.searchsorted(sorted_p, high)]
    if low <= 0 or near.size < FEWEST_IN_WINDOW:
        return None
    decay = _power_law_decay(near, low, high)
    if decay is None:
        return None
    # The density is 1 / slope at the threshold, and f'(t) = -decay f(t) / t under a power law.
    half = CHERNOFF_95 * relative_spread(slope, decay / slope / threshold, sorted_p.size)
    centre = pi0 * slope
    return min(max(centre * (1 - half), 0.0), 1.0), min(centre * (1 + half), 1.0)


def _power_law_decay(values: FloatArray, low: float, high: float) -> float | None:
    """Maximum-likelihood b of a density proportional to p^-b on (low, high), if it falls."""
    width = np.log(high / low)
    observed = np.mean(np.log(values / low)) / width

    def excess(decay: float) -> float:
        rate = (1 - decay) * width
        expected = 0.5 if abs(rate) < 1e-6 else -1 / np.expm1(-rate) - 1 / rate
        return float(expected - observed)

    steepest = 20.0
    return float(brentq(excess, 0.0, steepest)) if excess(0.0) > 0 > excess(steepest) else None
