"""The rules by which a block's column of ids is found, from the surest to the least sure."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa

from ...files import cells
from ...files.grid import ROW_NAMES
from ..sheet import FEW, Block, Sheet
from ..tools import key
from ..vocabulary import (
    GROUPS,
    ID_WORDS,
    IDS,
    MAYBE_GROUPS,
    POSITIONS,
    QUANTITIES,
    STABLE_IDS,
    SYMBOLS,
    first_known,
)

# Shares of a column's cells.
MOSTLY, NEARLY_ALL, ALL = 0.5, 0.9, 0.99
GAPS = 0.02  # missing ids that a good column may have
# Row numbers outlive filtering, but seldom one that keeps under a tenth of a table. Nor do they
# go far beyond a genome's genes, whereas Entrez ids reach nine digits.
SPARSEST_NUMBERING = 10
UNTESTED_GENES = 50_000
MIN_ROWS_FOR_NUMERIC_IDS = 50  # fewer counts or lengths can all differ by chance
TRIED_COLUMNS = 20

_UNNAMED = (key(ROW_NAMES), "x", "unnamed0", "1", "v1", "row", "rownames", "index")
_LIST = r"^[\w.-]+([,;/|] *[\w.-]+){2}|^([A-Z][\w.-]* +){3}"
_WHOLE_NUMBER = r"^\d+$"


@dataclass(frozen=True)
class Ids:
    """`largest_number` is set if the ids are whole numbers that may only count the rows."""

    id: str | None
    symbol: str | None
    reason: str
    largest_number: float | None = None
    is_guess: bool = False

    @property
    def columns(self) -> list[str]:
        return list(dict.fromkeys(filter(None, (self.id, self.symbol))))

    def name_features(self, n_features: int) -> bool:
        """Whether they are more than the row numbers of an analysis of so many features."""
        if self.largest_number is None:
            return self.id is not None
        reach = min(SPARSEST_NUMBERING * n_features, 2 * n_features + UNTESTED_GENES)
        return self.largest_number > reach


class IdSearch:
    """`free` are the block's columns that have no other role, and `pvalue` is one that has."""

    def __init__(self, sheet: Sheet, block: Block, free: list[str], pvalue: str) -> None:
        self._sheet = sheet
        self._block = block
        self._keys = {column: key(sheet.stem(column)) for column in free}
        self._first = [block[0]] if block[0] in self._keys else []
        self._pvalue = pvalue

    def best(self) -> Ids:
        rules = (
            (self._of_tool, f"{self._sheet.tool.name} calls it so"),
            (self._row_names, "it holds the row names"),
            (self._stable_ids, "its name says id"),
            (self._distinct_first_column, "it is the first column, and its words are distinct"),
            (self._named_and_filled, "its name says id"),
            (self._varied_text, "it is the first column of distinct text"),
            (self._numbers_with_an_id_word, "its name says id"),
            (self._named_with_gaps, "its name says id"),
            (self._once_in_each_group, "it occurs once in each group"),
            (self._first_column, "it is the first column"),
            (self._only_distinct_numbers, "its whole numbers all differ, and no other has ids"),
        )
        symbol = next(iter(self._named(SYMBOLS)), None)
        for rule, reason in rules:
            for column in rule():
                is_guess = rule == self._only_distinct_numbers
                return Ids(column, symbol, reason, self._numbering_up_to(column), is_guess)
        return Ids(None, symbol, "no column looks like ids, so rows are numbered")

    def _of_tool(self) -> Iterable[str]:
        wanted = self._sheet.tool_column(self._sheet.tool.id)
        columns = (column for column in self._keys if self._sheet.stem(column) == wanted)
        return filter(self._has_values, columns)

    def _row_names(self) -> Iterable[str]:
        unnamed = (column for column in self._first if self._keys[column] in _UNNAMED)
        return (column for column in unnamed if self._is_good(column) and not self._counts(column))

    def _stable_ids(self) -> Iterable[str]:
        columns = list(filter(self._is_good, self._named(STABLE_IDS)))
        has_runner_up = len(columns) > 1 and self._sheet.distinct_share(columns[1]) > NEARLY_ALL
        if has_runner_up and self._keys[columns[0]] == "id" and self._counts(columns[0]):
            columns = columns[1:]
        return (column for column in columns if not self._numbers_these_rows(column))

    def _distinct_first_column(self) -> Iterable[str]:
        return (
            column
            for column in self._first
            if column in self._words and self._is_distinct(column) and key(column) not in GROUPS
        )

    def _named_and_filled(self) -> Iterable[str]:
        named = [column for column in self._named(IDS) if not self._numbers_these_rows(column)]
        leading = (c for c in self._first if c in named and self._sheet.distinct_share(c) == 1)
        return (*filter(self._is_good, named), *leading)

    def _varied_text(self) -> Iterable[str]:
        return sorted(self._words, key=lambda column: key(column) in GROUPS)

    def _numbers_with_an_id_word(self) -> Iterable[str]:
        """Such as EntrezIds or ncbi_gene_id."""
        columns = (column for column in self._keys if self._sheet.name(column).has(ID_WORDS))
        return (column for column in columns if self._may_be_numeric_ids(column, MOSTLY))

    def _named_with_gaps(self) -> Iterable[str]:
        return (column for column in self._named(IDS) if not self._sheet.has_decimals(column))

    def _once_in_each_group(self) -> Iterable[str]:
        """A few features that were tested in each of many groups."""
        sheet, groups = self._sheet, first_known(self._keys, GROUPS + MAYBE_GROUPS)
        for column in self._text[:TRIED_COLUMNS] if groups else ():
            if column not in groups and sheet.distinct_share(column) < FEW:
                rows = pa.table({name: sheet.grid.columns[name] for name in (column, *groups)})
                if rows.group_by(rows.column_names).aggregate([]).num_rows == rows.num_rows:
                    yield column

    def _first_column(self) -> Iterable[str]:
        for column in filter(self._has_values, self._first):
            is_numbers = self._is_whole(column) and self._sheet.distinct_share(column) > NEARLY_ALL
            is_last_resort = self._counts(column) and any(self._only_distinct_numbers())
            if (self._keys[column] in _UNNAMED or is_numbers) and not is_last_resort:
                yield column

    def _only_distinct_numbers(self) -> Iterable[str]:
        if self._sheet.grid.n_rows < MIN_ROWS_FOR_NUMERIC_IDS:
            return []
        others = (column for column in self._keys if self._keys[column] not in _UNNAMED)
        columns = [column for column in others if self._may_be_numeric_ids(column, ALL)]
        return columns if len(columns) == 1 else []

    def _named(self, terms: tuple[str, ...]) -> list[str]:
        """The columns with one of these names, in their order, unless empty or lists of genes."""
        named = [column for column, name in self._keys.items() if name in terms]
        named.sort(key=lambda column: terms.index(self._keys[column]))
        return [
            column
            for column in filter(self._has_values, named)
            if not cells.share(self._sheet.grid.columns[column], _LIST) > MOSTLY
        ]

    @cached_property
    def _text(self) -> list[str]:
        text = filter(self._sheet.is_text, self._keys)
        return [column for column in text if key(column) not in POSITIONS]

    @cached_property
    def _words(self) -> list[str]:
        """The columns of text that is filled and varied enough for ids."""
        good = filter(self._is_good, self._text)
        return [column for column in good if key(column) not in GROUPS or self._is_distinct(column)]

    def _missing_share(self, column: str) -> float:
        is_missing = cells.mask(cells.is_missing(cells.sample(self._sheet.grid.columns[column])))
        if len(self._block) < len(
            self._sheet.columns
        ):  # it may be shorter than the block beside it
            is_missing = is_missing & ~np.isnan(self._sheet.sampled(self._pvalue).values)
        return float(is_missing.mean())

    def _has_values(self, column: str) -> bool:
        return self._missing_share(column) < NEARLY_ALL

    def _is_good(self, column: str) -> bool:
        is_varied = self._sheet.distinct_share(column) >= FEW
        return (
            is_varied
            and not self._sheet.has_decimals(column)
            and self._missing_share(column) < GAPS
        )

    def _is_distinct(self, column: str) -> bool:
        return self._sheet.distinct_share(column) > ALL

    def _is_whole(self, column: str) -> bool:
        return cells.share(self._sheet.grid.columns[column], _WHOLE_NUMBER) > NEARLY_ALL

    def _may_be_numeric_ids(self, column: str, distinct_share: float) -> bool:
        sheet = self._sheet
        if sheet.has_decimals(column) or sheet.name(column).has(QUANTITIES):
            return False
        if not self._is_whole(column) or sheet.distinct_share(column) <= distinct_share:
            return False
        return self._missing_share(column) < MOSTLY and not self._is_dense(column)

    def _is_dense(self, column: str) -> bool:
        largest = self._sheet.some_numbers(column).max(initial=0)
        return bool(largest <= SPARSEST_NUMBERING * self._sheet.grid.n_rows)

    def _counts(self, column: str) -> bool:
        """Whether its numbers are small enough to be positions, so that other ids are better."""
        if not self._is_whole(column):
            return False
        is_short = cells.share(self._sheet.grid.columns[column], r"^\d{1,5}$") > NEARLY_ALL
        return is_short or self._is_dense(column)

    def _numbers_these_rows(self, column: str) -> bool:
        return self._numbering_up_to(column) is not None and self._is_dense(column)

    def _numbering_up_to(self, column: str) -> float | None:
        """Its largest number, unless its name or its text shows that it is no row number."""
        name = self._keys[column]
        is_specific = name in IDS and name not in (*_UNNAMED, "id")
        if is_specific or not self._is_whole(column):
            return None
        numbers = self._sheet.numbers(column).values
        smallest, largest = float(np.nanmin(numbers)), float(np.nanmax(numbers))
        if name in _UNNAMED or largest <= numbers.size:
            return largest
        # A column that has a name is believed, unless many numbers fill a range from near 1.
        starts_early = smallest <= SPARSEST_NUMBERING * (1 + largest / numbers.size)
        return largest if starts_early and numbers.size >= MIN_ROWS_FOR_NUMERIC_IDS else None
