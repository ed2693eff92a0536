"""Kinds of test whose p-values do not mean what a list of up and down genes suggests."""

import numpy as np

from ...errors import shown
from ...notices import Notice, notice
from ...stats import FloatArray, IntArray
from ..checksum import MIN_ROWS_FOR_ESTIMATE, MIN_ROWS_FOR_PROOF, NEARLY_ALL
from ..contrast import Contrast
from ..sheet import Sheet
from ..tools import MARKER_TESTS, Header
from ..vocabulary import CHI_SQUARES, F_STATISTICS

MOST_DEGREES = 100
TRIED_ROWS = 200
# F has a second number of degrees, the residual's, so each row takes far more trials.
MOST_F_DEGREES = 20
TRIED_F_ROWS = 24
RESIDUAL_DEGREES = np.geomspace(2, 2000, 150)  # in steps that move log p by less than the tolerance
SMALLEST_TRIED_P = 1e-30  # further out, a statistic's rounding moves p by more than a degree does
LOG_TOLERANCE = 0.02  # of log p, for a statistic with three digits
ROUGH_LOG_TOLERANCE = 0.1  # where the residual degrees differ from gene to gene
FAR_BETTER = 4  # times; by chance, a pair's top rows can fit a joint test twice as well
MOST_SAMPLES = 40  # in a group of a pseudobulk test; a cluster's rest has far more cells
SHARE_ROUNDING = 0.00051  # Seurat writes three decimals


def joint_test_warnings(
    contrast: Contrast, effect: str, rows: IntArray, has_groups: bool
) -> tuple[Notice, ...]:
    """Warn if the p-values test several differences at once, of which the effect shows only one.

    The sign is a chi-square or F statistic that gives the p-values with more than one degree of
    freedom.
    """
    if contrast.p is None:
        return ()
    sheet = contrast.sheet
    for terms, is_joint in ((CHI_SQUARES, _is_joint_chi_square), (F_STATISTICS, _is_joint_f)):
        for column in sheet.columns_named(terms, contrast.label, contrast.block):
            if sheet.is_signed(column) and not has_groups:  # a Wald test's z
                continue
            p = contrast.p.values[rows]
            tried = rows[(p > SMALLEST_TRIED_P) & (p < NEARLY_ALL)]
            tried = tried[_evenly(tried.size, TRIED_ROWS)]
            statistics = sheet.numbers(column).values[tried]
            if tried.size < MIN_ROWS_FOR_PROOF or not np.all(statistics >= 0):
                continue
            if is_joint(statistics, contrast.p.values[tried]):
                return (notice("effect_not_tested", statistic=shown(column), effect=shown(effect)),)
    return ()


def _evenly(n_rows: int, n_wanted: int) -> slice:
    """About so many of the rows, at equal distances."""
    return slice(None, None, max(n_rows // n_wanted, 1))


def _is_joint_chi_square(statistics: FloatArray, p: FloatArray) -> bool:
    """Whether chi-square needs several degrees of freedom to turn the statistics into p."""
    from scipy.special import chdtrc

    degrees = np.arange(1, MOST_DEGREES + 1)
    errors = _misfit(chdtrc(degrees[:, None], statistics), p)
    return bool(errors.min() < LOG_TOLERANCE and degrees[errors.argmin()] > 1)


def _is_joint_f(statistics: FloatArray, p: FloatArray) -> bool:
    """Whether F gives the p-values far better with several degrees of freedom than with one.

    No exact fit is asked for, since edgeR and limma can give each gene its own residual degrees.
    """
    from scipy.special import fdtrc

    tried = _evenly(p.size, TRIED_F_ROWS)

    def least_misfit(degrees: int) -> float:
        implied_p = fdtrc(degrees, RESIDUAL_DEGREES[:, None], statistics[tried])
        return float(_misfit(implied_p, p[tried]).min())

    of_pair = least_misfit(1)
    if of_pair < LOG_TOLERANCE:
        return False
    bound = min(of_pair / FAR_BETTER, ROUGH_LOG_TOLERANCE)
    return any(least_misfit(degrees) < bound for degrees in range(2, MOST_F_DEGREES + 1))


def _misfit(implied_p: FloatArray, p: FloatArray) -> FloatArray:
    """For each row of `implied_p`, the relative error of log p that most tests stay within."""
    log_implied = np.log(np.maximum(implied_p, SMALLEST_TRIED_P**2))
    relative_errors = np.abs(log_implied / np.log(p) - 1)
    return np.asarray(np.quantile(relative_errors, 0.75, axis=1))


def marker_test_warnings(sheet: Sheet) -> tuple[Notice, ...]:
    """Warn if the table comes from a single-cell test that takes cells as replicates."""
    header = Header(sheet.columns)
    is_marker_test = any(header.has(marks) for marks in MARKER_TESTS)
    if is_marker_test and not _is_pseudobulk(sheet, header):
        return (notice("cells_as_replicates"),)
    return ()


def _is_pseudobulk(sheet: Sheet, header: Header) -> bool:
    """Whether Seurat tested summed samples, not cells.

    pct.1 and pct.2 are then shares of a few samples, and so are simple fractions such as 2/3.
    """
    columns = header.bearers("*pct[12]")
    if not columns or sheet.grid.n_rows < MIN_ROWS_FOR_ESTIMATE:
        return False
    sizes = np.arange(1, MOST_SAMPLES + 1)[:, None]
    for column in columns:
        shares = sheet.some_numbers(column)
        is_fraction = np.abs(shares - np.round(shares * sizes) / sizes) <= SHARE_ROUNDING
        some_size_fits_all = is_fraction.all(axis=1).any()
        if not some_size_fits_all:
            return False
    return True
