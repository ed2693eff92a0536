"""Estimators of pi0, the share of tests whose null hypothesis is true."""

from dataclasses import dataclass

import numpy as np

from . import FloatArray

# R's seq(0.05, 0.95, 0.05) to the last bit, which decides the bin of a rounded p-value.
GRID = np.minimum(0.05 + 0.05 * np.arange(19), 0.95)

SMOOTHER_DF = 3  # qvalue's default
FEWEST_NULL_TESTS = 0.5  # an estimate of no null test at all would make every row a hit

# A thin tail is looked for only if the estimate is below this share of Storey's at lambda = 0.5.
SUSPECT_SHARE = 0.85
FEWEST_IN_TAIL = 10
THIN_TAIL_P_VALUE = 0.01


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


INCOMPLETE = Pi0(1.0, "incomplete")  # the table does not list the p-value of every test
FALLBACK = Pi0(1.0, "fallback")  # the estimator gave no usable value


def auto_lambda(n_tests: int) -> float:
    """The default lambda for m tests, 1 - m^(-1/5)."""
    return float(1 - max(n_tests, 1) ** -0.2)


def storey(sorted_p: FloatArray, lam: float) -> float:
    """Storey's estimate, (1 + #{p > lambda}) / ((1 - lambda) m).

    It can exceed 1. A cap would break the guarantee of the adaptive procedures.
    """
    above = sorted_p.size - int(np.searchsorted(sorted_p, lam, side="right"))
    return (1 + above) / ((1 - lam) * sorted_p.size)


def tail_ratios(sorted_p: FloatArray) -> FloatArray:
    """A simple estimate of pi0 at each lambda of the grid: #{p >= lambda} / (m (1 - lambda))."""
    m = sorted_p.size
    return np.asarray((m - np.searchsorted(sorted_p, GRID)) / (m * (1 - GRID)))


def smoother(sorted_p: FloatArray) -> float:
    """qvalue's default: a cubic smoothing spline through the tail ratios, read at 0.95."""
    from scipy.optimize import brentq  # slow to load, and the usual estimator does without

    # scipy's splines take a penalty but give no degrees of freedom. On an even grid the
    # roughness matrix is D' R^-1 D, and the degrees of freedom follow from its eigenvalues.
    second_differences = np.diff(np.eye(GRID.size), 2, axis=0)
    inner = GRID.size - 2
    overlap = 4 * np.eye(inner) + np.eye(inner, k=1) + np.eye(inner, k=-1)
    roughness = second_differences.T @ np.linalg.solve(overlap, second_differences)
    eigenvalues = np.linalg.eigvalsh(roughness)

    def surplus_df(penalty: float) -> float:
        return float(np.sum(1 / (1 + penalty * eigenvalues)) - SMOOTHER_DF)

    penalty = brentq(surplus_df, 1e-3, 1e9)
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
GRID_METHODS = ("smoother", "bootstrap")  # these rest on the p-values at the end of the grid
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
    if method in GRID_METHODS and sorted_p[-1] < GRID[-1]:
        return FALLBACK  # the estimate would rest on an empty tail; qvalue stops here
    value = CAPPED_ESTIMATORS[method](sorted_p)
    if value * n_tests >= FEWEST_NULL_TESTS:
        return Pi0(min(value, 1.0), method)
    return FALLBACK


def thin_tail(sorted_p: FloatArray, fit: Pi0) -> tuple[int, float] | None:
    """Detect an estimate that is low only because the largest p-values are scarce.

    The tail is the p-values on which the estimate rests. If it is thin, this gives their number
    and where they start: (3, 0.95) means that only 3 p-values reach 0.95.
    """
    start = GRID[-1] if fit.method in GRID_METHODS else fit.lam
    if start is None or start <= 0.5:
        return None
    from_upper_half = min(storey(sorted_p, 0.5), 1)
    if fit.value >= SUSPECT_SHARE * from_upper_half:
        return None

    from scipy.special import bdtr

    n_upper_half, n_tail = sorted_p.size - np.searchsorted(sorted_p, [0.5, start])
    flat_share = 2 * (1 - start)  # of the upper half, that the tail holds if the density is flat
    if n_tail < FEWEST_IN_TAIL or bdtr(n_tail, n_upper_half, flat_share) < THIN_TAIL_P_VALUE:
        return int(n_tail), float(start)
    return None
