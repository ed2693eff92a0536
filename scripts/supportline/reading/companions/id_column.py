"""Which columns hold the features' ids and symbols."""

from collections import defaultdict
from collections.abc import Mapping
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
    """`labels` maps the columns that are named as p-values to their contrasts."""

    def __init__(self, sheet: Sheet, labels: Mapping[str, str]) -> None:
        self._sheet = sheet
        self._labels = labels
        self._of_block: dict[Block, Ids] = {}
        self._differ = cache(self._columns_differ)

    def find(self, contrast: Contrast) -> Ids:
        sheet = self._sheet
        ids = self._with_own_label(contrast.label) or self._search(contrast.block, contrast)
        if ids.id is None and contrast.block[0] != sheet.columns[0]:
            ids = self._search(tuple(sheet.columns), contrast)
        if "id" in sheet.given:
            return Ids(sheet.chosen("id"), ids.symbol, GIVEN)
        return ids

    def _search(self, block: Block, contrast: Contrast) -> Ids:
        if block not in self._of_block:
            # A spreadsheet turns a header such as -log(p) into #NAME?.
            free = [n for n in block if n not in self._labels and "#NAME" not in n.upper()]
            self._of_block[block] = IdSearch(self._sheet, block, free, contrast.name).best()
        return self._of_block[block]

    def _with_own_label(self, label: str) -> Ids | None:
        """In 0_names, 0_pvals, 1_names, 1_pvals, each contrast has its own order of features."""
        others = [columns for other, columns in self._by_label.items() if other != key(label)]

        def holds_own_ids(rest: str, column: str) -> bool:
            twins = (columns[rest] for columns in others[:COMPARED] if rest in columns)
            is_distinct = self._sheet.distinct_share(column) > MOSTLY
            return is_distinct and any(self._differ(column, twin) for twin in twins)

        labelled = self._by_label.get(key(label), {})
        columns = {rest: column for rest, column in labelled.items() if holds_own_ids(rest, column)}
        if not columns:
            return None
        likeliest = (first_known(columns, IDS) or list(columns))[0]
        symbol = next((columns[rest] for rest in first_known(columns, SYMBOLS)), None)
        return Ids(columns[likeliest], symbol, "its block has ids of its own")

    @cached_property
    def _by_label(self) -> dict[str, dict[str, str]]:
        """For each contrast, the text columns that carry its label, by the rest of their keys."""
        labels = set(map(key, self._labels.values())) - {""}
        index: dict[str, dict[str, str]] = defaultdict(dict)
        for column in self._sheet.columns if len(labels) > 1 else ():
            whole = key(column)
            for at in range(1, len(whole)):
                for label, rest in ((whole[:at], whole[at:]), (whole[at:], whole[:at])):
                    if label in labels and self._may_be_ids(column, rest):
                        index[label][rest] = column
        return dict(index)

    def _may_be_ids(self, column: str, rest: str) -> bool:
        return self._sheet.is_text(column) or (rest in IDS and not self._sheet.has_decimals(column))

    def _columns_differ(self, first: str, second: str) -> bool:
        a, b = (cells.sample(self._sheet.grid.columns[column]) for column in (first, second))
        has_both = ~cells.mask(pc.or_(cells.is_missing(a), cells.is_missing(b)))
        return bool((cells.mask(pc.not_equal(a, b)) & has_both).sum() > FEW * has_both.sum())
