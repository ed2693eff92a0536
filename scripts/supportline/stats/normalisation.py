"""A matrix of genes by samples as normalised logs. This depends on no table, so it is done once."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from . import BoolArray, FloatArray, IntArray

Values = NDArray[np.float32] | NDArray[np.float64]

LARGEST_LOG = 64  # no instrument reports 2^64
# Unlogged expression has a few values many times the mean, whatever its unit. Logs do not.
LARGEST_LOG_OVER_MEAN = 20
FAINT_QUANTILE = 0.02  # of the positive values: about one read, or an instrument's limit
# Counts run down to 1 before they reach 0. Zeros far below all other values stand for "not seen".
FAINTEST_COUNT = 100
REFERENCE_GENES = 200  # enough for a steady median
INSPECTED_CELLS = 1_000_000  # enough to tell what kind of values a matrix holds


@dataclass(frozen=True)
class LogMatrix:
    """Genes by samples, on a log scale on which the samples can be compared."""

    logs: NDArray[np.float32]  # NaN where a value is missing
    size_factors: FloatArray  # NaN for a sample with no values; for logs, 2^(what was subtracted)
    was_logged: bool  # if not, the logs are to base 2


def log_matrix(values: Values) -> LogMatrix:
    """Normalise counts, other abundances or logs; the values themselves tell which they are.

    Counts become log2(count / size factor + 0.5), with DESeq2's median-of-ratios size factors.
    Other abundances get half of a faint value in place of 0.5, so that their unit does not matter.
    Logs lose each sample's median difference from the row means. Missing cells are NaN.
    """
    cells = _nonzero_cells(values)
    logs = np.array(values, dtype=np.float32, order="C")
    logs[np.isinf(logs)] = np.nan

    if look_like_logs(values):
        offsets = _sample_offsets(logs, measured=~np.isnan(logs) & (logs != 0))
        logs -= offsets.astype(np.float32)
        return LogMatrix(logs, np.exp2(offsets), was_logged=True)

    abundances = np.maximum(logs, 0, out=logs)  # subtracting a background can leave negative ones
    with np.errstate(divide="ignore"):
        size_factors = np.exp2(_sample_offsets(np.log2(abundances), measured=abundances > 0))
    faint = float(np.quantile(np.abs(cells), FAINT_QUANTILE))
    if faint > FAINTEST_COUNT:
        abundances[abundances == 0] = np.nan
    are_counts = np.array_equal(cells, np.rint(cells))
    abundances /= size_factors.astype(np.float32)
    abundances += 0.5 if are_counts else faint / 2
    return LogMatrix(np.log2(abundances, out=abundances), size_factors, was_logged=False)


def fullest_rows(measured: BoolArray, wanted: int) -> IntArray:
    """The rows with the most measured values: the `wanted` fullest, and all that tie with them.

    So it gives all rows without a gap, if there are enough of those. It never gives an empty row.
    """
    n_measured = measured.sum(axis=1)
    if not n_measured.size:
        return np.empty(0, np.intp)
    fullest = np.sort(n_measured)[::-1][:wanted]
    return np.flatnonzero(n_measured >= max(fullest[-1], 1))


def _nonzero_cells(values: Values) -> FloatArray:
    """The finite values other than 0, from evenly spaced rows of a large matrix."""
    step = max(values.size // INSPECTED_CELLS, 1)
    cells = values[::step]
    return np.asarray(cells[np.isfinite(cells) & (cells != 0)], dtype=np.float64)


def look_like_logs(values: Values) -> bool:
    """Whether the values seem to be logs, rather than counts or other abundances."""
    cells = _nonzero_cells(values)
    if not cells.size:
        return True
    are_positive = cells.min() > 0
    if are_positive and np.array_equal(cells, np.rint(cells)):
        return False
    largest = cells.max()
    is_skewed = are_positive and largest > LARGEST_LOG_OVER_MEAN * cells.mean()
    return bool(largest <= LARGEST_LOG and not is_skewed)


def _sample_offsets(logs: NDArray[np.float32], measured: BoolArray) -> FloatArray:
    """Each sample's median difference from the row means, or NaN if it has no value to compare."""
    genes = fullest_rows(measured, REFERENCE_GENES)
    reference = np.where(measured[genes], logs[genes], np.nan)
    row_means = np.nanmean(reference, axis=1, keepdims=True, dtype=np.float64)
    reference -= row_means.astype(np.float32)

    offsets = np.full(logs.shape[1], np.nan)
    for sample in np.flatnonzero(measured[genes].any(axis=0)):
        offsets[sample] = np.nanmedian(reference[:, sample])
    return offsets
