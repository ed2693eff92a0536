"""Estimators of pi0, the share of tests whose null hypothesis is true."""

from dataclasses import dataclass

import numpy as np

from . import FloatArray

# R's seq(0.05, 0.95, 0.05) to the last bit, which decides the bin of a rounded p-value.
GRID = np.minimum(0.05 + 0.05 * np.arange(19), 0.95)


@dataclass(frozen=True)
class Pi0:
    """An estimate and how it was made. Only Storey's has a lambda."""

    value: float
    method: str
    lam: float | None = None

    @property
    def limit(self) -> float:
        """The largest p-value that an adaptive procedure may call."""
        return np.inf if self.lam is None else self.lam


INCOMPLETE = Pi0(1.0, "incomplete")
FALLBACK = Pi0(1.0, "fallback")


def auto_lambda(n_tests: int) -> float:
    return float(1 - max(n_tests, 1) ** -0.2)


def storey(sorted_p: FloatArray, lam: float) -> float:
    """(1 + #{p > lambda}) / ((1 - lambda) m). A cap at 1 would break the guarantee."""
    above = sorted_p.size - int(np.searchsorted(sorted_p, lam, side="right"))
    return (1 + above) / ((1 - lam) * sorted_p.size)


def tail_ratios(sorted_p: FloatArray) -> FloatArray:
    """#{p >= l} / (m (1 - l)) at each l of the grid."""
    m = sorted_p.size
    return np.asarray((m - np.searchsorted(sorted_p, GRID)) / (m * (1 - GRID)))


def smoother(sorted_p: FloatArray) -> float:
    """qvalue's default: a cubic smoothing spline with 3 degrees of freedom, at the grid's end."""
    from scipy.optimize import brentq  # slow to load, and the usual estimator does without

    # scipy's splines take a penalty but give no degrees of freedom. On an even grid the
    # roughness matrix is D' R^-1 D, and the degrees of freedom follow from its eigenvalues.
    second_differences = np.diff(np.eye(GRID.size), 2, axis=0)
    inner = GRID.size - 2
    overlap = 4 * np.eye(inner) + np.eye(inner, k=1) + np.eye(inner, k=-1)
    roughness = second_differences.T @ np.linalg.solve(overlap, second_differences)
    eigenvalues = np.linalg.eigvalsh(roughness)
    penalty = brentq(lambda x: np.sum(1 / (1 + x * eigenvalues)) - 3, 1e-3, 1e9)
    fit = np.linalg.solve(np.eye(GRID.size) + penalty * roughness, tail_ratios(sorted_p))
    return round(float(fit[-1]), 12)


def bootstrap(sorted_p: FloatArray) -> float:
    """qvalue's closed-form bootstrap: the tail ratio with the least estimated squared error."""
    m = sorted_p.size
    above = m - np.searchsorted(sorted_p, GRID)
    ratios = tail_ratios(sorted_p)
    variance = above * (1 - above / m) / (m * (1 - GRID)) ** 2
    error = variance + (ratios - np.quantile(ratios, 0.1)) ** 2
    return float(ratios[error == error.min()].min())


def limma(sorted_p: FloatArray) -> float:
    """limma's propTrueNull: a rank-weighted mean of min(1, m p(i) / i)."""
    m = sorted_p.size
    return float(2 * np.minimum(np.arange(1, m + 1), m * sorted_p).sum() / (m * (m + 1)))


CAPPED_ESTIMATORS = {"smoother": smoother, "bootstrap": bootstrap, "limma": limma}
METHODS = ("storey", *CAPPED_ESTIMATORS)


def estimate(
    sorted_p: FloatArray, n_tests: int | None, method: str | float, lam: str | float
) -> Pi0:
    """pi0 by the named method, or the given number; 1 where the p-values cannot tell."""
    if n_tests is None or sorted_p.size < n_tests:
        return INCOMPLETE
    if not isinstance(method, str):
        return Pi0(float(method), "given")
    if not sorted_p.size:
        return FALLBACK
    if method == "storey":
        lam = auto_lambda(n_tests) if lam == "auto" else float(lam)
        return Pi0(storey(sorted_p, lam), method, lam)
    if method != "limma" and sorted_p[-1] < GRID[-1]:
        return FALLBACK  # the estimate would rest on an empty tail; qvalue stops here
    value = CAPPED_ESTIMATORS[method](sorted_p)
    # An estimate of no null test at all would make every row a hit.
    return Pi0(min(value, 1.0), method) if value * n_tests >= 0.5 else FALLBACK


def thin_tail(sorted_p: FloatArray, fit: Pi0) -> tuple[int, float] | None:
    """The count and the start of the largest p-values, if a lack of them has pulled pi0 down."""
    start = GRID[-1] if fit.method in ("smoother", "bootstrap") else fit.lam
    if start is None or start <= 0.5 or fit.value >= 0.85 * min(storey(sorted_p, 0.5), 1):
        return None
    from scipy.special import bdtr

    upper, tail = sorted_p.size - np.searchsorted(sorted_p, [0.5, start])
    is_thin = tail < 10 or bdtr(tail, upper, 2 * (1 - start)) < 0.01
    return (int(tail), float(start)) if is_thin else None
