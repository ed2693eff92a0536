"""A regression that the genes with a real effect cannot pull."""

from collections.abc import Callable

import numpy as np

from . import FloatArray

# The usual constants, at which each fit is 95% efficient for normal errors.
HUBER_LIMIT = 1.345
BISQUARE_LIMIT = 4.685
MEDIAN_ABSOLUTE_NORMAL = 0.6745
SETTLED = 1e-5  # a round that moves the fit by less than this share of the scale is the last
MOST_ROUNDS = 100


def robust_slopes(x: FloatArray, y: FloatArray) -> FloatArray:
    """Regress y on the columns of x with no intercept: Huber's fit, then Tukey's bisquare from it.

    Each round adds the least-squares fit of the tamed residuals (Huber's "modified residuals").
    That solves the same equations as reweighting, but needs x'x only once.
    """
    inverse = np.linalg.pinv(x.T @ x, hermitian=True)
    slopes: FloatArray = inverse @ (y @ x)
    stages: tuple[Callable[[FloatArray], FloatArray], ...] = (_huber, _bisquare)
    for tamed in stages:
        for _ in range(MOST_ROUNDS):
            residuals = y - x @ slopes
            scale = np.median(np.abs(residuals)) / MEDIAN_ABSOLUTE_NORMAL
            if scale == 0:
                return slopes
            pull = tamed(residuals / scale) @ x
            step = inverse @ pull
            slopes = slopes + scale * step
            if step @ pull < SETTLED**2 * y.size:
                break
    return slopes


def _huber(residuals: FloatArray) -> FloatArray:
    """Cap the standardised residuals."""
    return np.clip(residuals, -HUBER_LIMIT, HUBER_LIMIT)


def _bisquare(residuals: FloatArray) -> FloatArray:
    """Shrink the standardised residuals, to 0 for those beyond the limit."""
    weights: FloatArray = np.maximum(1 - (residuals / BISQUARE_LIMIT) ** 2, 0) ** 2
    return weights * residuals
