"""Kinds of test whose p-values do not mean what a list of up and down genes suggests."""

import numpy as np

from ...errors import shown
from ...notices import Notice, notice
from ...stats import FloatArray, IntArray
from ..checksum import MIN_ROWS_FOR_ESTIMATE, MIN_ROWS_FOR_PROOF, NEARLY_ALL
from ..contrast import Contrast
from ..sheet import Sheet
from ..tools import MARKER_TESTS, Header
from ..vocabulary import CHI_SQUARES

MOST_DEGREES = 100
TRIED_ROWS = 200
SMALLEST_TRIED_P = 1e-30  # further out, a statistic's rounding moves p by more than a degree does
LOG_TOLERANCE = 0.02  # of log p, for a statistic with three digits
MOST_SAMPLES = 40  # in a group of a pseudobulk test; a cluster's rest has far more cells
SHARE_ROUNDING = 0.00051  # Seurat writes three decimals


def joint_test_warnings(
    contrast: Contrast, effect: str, rows: IntArray, has_groups: bool
) -> tuple[Notice, ...]:
    """Warn if the p-values test several differences at once, of which the effect shows only one.

    The sign is a chi-square statistic that gives the p-values with more than one degree of freedom.
    """
    if contrast.p is None:
        return ()
    sheet = contrast.sheet
    for column in sheet.columns_named(CHI_SQUARES, contrast.label, contrast.block):
        if sheet.is_signed(column) and not has_groups:  # a Wald test's z
            continue
        p = contrast.p.values[rows]
        tried = rows[(p > SMALLEST_TRIED_P) & (p < NEARLY_ALL)]
        step = max(tried.size // TRIED_ROWS, 1)
        tried = tried[::step]
        degrees = _degrees_of_freedom(sheet.numbers(column).values[tried], contrast.p.values[tried])
        if degrees and degrees > 1:
            facts = {"statistic": shown(column), "effect": shown(effect)}
            return (notice("effect_not_tested", n_differences=degrees, **facts),)
    return ()


def _degrees_of_freedom(statistics: FloatArray, p: FloatArray) -> int | None:
    """The degrees of freedom with which chi-square turns the statistics into these p-values."""
    if p.size < MIN_ROWS_FOR_PROOF or not np.all(statistics >= 0):
        return None
    from scipy.special import chdtrc

    degrees = np.arange(1, MOST_DEGREES + 1)
    # One row for each number of degrees, one column for each test.
    implied_p = np.maximum(chdtrc(degrees[:, None], statistics), SMALLEST_TRIED_P**2)
    relative_errors = np.abs(np.log(implied_p) / np.log(p) - 1)
    errors = np.quantile(relative_errors, 0.75, axis=1)
    if errors.min() < LOG_TOLERANCE:
        return int(degrees[errors.argmin()])
    return None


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
