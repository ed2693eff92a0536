"""Which columns hold the features' ids and symbols."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import cache, cached_property

import pyarrow.compute as pc

from ...files import cells
from ..contrast import Contrast
from ..sheet import FEW, GIVEN, Block, Sheet
from ..tools import key
from ..vocabulary import IDS, SYMBOLS, first_known
from .id_rules import MOSTLY, Ids, IdSearch

COMPARED = 5  # other contrasts whose ids are compared with one contrast's


class IdFinder:
    """Finds each contrast's ids. `labels` has the label of each column named as p-values."""

    def __init__(self, sheet: Sheet, labels: Mapping[str, str]) -> None:
        self._sheet = sheet
        self._labels = labels
        self._of_block: dict[Block, Ids] = {}
        self._differ = cache(self._columns_differ)

    def find(self, contrast: Contrast) -> Ids:
        """The ids with the contrast's label, else its block's, else the sheet's; or the user's."""
        sheet = self._sheet
        ids = self._with_own_label(contrast.label) or self._search(contrast.block, contrast)
        is_first_block = contrast.block[0] == sheet.columns[0]
        if ids.id is None and not is_first_block:
            ids = self._search(tuple(sheet.columns), contrast)
        if "id" in sheet.given:
            return Ids(sheet.chosen("id"), ids.symbol, GIVEN)
        return ids

    def _search(self, block: Block, contrast: Contrast) -> Ids:
        if block not in self._of_block:
            free = [column for column in block if not self._may_hold_p_values(column)]
            self._of_block[block] = IdSearch(self._sheet, block, free, contrast.name).best()
        return self._of_block[block]

    def _may_hold_p_values(self, column: str) -> bool:
        # A spreadsheet turns a header such as -log(p) into #NAME?.
        return column in self._labels or "#NAME" in column.upper()

    def _with_own_label(self, label: str) -> Ids | None:
        """The ids in a column with the contrast's label, if other contrasts have different ones.

        In 0_names, 0_pvals, 1_names, 1_pvals, each contrast has its own order of features.
        """
        labelled = self._by_label.get(key(label), {})
        own = {
            kind: column
            for kind, column in labelled.items()
            if self._holds_own_ids(column, kind, key(label))
        }
        if not own:
            return None
        id_kinds = first_known(own, IDS) or list(own)
        symbol_kinds = first_known(own, SYMBOLS)
        symbol = own[symbol_kinds[0]] if symbol_kinds else None
        return Ids(own[id_kinds[0]], symbol, "its block has ids of its own")

    def _holds_own_ids(self, column: str, kind: str, label: str) -> bool:
        """Whether it is varied, and differs from another contrast's column of the same kind."""
        if self._sheet.distinct_share(column) <= MOSTLY:
            return False
        others = [columns for other, columns in self._by_label.items() if other != label]
        twins = [columns[kind] for columns in others[:COMPARED] if kind in columns]
        return any(self._differ(column, twin) for twin in twins)

    @cached_property
    def _by_label(self) -> dict[str, dict[str, str]]:
        """The columns that could be ids, by the label and the *kind* that make up their keys.

        0_names and 1_names give {"0": {"names": "0_names"}, "1": {"names": "1_names"}}.
        """
        labels = {key(label) for label in self._labels.values()} - {""}
        if len(labels) < 2:
            return {}
        index: dict[str, dict[str, str]] = defaultdict(dict)
        for column in self._sheet.columns:
            for label, kind in _splits(key(column)):
                if label in labels and self._may_be_ids(column, kind):
                    index[label][kind] = column
        return dict(index)

    def _may_be_ids(self, column: str, kind: str) -> bool:
        if self._sheet.is_text(column):
            return True
        return kind in IDS and not self._sheet.has_decimals(column)

    def _columns_differ(self, first: str, second: str) -> bool:
        """Whether they differ in more than a few of the sampled rows that have both."""
        first_cells = cells.sample(self._sheet.grid.columns[first])
        second_cells = cells.sample(self._sheet.grid.columns[second])
        lacks_one = pc.or_(cells.is_missing(first_cells), cells.is_missing(second_cells))
        has_both = ~cells.mask(lacks_one)
        differs = cells.mask(pc.not_equal(first_cells, second_cells)) & has_both
        return bool(differs.sum() > FEW * has_both.sum())


def _splits(text: str) -> Iterator[tuple[str, str]]:
    """Every way to cut a text in two, each in both orders."""
    for at in range(1, len(text)):
        yield text[:at], text[at:]
        yield text[at:], text[:at]
