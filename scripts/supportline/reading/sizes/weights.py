"""Recognising a weighted correction, such as IHW's, which shows that no rows are missing."""

import numpy as np

from ...stats import IntArray
from ..checksum import BH, NEARLY_ALL, PROPORTION_TOLERANCE, corrected
from ..contrast import Contrast
from ..vocabulary import WEIGHTS


def weights_column(contrast: Contrast, rows: IntArray) -> str | None:
    """The column of weights with which BH over these rows gives the adjusted values, if any."""
    if contrast.p is None or contrast.q is None:
        return None
    sheet = contrast.sheet
    rows = rows[~np.isnan(contrast.q.values[rows])]
    for column in sheet.columns_named(WEIGHTS, contrast.label, contrast.block):
        weights = sheet.numbers(column).values[rows]
        weighted = np.ones(rows.size)
        np.divide(contrast.p.values[rows], weights, out=weighted, where=weights > 0)
        order = np.argsort(weighted)
        ascending = rows[order]
        error = np.abs(corrected(BH, weighted[order]) - contrast.q.values[ascending])
        allowed = PROPORTION_TOLERANCE * contrast.q.values[ascending] + contrast.q.slack[ascending]
        if rows.size and np.mean(error <= allowed) >= NEARLY_ALL:
            return column
    return None
