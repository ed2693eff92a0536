"""Refusing what is easily mistaken for a matrix of genes by samples."""

import re
from collections import Counter

import numpy as np

from ..errors import InputError, listed, shown
from .contents import Contents

MAX_SAMPLES = 5_000  # well above a large cohort; the check's cost grows with its square
_SUM_CELLS = (
    "Cells are no replicates: sum their counts by sample, within each cell type, and give those."
)
SINGLE_CELLS = f"it seems to hold single cells. {_SUM_CELLS}"
TRANSPOSED = (
    "it seems to have a column for each gene. Transpose it, in R with t(x), so that rows are "
    "genes and columns are samples."
)
TOO_MANY = (
    f"it has more than the limit of {MAX_SAMPLES:,} samples. Keep those that the table compares. "
    "If its columns are genes, transpose it. If they are single cells, sum them by sample."
)
_RESULT_COLUMN = re.compile(
    r"(?i)(?<![a-z])([pq][._ -]?val(ue)?s?|p[._]?adj|fdr|log2?[._ ]?(fc|fold.?changes?))(?![a-z])"
)
_GENE_ID = re.compile(r"ENS[A-Z]*[GT]\d{6}|FBgn\d|WBGene\d|AT[1-5]G\d{5}|[NX][MR]_\d{6}|\d+_at$")
_BARCODE = re.compile(r"[ACGT]{12}")
# No cohort has this many samples, and also this many for each of its genes.
_MANY_COLUMNS = 500
_COLUMNS_PER_ROW = 10
# Bulk samples have zeros for about half of an annotation's genes, and cells for nine in ten.
_ZEROS_OF_CELLS = 0.8


def check_header(contents: Contents) -> None:
    """Refuse an empty table, a table of results, and a matrix with a column for each gene."""
    names = [name for name, _ in contents.columns]
    if not contents.n_rows:
        raise InputError("it has no rows. Give a row for each gene and a column for each sample.")
    for name in names:
        if _RESULT_COLUMN.search(name):
            raise InputError(
                f"it has the column {shown(name)}, so it is a table of results. Give the matrix "
                "that the test was run on, with only the ids and a column for each sample."
            )
    if _is_transposed(names, contents.n_rows):
        raise InputError(TRANSPOSED)


def _is_transposed(names: list[str], n_rows: int) -> bool:
    """Whether the columns are named like genes, or are too many for samples and are not cells."""
    if _most_match(_GENE_ID, names):
        return True
    is_too_wide = len(names) >= max(_MANY_COLUMNS, _COLUMNS_PER_ROW * n_rows)
    return is_too_wide and not _most_match(_BARCODE, names)


def check_samples(names: list[str], repeated_in_header: tuple[str, ...]) -> None:
    """Refuse too many samples, fewer than two, and two of one name."""
    if len(names) > MAX_SAMPLES:
        raise too_many(names)
    if len(names) < 2:
        has = f"only one column of values, {shown(names[0])}" if names else "no column of values"
        raise InputError(f"it has {has}. Give one matrix with a column for each sample.")
    check_distinct([*names, *repeated_in_header])


def check_distinct(names: list[str]) -> None:
    repeated = [name for name, uses in Counter(names).items() if uses > 1]
    if repeated:
        raise InputError(
            f"more than one column is named {listed(repeated)}. Give each sample its own name, "
            "and sum the runs of one sample."
        )


def check_values(names: list[str], values: np.ndarray) -> None:
    """Refuse a matrix without values, and one whose many zeros show that it holds single cells."""
    if np.isnan(values).all():
        raise InputError("it has no gene with a value. Give a row for each gene.")
    could_be_cells = len(names) >= _MANY_COLUMNS or _most_match(_BARCODE, names)
    if could_be_cells and np.count_nonzero(values) < (1 - _ZEROS_OF_CELLS) * values.size:
        raise InputError(f"its {len(names):,} columns are mostly zeros, so {SINGLE_CELLS}")


def too_many(names: list[str]) -> InputError:
    """The error for more columns than there may be samples, naming the likeliest cause."""
    if _most_match(_BARCODE, names):
        return InputError(SINGLE_CELLS)
    if _most_match(_GENE_ID, names):
        return InputError(TRANSPOSED)
    return InputError(TOO_MANY)


def _most_match(pattern: re.Pattern[str], names: list[str]) -> bool:
    matching = [name for name in names if pattern.search(name)]
    return len(matching) > len(names) / 2
