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

# What R, pandas and others call a column of row names that had no header.
_UNNAMED = (key(ROW_NAMES), "x", "unnamed0", "1", "v1", "row", "rownames", "index")
# Three or more names in one cell, as in a pathway's genes.
_LIST = r"^[\w.-]+([,;/|] *[\w.-]+){2}|^([A-Z][\w.-]* +){3}"
_WHOLE_NUMBER = r"^\d+$"
_UP_TO_FIVE_DIGITS = r"^\d{1,5}$"


@dataclass(frozen=True)
class Ids:
    """The columns of ids and of symbols, and the reason for the choice of ids."""

    id: str | None
    symbol: str | None
    reason: str
    largest_number: float | None = None  # set if the ids may only be row numbers
    is_guess: bool = False

    @property
    def columns(self) -> list[str]:
        """Those that were found, each once."""
        found = [column for column in (self.id, self.symbol) if column]
        return list(dict.fromkeys(found))

    def are_real(self, n_features: int) -> bool:
        """Whether they are more than the row numbers of an analysis of so many features."""
        if self.largest_number is None:
            return self.id is not None
        largest_row_number = min(SPARSEST_NUMBERING * n_features, 2 * n_features + UNTESTED_GENES)
        return self.largest_number > largest_row_number


class IdSearch:
    """One search for a block's ids.

    `free` are the block's columns that have no other role. `pvalue` is its column of p-values,
    which shows how many rows the block has.
    """

    def __init__(self, sheet: Sheet, block: Block, free: list[str], pvalue: str) -> None:
        self._sheet = sheet
        self._block = block
        self._keys = {column: key(sheet.stem(column)) for column in free}
        self._first = block[0] if block[0] in self._keys else None
        self._pvalue = pvalue

    def best(self) -> Ids:
        """The ids by the first rule that finds a column."""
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
        symbol = _first_of(self._named(SYMBOLS))
        for rule, reason in rules:
            column = rule()
            if column is not None:
                is_guess = rule == self._only_distinct_numbers
                return Ids(column, symbol, reason, self._largest_row_number(column), is_guess)
        return Ids(None, symbol, "no column looks like ids, so rows are numbered")

    # The rules. Each gives a column, or None.

    def _of_tool(self) -> str | None:
        """The column in which the recognised tool writes its ids."""
        wanted = self._sheet.tool_column(self._sheet.tool.id)
        for column in self._keys:
            if self._sheet.stem(column) == wanted and self._has_values(column):
                return column
        return None

    def _row_names(self) -> str | None:
        """A first column without a name, unless it only counts the rows."""
        column = self._first
        if column is None or self._keys[column] not in _UNNAMED:
            return None
        if self._is_good(column) and not self._has_small_numbers(column):
            return column
        return None

    def _stable_ids(self) -> str | None:
        """A column with a name such as gene_id. A bare "id" of small numbers gives way."""
        columns = list(filter(self._is_good, self._named(STABLE_IDS)))
        has_runner_up = len(columns) > 1 and self._sheet.distinct_share(columns[1]) > NEARLY_ALL
        if has_runner_up and self._keys[columns[0]] == "id" and self._has_small_numbers(columns[0]):
            columns = columns[1:]
        return _first_of(column for column in columns if not self._numbers_these_rows(column))

    def _distinct_first_column(self) -> str | None:
        """A first column of text that hardly ever repeats."""
        column = self._first
        if column is None or column not in self._good_text:
            return None
        if self._is_distinct(column) and key(column) not in GROUPS:
            return column
        return None

    def _named_and_filled(self) -> str | None:
        """A column with any name for ids or symbols. The first may have gaps, if all differ."""
        named = [column for column in self._named(IDS) if not self._numbers_these_rows(column)]
        for column in named:
            if self._is_good(column):
                return column
        if self._first in named and self._sheet.distinct_share(self._first) == 1:
            return self._first
        return None

    def _varied_text(self) -> str | None:
        """The first good column of text, if possible not one that is named like groups."""
        return _first_of(sorted(self._good_text, key=lambda column: key(column) in GROUPS))

    def _numbers_with_an_id_word(self) -> str | None:
        """Whole numbers under a name such as EntrezIds or ncbi_gene_id."""
        for column in self._keys:
            if self._sheet.name(column).has(ID_WORDS) and self._may_be_numeric_ids(column, MOSTLY):
                return column
        return None

    def _named_with_gaps(self) -> str | None:
        """A column with any name for ids, even if many are missing or repeated."""
        named = self._named(IDS)
        return _first_of(column for column in named if not self._sheet.has_decimals(column))

    def _once_in_each_group(self) -> str | None:
        """The names of a few features that were tested in each of many groups."""
        sheet = self._sheet
        groups = first_known(self._keys, GROUPS + MAYBE_GROUPS)
        if not groups:
            return None
        for column in self._text[:TRIED_COLUMNS]:
            if column in groups or sheet.distinct_share(column) >= FEW:
                continue
            rows = pa.table({name: sheet.grid.columns[name] for name in (column, *groups)})
            distinct_rows = rows.group_by(rows.column_names).aggregate([])
            if distinct_rows.num_rows == rows.num_rows:
                return column
        return None

    def _first_column(self) -> str | None:
        """A first column that has no name, or distinct whole numbers."""
        column = self._first
        if column is None or not self._has_values(column):
            return None
        if self._has_small_numbers(column) and self._only_distinct_numbers():
            return None  # the next rule has better ones
        is_numbers = self._is_whole(column) and self._sheet.distinct_share(column) > NEARLY_ALL
        if is_numbers or self._keys[column] in _UNNAMED:
            return column
        return None

    def _only_distinct_numbers(self) -> str | None:
        """A column of whole numbers that all differ, if there is just one such."""
        if self._sheet.grid.n_rows < MIN_ROWS_FOR_NUMERIC_IDS:
            return None
        with_name = [column for column in self._keys if self._keys[column] not in _UNNAMED]
        columns = [column for column in with_name if self._may_be_numeric_ids(column, ALL)]
        return columns[0] if len(columns) == 1 else None

    # What the rules ask of columns.

    def _named(self, terms: tuple[str, ...]) -> list[str]:
        """The columns with one of these names, in their order, unless empty or lists of genes."""
        named = [column for column, name in self._keys.items() if name in terms]
        named.sort(key=lambda column: terms.index(self._keys[column]))
        filled = filter(self._has_values, named)
        return [column for column in filled if not self._holds_lists(column)]

    def _holds_lists(self, column: str) -> bool:
        return cells.share(self._sheet.grid.columns[column], _LIST) > MOSTLY

    @cached_property
    def _text(self) -> list[str]:
        """The columns of text, but for chromosomes and strands."""
        text = filter(self._sheet.is_text, self._keys)
        return [column for column in text if key(column) not in POSITIONS]

    @cached_property
    def _good_text(self) -> list[str]:
        """The columns of text that is filled and varied enough for ids."""
        good = filter(self._is_good, self._text)
        return [column for column in good if key(column) not in GROUPS or self._is_distinct(column)]

    def _missing_share(self, column: str) -> float:
        is_missing = cells.mask(cells.is_missing(cells.sample(self._sheet.grid.columns[column])))
        has_block_beside = len(self._block) < len(self._sheet.columns)
        if has_block_beside:
            # That block may be longer, so only the rows with a p-value count.
            is_missing = is_missing & ~np.isnan(self._sheet.sampled(self._pvalue).values)
        return float(is_missing.mean())

    def _has_values(self, column: str) -> bool:
        return self._missing_share(column) < NEARLY_ALL

    def _is_good(self, column: str) -> bool:
        """Whether it is varied, has no decimals, and has hardly any gaps."""
        if self._sheet.distinct_share(column) < FEW or self._sheet.has_decimals(column):
            return False
        return self._missing_share(column) < GAPS

    def _is_distinct(self, column: str) -> bool:
        return self._sheet.distinct_share(column) > ALL

    def _is_whole(self, column: str) -> bool:
        return cells.share(self._sheet.grid.columns[column], _WHOLE_NUMBER) > NEARLY_ALL

    def _may_be_numeric_ids(self, column: str, distinct_share: float) -> bool:
        """Whether it has whole numbers, more varied than this, that measure or count nothing."""
        sheet = self._sheet
        if sheet.has_decimals(column) or sheet.name(column).has(QUANTITIES):
            return False
        if not self._is_whole(column) or sheet.distinct_share(column) <= distinct_share:
            return False
        return self._missing_share(column) < MOSTLY and not self._is_dense(column)

    def _is_dense(self, column: str) -> bool:
        """Whether its numbers stay within what a numbering of this table's rows could reach."""
        largest = self._sheet.some_numbers(column).max(initial=0)
        return bool(largest <= SPARSEST_NUMBERING * self._sheet.grid.n_rows)

    def _has_small_numbers(self, column: str) -> bool:
        """Whether its numbers are small enough to be positions, so that other ids are better."""
        if not self._is_whole(column):
            return False
        is_short = cells.share(self._sheet.grid.columns[column], _UP_TO_FIVE_DIGITS) > NEARLY_ALL
        return is_short or self._is_dense(column)

    def _numbers_these_rows(self, column: str) -> bool:
        return self._largest_row_number(column) is not None and self._is_dense(column)

    def _largest_row_number(self, column: str) -> float | None:
        """Its largest number; None if its name or its cells show that these are no row numbers."""
        name = self._keys[column]
        has_specific_name = name in IDS and name not in (*_UNNAMED, "id")
        if has_specific_name or not self._is_whole(column):
            return None
        numbers = self._sheet.numbers(column).values
        smallest, largest = float(np.nanmin(numbers)), float(np.nanmax(numbers))
        if name in _UNNAMED or largest <= numbers.size:
            return largest
        # A column that has a name is believed, unless many numbers fill a range from near 1.
        usual_gap = largest / numbers.size
        starts_near_one = smallest <= SPARSEST_NUMBERING * (1 + usual_gap)
        if starts_near_one and numbers.size >= MIN_ROWS_FOR_NUMERIC_IDS:
            return largest
        return None


def _first_of(columns: Iterable[str]) -> str | None:
    return next(iter(columns), None)
