"""The rows of a family that the report holds, and how to hold fewer of them."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..stats import IntArray
from .thinning import choose_points

# Why the report has only the name of a row.
LEFT_OUT, NO_PVALUE, FILTERED = range(3)
# A thinned report spends this much on weaker rows, so that its volcano keeps its shape.
BACKGROUND_SHARE = 0.15
MOST_BACKGROUND_ROWS = 6_000
# Beside each whole row there is room for these, which take a few bytes each.
NAMES_PER_ROW = 4
VALUES_PER_ROW = 10


@dataclass(frozen=True)
class GeneRows:
    """Tested rows by ascending p-value, and within a tie by falling size of effect.

    `columns` has `name`, `p`, `effect`, `mean`, `is_eligible`, `is_labelled` and the adjusted
    values of some procedures. `name` and `other_names` are positions in `ids` and `symbols`.
    """

    columns: dict[str, np.ndarray]
    other_names: IntArray  # of the family's rows that are not in `columns`
    other_reasons: np.ndarray
    has_all_names: bool
    n_unbroken: int  # no row that may be a hit is missing among this many first rows
    complete_below: float  # every row with a smaller lfdr_sl is held
    ids: list[str]
    symbols: list[str]
    values: np.ndarray | None  # with counts, each sample's value for the first rows
    corners: list[dict[str, Any]]  # see `page_rows.fold_corners`

    def thinned(self, most_rows: int) -> "GeneRows":
        """About `most_rows` rows: the strongest, the labelled ones, and a sample of the rest."""
        rows = self._with_rows(self._rows_to_keep(most_rows))
        if rows.other_names.size > NAMES_PER_ROW * most_rows:
            rows = replace(
                rows,
                other_names=rows.other_names[:0],
                other_reasons=rows.other_reasons[:0],
                has_all_names=False,
            )
        if rows.values is None:
            return rows
        n_with_values = max(VALUES_PER_ROW * most_rows // rows.values.shape[1], 1)
        return replace(rows, values=rows.values[:n_with_values])

    def renamed(self, new_positions: IntArray) -> "GeneRows":
        """The same rows, pointing into another list of names, which the caller keeps."""
        return replace(
            self,
            columns=self.columns | {"name": new_positions[self.columns["name"]]},
            other_names=new_positions[self.other_names],
            ids=[],
            symbols=[],
        )

    @property
    def size(self) -> int:
        """The smallest limit at which `thinned` drops nothing."""
        n_values = 0 if self.values is None else self.values.size
        for_names = math.ceil(self.other_names.size / NAMES_PER_ROW)
        return max(self.columns["p"].size, for_names, math.ceil(n_values / VALUES_PER_ROW))

    @property
    def names_in_use(self) -> IntArray:
        """The positions in `ids` and `symbols` that some row has, ascending."""
        names = np.concatenate([self.columns["name"], self.other_names])
        return np.flatnonzero(np.bincount(names))

    def _rows_to_keep(self, most_rows: int) -> IntArray:
        p, is_eligible = self.columns["p"], self.columns["is_eligible"]
        if p.size <= most_rows:
            return np.arange(p.size)
        n_background = min(int(BACKGROUND_SHARE * most_rows), MOST_BACKGROUND_ROWS)
        is_leading = is_eligible & (np.cumsum(is_eligible) <= most_rows - n_background)
        is_leading[self.n_unbroken :] = False
        n_others = most_rows - int(is_leading.sum())
        effect = self.columns["effect"]
        finite_effect = np.where(np.isfinite(effect), effect, 0)
        return choose_points(p, finite_effect, is_leading | self.columns["is_labelled"], n_others)

    def _with_rows(self, kept: IntArray) -> "GeneRows":
        is_dropped = np.ones(self.columns["p"].size, dtype=bool)
        is_dropped[kept] = False
        if not is_dropped.any():
            return self
        gaps = np.flatnonzero(is_dropped & self.columns["is_eligible"])
        first_gap = gaps.min(initial=self.n_unbroken)
        dropped_names = self.columns["name"][is_dropped]
        reasons = np.full(dropped_names.size, LEFT_OUT, dtype=np.uint8)
        return replace(
            self,
            columns={name: column[kept] for name, column in self.columns.items()},
            other_names=np.concatenate([self.other_names, dropped_names]),
            other_reasons=np.concatenate([self.other_reasons, reasons]),
            n_unbroken=int(np.searchsorted(kept, first_gap)),
            complete_below=float(self.columns["sl"][gaps].min(initial=self.complete_below)),
            values=None if self.values is None else self.values[kept[kept < len(self.values)]],
        )
