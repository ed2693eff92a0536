"""Proposing the columns that tell a table's comparisons apart, and splitting rows by them."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import combinations, islice

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..errors import listed, shown
from ..files import cells, limits
from ..settings.names import distinct
from ..stats import IntArray
from .id_faults import count_repeats
from .remedies import Refusal, Remedy
from .sheet import NONE, Sheet
from .tools import key
from .vocabulary import GENE_GROUPS, GROUPS, MAYBE_GROUPS, first_known

MANY = 0.05  # of the rows; a few ids repeat in any table keyed by symbols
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


class Groupings:
    """What names and repeated ids suggest for one block. `taken` columns have another role."""

    def __init__(
        self, sheet: Sheet, block: Sequence[str], ids: str | None, taken: Collection[str]
    ) -> None:
        self.sheet, self.ids = sheet, ids
        self.by = cache(self._by)
        own = (sheet.own(name) for name in sheet.tool.group)
        self.own = tuple(name for name in own if name in block and name and self._varies(name))
        self._free = [name for name in block if name not in taken and name not in (ids, *self.own)]
        # Without ids nothing shows whether features repeat, so the name must do.
        clear = first_known(self._free, GROUPS if ids else GROUPS + MAYBE_GROUPS)
        self._clear = [name for name in clear if self._varies(name)]

    @cached_property
    def repeats(self) -> int:
        """The number of rows whose id an earlier row has."""
        return count_repeats(cells.trimmed(self.sheet.grid.columns[self.ids])) if self.ids else 0

    @property
    def many_repeats(self) -> bool:
        return self.repeats >= max(2, MANY * self.sheet.grid.n_rows)

    @cached_property
    def others(self) -> list[str]:
        """Columns with few values, the likelier names first."""
        names = dict.fromkeys(first_known(self._free, MAYBE_GROUPS) + self._free)
        few = (name for name in names if name not in self._clear and self._has_few_values(name))
        return list(islice(few, 20))

    @cached_property
    def named(self) -> Columns:
        """The tool's own group columns, and those named like one that separate repeated ids."""
        chosen = self.own
        for name in self._clear:
            # Beside a column that separates the ids, a "cluster" only describes the genes.
            first = not chosen and not self.many_repeats
            if first or (self.repeats and self._left((*chosen, name)) < self._left(chosen)):
                chosen += (name,)
        return chosen

    @cached_property
    def firm(self) -> Columns | None:
        """The split that names settle, even if the rows were corrected together."""
        columns = self.named
        if self.many_repeats and (
            extra := self._separating(first_known(self.others, MAYBE_GROUPS))
        ):
            columns += extra
        return columns if self.own or (self.many_repeats and columns) else None

    def proposals(self) -> Iterator[Groups]:
        """The splits to test, the coarser and better named first."""
        base, spare = self.firm or (), [*self._clear, *self.others]
        spare = [name for name in spare if name not in base]
        extras = [
            (),
            *combinations(spare, 1),
            *combinations(spare[:6], 2),
            *combinations(spare[:4], 3),
        ]
        wanted = [*(base + extra for extra in extras), self.named, *combinations(base, 1), ()]
        for columns in dict.fromkeys(wanted):
            if all(map(self._is_labelled, columns)) and self.by(columns).count <= limits.FAMILIES:
                yield self.by(columns)

    def by_names(self, has_nulls: bool) -> Columns:
        """The split where the numbers prove none. A table of markers has no large p-values."""
        columns = self.firm or self.named
        if self.many_repeats and (extra := self._separating(self.others, columns)):
            raise Refusal(
                f"the ids in {shown(self.ids)} repeat, once for each value of {listed(extra)}.",
                [
                    Remedy("If those are separate comparisons,", {"group": columns + extra}),
                    TOGETHER,
                ],
            )
        if self.firm or not columns or not self.ids or key(columns[0]) not in GENE_GROUPS:
            return columns
        if self.by(columns).count > self.sheet.grid.n_rows / 4 and has_nulls:
            return ()  # so few rows each are no comparisons
        if has_nulls:
            raise Refusal(
                f"column {shown(columns[0])} could separate comparisons or only describe the "
                "features, whose ids hardly repeat.",
                [Remedy("To correct each separately,", {"group": columns}), TOGETHER],
            )
        return columns

    def checked(self, columns: Columns) -> Groups:
        for name in columns:
            if not self._is_labelled(name):
                raise Refusal(
                    f"group column {shown(name)} is empty in most rows, as merged cells leave it. "
                    "Give every row its group.",
                    [TOGETHER],
                )
        check_family_count(self.by(columns).count, f"grouping by {listed(columns)}")
        return self.by(columns)

    def _separating(self, spare: list[str], base: Columns | None = None) -> Columns:
        """The columns that explain why ids still repeat within the groups, if any do."""
        base, n_rows = self.named if base is None else base, self.sheet.grid.n_rows
        spare = [name for name in spare if name not in base]
        if spare and (left := self._left(base)) >= MANY * n_rows:
            for extra in (*combinations(spare, 1), tuple(spare)):
                # Enough columns together tell any rows apart, which explains nothing.
                if (
                    self._left(base + extra) <= left / 10
                    and self.by(base + extra).count <= n_rows / 2
                ):
                    return extra
        return ()

    def _left(self, columns: Columns) -> int:
        """The number of rows whose id an earlier row of the same group has."""
        assert self.ids is not None
        present = ~cells.mask(cells.is_missing(self.sheet.grid.columns[self.ids]))
        return int(present.sum() - np.unique(self.by((self.ids, *columns)).codes[present]).size)

    def _by(self, columns: Columns) -> Groups:
        if not columns:
            return Groups((), np.broadcast_to(np.intp(0), self.sheet.grid.n_rows), 1)
        column = cells.trimmed(self.sheet.grid.columns[columns[-1]])
        values = column.unique()
        combined = (
            self.by(columns[:-1]).codes * len(values) + pc.index_in(column, values).to_numpy()
        )
        coded = pa.array(combined).dictionary_encode()
        return Groups(columns, coded.indices.to_numpy().astype(np.intp), len(coded.dictionary))

    def _is_labelled(self, name: str) -> bool:
        return bool(cells.mask(pc.equal(self.sheet.grid.columns[name], "")).mean() <= 0.5)

    def _varies(self, name: str) -> bool:
        return len(self.sheet.grid.columns[name].unique()) > 1

    def _has_few_values(self, name: str) -> bool:
        some = cells.sample(self.sheet.grid.columns[name])
        return len(some.unique()) <= min(len(some) / 2, limits.FAMILIES) and self._varies(name)


def group_names(sheet: Sheet, groups: Groups) -> list[str]:
    firsts = np.unique(groups.codes, return_index=True)[1] if groups.columns else [0]
    parts = [
        cells.trimmed(sheet.grid.columns[name].take(firsts)).to_pylist() for name in groups.columns
    ]
    return distinct([" / ".join(part[i] or "NA" for part in parts) for i in range(groups.count)])


def check_family_count(count: int, cause: str) -> None:
    if count > limits.FAMILIES:
        raise Refusal(
            f"{cause} would give {count:,} families; the limit is {limits.FAMILIES:,}. "
            "Split the table.",
            [TOGETHER],
        )
