"""limma's shrinkage of gene variances towards their trend with the mean (Smyth 2004)."""

from dataclasses import dataclass

import numpy as np
from scipy.special import digamma, ndtri, polygamma, stdtr

from . import FloatArray

SMALLEST_P = 1e-323  # the least p-value whose half is not 0
VARIANCE_FLOOR = 1e-5  # of the median, as in limma: a variance of 0 has no logarithm
TREND_KNOTS = (0, 1 / 3, 2 / 3, 1)  # quantiles of the mean, as in limma
MOST_PRIOR_DF = 1e6  # stands for infinity, where the variances scatter no more than chance


@dataclass(frozen=True)
class Moderated:
    """Each gene's moderated standard deviation, and the degrees of freedom that it is worth."""

    sd: FloatArray
    df: float

    def score(self, contrast: FloatArray) -> FloatArray:
        """The normal quantile of the t statistic contrast / sd."""
        t = contrast / self.sd
        return np.asarray(np.sign(t) * normal_score(2 * stdtr(self.df, -np.abs(t))))


def normal_score(p: FloatArray) -> FloatArray:
    """The |z| of two-sided p-values. That of 0 is finite, about 38."""
    return np.asarray(-ndtri(np.maximum(p, SMALLEST_P) / 2))


def moderate(variances: FloatArray, df: int, means: FloatArray) -> Moderated:
    """Shrink variances on `df` degrees of freedom, as `squeezeVar(variances, df, means)` does.

    The prior is fitted by moments: the trend of the log variances gives its location, and their
    scatter beyond chance its degrees of freedom.
    """
    floor = VARIANCE_FLOOR * (np.median(variances) or 1.0)
    log_variances = np.log(np.maximum(variances, floor)) - _log_bias(df)

    basis = _natural_spline(means)
    coefficients, _, rank, _ = np.linalg.lstsq(basis, log_variances, rcond=None)
    trend = basis @ coefficients
    scatter = np.sum((log_variances - trend) ** 2) / (variances.size - rank)

    prior_df = 2 * _inverse_trigamma(scatter - polygamma(1, df / 2))
    prior = np.exp(trend + _log_bias(prior_df))
    posterior = (prior_df * prior + df * variances) / (prior_df + df)
    return Moderated(np.sqrt(posterior), prior_df + df)


def _log_bias(df: float) -> float:
    """The mean logarithm of a chi-square over its degrees of freedom."""
    return float(digamma(df / 2) - np.log(df / 2))


def _natural_spline(x: FloatArray) -> FloatArray:
    """A basis of the cubic splines in x that are straight beyond the outer knots."""
    scaled = (x - x.min()) / (np.ptp(x) or 1.0)
    knots = np.unique(np.quantile(scaled, TREND_KNOTS))[:-1]
    cubics = np.maximum(scaled[:, None] - knots, 0) ** 3 / (1 - knots)
    return np.column_stack([np.ones_like(x), scaled, cubics[:, :-1] - cubics[:, -1:]])


def _inverse_trigamma(value: float) -> float:
    """The x whose trigamma is the value, by Newton's method on 1 / trigamma, which is convex."""
    if value <= 2 / MOST_PRIOR_DF:
        return MOST_PRIOR_DF / 2
    x = 0.5 + 1 / value
    for _ in range(50):
        trigamma = polygamma(1, x)
        step = trigamma * (1 - trigamma / value) / polygamma(2, x)
        x += step
        if abs(step) < 1e-10 * x:
            break
    return float(x)
