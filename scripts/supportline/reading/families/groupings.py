"""Proposing the columns that tell a table's comparisons apart, and splitting rows by them."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import combinations, islice

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...errors import listed, shown
from ...files import cells, limits
from ...settings.names import distinct
from ...stats import IntArray
from ..companions.id_faults import count_repeats
from ..remedies import Refusal, Remedy
from ..sheet import NONE, Block, Sheet
from ..tools import key
from ..vocabulary import GENE_GROUPS, GROUPS, MAYBE_GROUPS, first_known

MANY = 0.05  # of the rows; a few ids repeat in any table keyed by symbols
UNEXPLAINED = 0.1  # of the repeats, which a column may leave and still be their cause
MIN_ROWS_PER_COMPARISON = 4
# How many columns are tried alone, in pairs and in threes.
TRIED_COLUMNS = {1: 20, 2: 6, 3: 4}
TOGETHER = Remedy("To correct all rows together,", {"group": NONE})
Columns = tuple[str, ...]


@dataclass(frozen=True)
class Groups:
    """The groups of rows that have equal values in `columns`. Without columns there is one.

    `codes` gives each row's group. Groups are numbered in order of first appearance.
    """

    columns: Columns
    codes: IntArray
    count: int

    @property
    def largest_size(self) -> int:
        return int(np.bincount(self.codes).max())

    def split(self, rows: IntArray) -> list[IntArray]:
        """The rows of each group, keeping their order."""
        if self.count == 1:
            return [rows]
        codes = self.codes[rows]
        ends = np.cumsum(np.bincount(codes, minlength=self.count))
        by_group = rows[np.argsort(codes.astype(np.int16), kind="stable")]
        return np.split(by_group, ends[:-1])

    def names(self, sheet: Sheet) -> list[str]:
        """Each group's name, made of its values: "liver / day 7"."""
        if not self.columns:
            return [""]
        _, first_rows = np.unique(self.codes, return_index=True)
        values = [
            cells.trimmed(sheet.grid.columns[column].take(first_rows)).to_pylist()
            for column in self.columns
        ]
        names = []
        for of_group in zip(*values, strict=True):
            names.append(" / ".join(value or "NA" for value in of_group))
        return distinct(names)


