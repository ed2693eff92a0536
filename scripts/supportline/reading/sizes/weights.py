"""Recognising a weighted correction, such as IHW's, which shows that no rows are missing."""

import numpy as np

from ...stats import FloatArray, IntArray
from ..checksum import BH, NEARLY_ALL, PROPORTION_TOLERANCE, corrected
from ..contrast import Contrast
from ..probabilities import Probabilities
from ..vocabulary import WEIGHTS


def weights_column(contrast: Contrast, rows: IntArray) -> str | None:
    """The column of weights with which BH over these rows gives the adjusted values, if any."""
    if contrast.p is None or contrast.q is None:
        return None
    sheet = contrast.sheet
    rows = rows[~np.isnan(contrast.q.values[rows])]
    for column in sheet.columns_named(WEIGHTS, contrast.label, contrast.block):
        weights = sheet.numbers(column).values[rows]
        if rows.size and _is_weighted_bh(contrast.p, contrast.q, rows, weights):
            return column
    return None


def _is_weighted_bh(
    p: Probabilities, q: Probabilities, rows: IntArray, weights: FloatArray
) -> bool:
    """Whether BH of p / weight gives q in nearly all of these rows. A weight of 0 gives 1."""
    weighted_p = np.ones(rows.size)
    np.divide(p.values[rows], weights, out=weighted_p, where=weights > 0)
    order = np.argsort(weighted_p)
    expected = corrected(BH, weighted_p[order])
    written = q.values[rows[order]]
    allowed_error = PROPORTION_TOLERANCE * written + q.slack[rows[order]]
    return bool(np.mean(np.abs(expected - written) <= allowed_error) >= NEARLY_ALL)
