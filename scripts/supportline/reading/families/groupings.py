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
    """`codes` numbers each row's group in order of first appearance. No columns, one group."""

    columns: Columns
    codes: IntArray
    count: int

    def split(self, rows: IntArray) -> list[IntArray]:
        """The rows of each group, keeping their order."""
        if self.count == 1:
            return [rows]
        codes = self.codes[rows]
        ends = np.cumsum(np.bincount(codes, minlength=self.count))
        return np.split(rows[np.argsort(codes.astype(np.int16), kind="stable")], ends[:-1])

    def names(self, sheet: Sheet) -> list[str]:
        if not self.columns:
            return [""]
        first_rows = np.unique(self.codes, return_index=True)[1]
        values = [
            cells.trimmed(sheet.grid.columns[column].take(first_rows)).to_pylist()
            for column in self.columns
        ]
        return distinct([" / ".join(v or "NA" for v in row) for row in zip(*values, strict=True)])


class Groupings:
    """What names and repeated ids suggest for one block. `taken` columns have another role."""

    def __init__(self, sheet: Sheet, block: Block, ids: str | None, taken: Collection[str]) -> None:
        self.sheet = sheet
        self.ids = ids
        self.by = cache(self._by)
        tools = (sheet.tool_column(name) for name in sheet.tool.group)
        self.of_tool = tuple(
            name for name in tools if name and name in block and self._varies(name)
        )
        self._free = [name for name in block if name not in {*taken, ids, *self.of_tool}]
        # Without ids nothing shows whether features repeat, so the name must do.
        well_named = first_known(self._free, GROUPS if ids else GROUPS + MAYBE_GROUPS)
        self._well_named = list(filter(self._varies, well_named))

    @cached_property
    def repeats(self) -> int:
        """The number of rows whose id an earlier row has."""
        return count_repeats(cells.trimmed(self.sheet.grid.columns[self.ids])) if self.ids else 0

    def are_many(self, repeats: int) -> bool:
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
        """The split that names settle, even if the rows were corrected together."""
        if not self.are_many(self.repeats):
            return self.named if self.of_tool else None
        likely = first_known(self._other_columns, MAYBE_GROUPS)
        return self.named + self._explaining_repeats(likely, self.named) or None

    def proposals(self) -> Iterator[Groups]:
        """The splits to test, the coarser and better named first."""
        base = self.firm or ()
        spare = [name for name in (*self._well_named, *self._other_columns) if name not in base]
        wanted = [base]
        for size, count in TRIED_COLUMNS.items():
            wanted += [base + extra for extra in combinations(spare[:count], size)]
        wanted += [self.named, *combinations(base, 1)]
        for columns in filter(None, dict.fromkeys(wanted)):
            if all(map(self._is_filled, columns)) and self.by(columns).count <= limits.FAMILIES:
                yield self.by(columns)

    def by_names(self, has_large_p: bool) -> Columns:
        """The split where the numbers prove none. A table of markers has no large p-values."""
        columns = self.firm or self.named
        if self.are_many(self.repeats) and (
            extra := self._explaining_repeats(self._other_columns, columns)
        ):
            raise Refusal(
                f"the ids in {shown(self.ids)} repeat, once for each value of {listed(extra)}.",
                [
                    Remedy("If those are separate comparisons,", {"group": columns + extra}),
                    TOGETHER,
                ],
            )
        may_describe_genes = bool(columns and self.ids and key(columns[0]) in GENE_GROUPS)
        if self.firm or not may_describe_genes or not has_large_p:
            return columns
        if self.by(columns).count * MIN_ROWS_PER_COMPARISON > self.sheet.grid.n_rows:
            return ()
        raise Refusal(
            f"column {shown(columns[0])} could separate comparisons or only describe the "
            "features, whose ids hardly repeat.",
            [Remedy("To correct each separately,", {"group": columns}), TOGETHER],
        )

    def checked(self, columns: Columns) -> Groups:
        for column in columns:
            if not self._is_filled(column):
                raise Refusal(
                    f"group column {shown(column)} is empty in most rows, as merged cells leave "
                    "it. Give every row its group.",
                    [TOGETHER],
                )
        check_family_count(self.by(columns).count, f"grouping by {listed(columns)}")
        return self.by(columns)

    @cached_property
    def _other_columns(self) -> list[str]:
        """Columns with few values and no clear name, the likelier names first."""
        columns = dict.fromkeys(first_known(self._free, MAYBE_GROUPS) + self._free)
        others = (column for column in columns if column not in self._well_named)
        return list(islice(filter(self._has_few_values, others), TRIED_COLUMNS[1]))

    def _separates(self, column: str, base: Columns) -> bool:
        if not self.repeats:
            return False
        return self._repeats_within((*base, column)) < self._repeats_within(base)

    def _explaining_repeats(self, spare: list[str], base: Columns) -> Columns:
        """The columns that explain why ids still repeat within the groups, if any do."""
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
        return int(has_id.sum() - np.unique(self.by((self.ids, *columns)).codes[has_id]).size)

    def _by(self, columns: Columns) -> Groups:
        if not columns:
            return Groups((), np.broadcast_to(np.intp(0), self.sheet.grid.n_rows), 1)
        last = cells.trimmed(self.sheet.grid.columns[columns[-1]])
        values = last.unique()
        combined = self.by(columns[:-1]).codes * len(values) + pc.index_in(last, values).to_numpy()
        coded = pa.array(combined).dictionary_encode()
        return Groups(columns, coded.indices.to_numpy().astype(np.intp), len(coded.dictionary))

    def _is_filled(self, column: str) -> bool:
        return bool(cells.mask(pc.equal(self.sheet.grid.columns[column], "")).mean() <= 0.5)

    def _varies(self, column: str) -> bool:
        return len(self.sheet.grid.columns[column].unique()) > 1

    def _has_few_values(self, column: str) -> bool:
        sample = cells.sample(self.sheet.grid.columns[column])
        most = min(len(sample) / 2, limits.FAMILIES)
        return len(sample.unique()) <= most and self._varies(column)


def check_family_count(count: int, cause: str) -> None:
    if count > limits.FAMILIES:
        raise Refusal(
            f"{cause} would give {count:,} families; the limit is {limits.FAMILIES:,}. "
            "Split the table.",
            [TOGETHER],
        )
