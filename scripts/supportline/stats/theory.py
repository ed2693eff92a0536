"""What Soloff, Xiang and Fithian prove about SL as the number of tests grows."""

import numpy as np
from scipy.special import gammainc

# Chernoff's distribution, the law of the place where Brownian motion minus t^2 is largest.
CHERNOFF_VARIANCE = 0.2636
CHERNOFF_75 = 0.353  # its 75% quantile
CHERNOFF_95 = 0.845  # its 95% quantile
_SERIES_TERMS = 10_000  # they fall geometrically, so the rest is negligible at any level in use


def relative_spread(slope: float, derivative: float, n_tests: int) -> float:
    """How much the lfdr at SL's threshold varies between experiments, relative to its centre.

    That lfdr is about pi0 x slope x (1 + spread x Z), where Z has Chernoff's distribution.
    `derivative` is that of the p-values' density where the density is 1 / slope.
    """
    return float(np.cbrt(4 * slope**2 * abs(derivative) / n_tests))


def regret_limit(level: float, derivative: float, pi0: float) -> float:
    """The limit of m^(2/3) x regret when pi0 is known; `derivative` is at the best threshold."""
    return float(CHERNOFF_VARIANCE / np.cbrt(level**2 * abs(derivative) / (2 * pi0**2)))


def null_hits_limit(level: float) -> float:
    """SL's expected hits when every test is null: the sum of P(Gamma(k, rate k) <= level)."""
    k = np.arange(1, _SERIES_TERMS)
    return float(gammainc(k, k * level).sum())