class Groupings:
    """The splits of one block that its column names and its repeated ids suggest.

    A table of several comparisons lists each feature once in each. So a column that explains why
    ids repeat is likely to tell comparisons apart. `taken` columns have another role.
    """

    def __init__(self, sheet: Sheet, block: Block, ids: str | None, taken: Collection[str]) -> None:
        self.sheet = sheet
        self.ids = ids
        self.by = cache(self._group_by)
        self.of_tool = self._tools_group_columns(block)
        unavailable = {*taken, ids, *self.of_tool}
        self._free = [column for column in block if column not in unavailable]
        # Without ids nothing shows whether features repeat, so the name must do.
        terms = GROUPS if ids else GROUPS + MAYBE_GROUPS
        self._well_named = list(filter(self._varies, first_known(self._free, terms)))

    def _tools_group_columns(self, block: Block) -> Columns:
        """The columns by which the recognised tool tells comparisons apart, if they vary."""
        columns = []
        for name in self.sheet.tool.group:
            column = self.sheet.tool_column(name)
            if column and column in block and self._varies(column):
                columns.append(column)
        return tuple(columns)

    @cached_property
    def repeats(self) -> int:
        """The number of rows whose id an earlier row has."""
        if not self.ids:
            return 0
        return count_repeats(cells.trimmed(self.sheet.grid.columns[self.ids]))

    def are_many(self, repeats: int) -> bool:
        """Whether so many repeated ids suggest several comparisons."""
        return repeats >= max(2, MANY * self.sheet.grid.n_rows)

    @cached_property
    def named(self) -> Columns:
        """The tool's own group columns, and those named like one that separate repeated ids."""
        chosen = self.of_tool
        for column in self._well_named:
            # Beside a column that separates the ids, a "cluster" only describes the genes.
            is_only_hint = not chosen and not self.are_many(self.repeats)
            if is_only_hint or self._separates(column, chosen):
                chosen += (column,)
        return chosen

    @cached_property
    def firm(self) -> Columns | None:
        """The columns to split by even if the rows were corrected together; None if there are none.

        Their names say comparison, and either the tool's format or repeated ids confirm it.
        """
        if not self.are_many(self.repeats):
            return self.named if self.of_tool else None
        likely = first_known(self._other_columns, MAYBE_GROUPS)
        columns = self.named + self._explaining_repeats(likely, self.named)
        return columns or None

    def proposals(self) -> Iterator[Groups]:
        """The splits to test, the coarser and better named first."""
        for columns in dict.fromkeys(self._combinations()):
            is_usable = columns and all(self._is_filled(column) for column in columns)
            if is_usable and self.by(columns).count <= limits.FAMILIES:
                yield self.by(columns)

    def _combinations(self) -> Iterator[Columns]:
        """The firm columns, then those with up to three others, then some of them alone."""
        firm = self.firm or ()
        spare = [column for column in self._well_named + self._other_columns if column not in firm]
        yield firm
        for size, n_tried in TRIED_COLUMNS.items():
            for extra in combinations(spare[:n_tried], size):
                yield firm + extra
        yield self.named
        yield from combinations(firm, 1)

    def by_names(self, has_large_p: bool) -> Columns:
        """The columns to split by where the numbers prove no split. Doubtful cases are refused."""
        columns = self.firm or self.named
        self._refuse_unnamed_comparisons(columns)
        may_describe_genes = bool(columns and self.ids and key(columns[0]) in GENE_GROUPS)
        is_marker_table = not has_large_p  # which lists each cluster's significant genes
        if self.firm or not may_describe_genes or is_marker_table:
            return columns
        groups_are_tiny = self.by(columns).count * MIN_ROWS_PER_COMPARISON > self.sheet.grid.n_rows
        if groups_are_tiny:
            return ()
        raise Refusal(
            f"column {shown(columns[0])} could separate comparisons or only describe the "
            "features, whose ids hardly repeat.",
            [Remedy("To correct each separately,", {"group": columns}), TOGETHER],
        )

    def _refuse_unnamed_comparisons(self, columns: Columns) -> None:
        """Refuse if ids repeat within these groups, and columns without a clear name explain it."""
        if not self.are_many(self.repeats):
            return
        if extra := self._explaining_repeats(self._other_columns, columns):
            separately = Remedy("If those are separate comparisons,", {"group": columns + extra})
            raise Refusal(
                f"the ids in {shown(self.ids)} repeat, once for each value of {listed(extra)}.",
                [separately, TOGETHER],
            )

    def check(self, columns: Columns) -> None:
        """Refuse group columns that are mostly empty, or that give too many families."""
        for column in columns:
            if not self._is_filled(column):
                raise Refusal(
                    f"group column {shown(column)} is empty in most rows, as merged cells leave "
                    "it. Give every row its group.",
                    [TOGETHER],
                )
        check_family_count(self.by(columns).count, f"grouping by {listed(columns)}")

    @cached_property
    def _other_columns(self) -> list[str]:
        """Columns with few values and no clear name, the likelier names first."""
        columns = dict.fromkeys(first_known(self._free, MAYBE_GROUPS) + self._free)
        others = (column for column in columns if column not in self._well_named)
        return list(islice(filter(self._has_few_values, others), TRIED_COLUMNS[1]))

    def _separates(self, column: str, base: Columns) -> bool:
        """Whether fewer ids repeat once the groups of `base` are split by this column too."""
        if not self.repeats:
            return False
        return self._repeats_within((*base, column)) < self._repeats_within(base)

    def _explaining_repeats(self, spare: list[str], base: Columns) -> Columns:
        """The spare columns that explain why ids still repeat within the groups of `base`.

        Each is tried alone, and then all together. The result is empty if none explains it.
        """
        n_rows = self.sheet.grid.n_rows
        spare = [column for column in spare if column not in base]
        repeats = self._repeats_within(base) if spare else 0
        if repeats < MANY * n_rows:
            return ()
        for extra in (*combinations(spare, 1), tuple(spare)):
            explains = self._repeats_within(base + extra) <= UNEXPLAINED * repeats
            # Enough columns together tell any rows apart, which explains nothing.
            if explains and self.by(base + extra).count <= n_rows / 2:
                return extra
        return ()

    def _repeats_within(self, columns: Columns) -> int:
        """The number of rows whose id an earlier row of the same group has."""
        assert self.ids is not None
        has_id = ~cells.mask(cells.is_missing(self.sheet.grid.columns[self.ids]))
        codes = self.by((self.ids, *columns)).codes
        return int(has_id.sum() - np.unique(codes[has_id]).size)

    def _group_by(self, columns: Columns) -> Groups:
        """Take the cached groups of all columns but the last, and split them by the last."""
        if not columns:
            return Groups((), np.broadcast_to(np.intp(0), self.sheet.grid.n_rows), 1)
        coarser = self.by(columns[:-1])
        last = cells.trimmed(self.sheet.grid.columns[columns[-1]])
        values = last.unique()
        combined = coarser.codes * len(values) + pc.index_in(last, values).to_numpy()
        renumbered = pa.array(combined).dictionary_encode()
        codes = renumbered.indices.to_numpy().astype(np.intp)
        return Groups(columns, codes, len(renumbered.dictionary))

    def _is_filled(self, column: str) -> bool:
        """Whether at least half of its cells have a value."""
        is_empty = cells.mask(pc.equal(self.sheet.grid.columns[column], ""))
        return bool(is_empty.mean() <= 0.5)

    def _varies(self, column: str) -> bool:
        return len(self.sheet.grid.columns[column].unique()) > 1

    def _has_few_values(self, column: str) -> bool:
        sample = cells.sample(self.sheet.grid.columns[column])
        most_values = min(len(sample) / 2, limits.FAMILIES)
        return len(sample.unique()) <= most_values and self._varies(column)


def check_family_count(count: int, cause: str) -> None:
    """Refuse more families than the limit. `cause` tells the user what would give so many."""
    if count > limits.FAMILIES:
        raise Refusal(
            f"{cause} would give {count:,} families; the limit is {limits.FAMILIES:,}. "
            "Split the table.",
            [TOGETHER],
        )
