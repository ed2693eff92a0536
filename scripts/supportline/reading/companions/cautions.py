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
    """A warning if these rows' statistics and p-values prove more than one degree of freedom."""
    if contrast.p is None:
        return ()
    sheet = contrast.sheet
    for column in sheet.columns_named(CHI_SQUARES, contrast.label, contrast.block):
        if sheet.is_signed(column) and not has_groups:  # a Wald test's z
            continue
        p = contrast.p.values[rows]
        tried = rows[(p > SMALLEST_TRIED_P) & (p < NEARLY_ALL)]
        tried = tried[:: max(tried.size // TRIED_ROWS, 1)]
        degrees = _degrees_of_freedom(sheet.numbers(column).values[tried], contrast.p.values[tried])
        if degrees and degrees > 1:
            facts = {"statistic": shown(column), "effect": shown(effect)}
            return (notice("effect_not_tested", n_differences=degrees, **facts),)
    return ()


def _degrees_of_freedom(statistics: FloatArray, p: FloatArray) -> int | None:
    """Those of the chi-square distribution that turns the statistics into the p-values, if any."""
    if p.size < MIN_ROWS_FOR_PROOF or not np.all(statistics >= 0):
        return None
    from scipy.special import chdtrc

    degrees = np.arange(1, MOST_DEGREES + 1)
    implied = np.maximum(chdtrc(degrees[:, None], statistics), SMALLEST_TRIED_P**2)
    errors = np.quantile(np.abs(np.log(implied) / np.log(p) - 1), 0.75, axis=1)
    return int(degrees[errors.argmin()]) if errors.min() < LOG_TOLERANCE else None


def marker_test_warnings(sheet: Sheet) -> tuple[Notice, ...]:
    header = Header(sheet.columns)
    if not any(map(header.has, MARKER_TESTS)) or _is_pseudobulk(sheet, header):
        return ()
    return (notice("cells_as_replicates"),)


def _is_pseudobulk(sheet: Sheet, header: Header) -> bool:
    """Seurat tests summed samples too. Its shares that express a gene are then simple fractions."""
    columns = header.bearers("*pct[12]")
    if not columns or sheet.grid.n_rows < MIN_ROWS_FOR_ESTIMATE:
        return False
    sizes = np.arange(1, MOST_SAMPLES + 1)[:, None]
    for column in columns:
        shares = sheet.some_numbers(column)
        is_fraction = np.abs(shares - np.round(shares * sizes) / sizes) <= SHARE_ROUNDING
        if not is_fraction.all(axis=1).any():
            return False
    return True
