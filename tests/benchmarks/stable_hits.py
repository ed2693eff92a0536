"""The check against the samples for a table with the columns gene, effect, pvalue and padj."""

from dataclasses import dataclass

import numpy as np
import supportline
from supportline.stats.normalisation import log_matrix
from supportline.stats.stability import Stability, check_stability

LEVEL = 0.2


@dataclass(frozen=True)
class Checked:
    """The arrays follow the table's rows."""

    hits: np.ndarray
    stable_lfdr: np.ndarray  # SL's own values, if the check could not be made
    stability: Stability

    @property
    def stable(self):
        return self.stable_lfdr <= LEVEL


def sl_rows(table):
    return supportline.call(table, {"sl": [LEVEL]}).annotated


def checked(table, counts, traits=None):
    rows = sl_rows(table)
    tests = rows["test_p"].dropna().sort_values(kind="stable").index
    stability = check_stability(
        log_matrix(counts.to_numpy(float)),
        counts.index.get_indexer(table["gene"][tests]),
        table["effect"][tests].to_numpy(),
        rows["test_p"][tests].to_numpy(),
        traits=traits,
    )
    lfdr = rows["lfdr_sl"].to_numpy(copy=True)
    hits = lfdr <= LEVEL
    if stability.lfdr is not None:
        lfdr[tests] = stability.lfdr
    return Checked(hits, lfdr, stability)
