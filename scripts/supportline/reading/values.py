"""A column as probabilities, and a p-value column together with its adjusted values."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pyarrow as pa

from ..errors import shown
from ..files import cells
from ..files.cells import Numbers
from ..stats import FloatArray, IntArray
from .checksum import HANDFUL, Checksum
from .groupings import Groups
from .remedies import Refusal, Remedy
from .sheet import NONE, Sheet

PLAIN, PERCENT = "plain", "percent"
BASES = {"log10": 10.0, "ln": float(np.e), "log2": 2.0, "-10 log10": 10**0.1}


@dataclass(frozen=True)
class Column:
    """`scale` is PLAIN, PERCENT or one of BASES, or None for logarithms whose base is not known."""

    name: str
    scale: str | None = PLAIN

    def convert(self, written: FloatArray) -> FloatArray:
        if self.scale in (PLAIN, PERCENT):
            return written if self.scale == PLAIN else written / 100
        return np.asarray(BASES[self.scale or "log10"] ** -np.abs(written))

    def fits(self, written: FloatArray, capped: bool = True) -> bool:
        """Some tools multiply by the number of tests without a cap at 1."""
        if self.scale in (PLAIN, PERCENT):
            return not np.any(written < 0) and not (capped and np.any(self.convert(written) > 1))
        return self.scale is not None and not (np.any(written < 0) and np.any(written > 0))


@dataclass(frozen=True)
class Probabilities:
    column: Column
    written: Numbers

    @cached_property
    def values(self) -> FloatArray:
        return self.column.convert(self.written.values)

    @property
    def text(self) -> cells.Text:
        if self.column.scale == PLAIN:
            return self.written.text
        return pa.chunked_array([pa.array(self.values, from_pandas=True)]).cast(pa.string())

    @cached_property
    def slack(self) -> FloatArray:
        if self.column.scale not in BASES:
            return self.written.slack / (100 if self.column.scale == PERCENT else 1)
        stretch = np.log(BASES[self.column.scale]) * np.minimum(self.written.slack, 100)
        return np.asarray(self.values * np.expm1(stretch))

    def restates(self, other: "Probabilities") -> bool:
        """Whether these are mostly the other's values again: rounded, signed or with a floor."""
        sizes = np.abs(self.values)
        telling = (sizes > 0) & (sizes < 1)  # unrelated tests can share their zeros and ones
        agrees = np.abs(sizes - other.values) <= self.slack + other.slack
        return bool(np.sum(agrees & telling) > max(0.9 * telling.sum(), HANDFUL))


@dataclass(frozen=True)
class Values:
    """Raw and adjusted p-values, one of which may be lacking."""

    sheet: Sheet
    p: Probabilities | None
    q: Probabilities | None
    _known: dict[tuple[str, ...], list[Checksum]] = field(default_factory=dict)

    @classmethod
    def of(cls, sheet: Sheet, p: Column | None, q: Column | None) -> "Values":
        raw, adjusted = (Probabilities(c, sheet.numbers(c.name)) if c else None for c in (p, q))
        return cls(sheet, raw, adjusted)

    @property
    def lead(self) -> Probabilities:
        """What orders the rows."""
        lead = self.p or self.q
        assert lead is not None
        return lead

    @cached_property
    def order(self) -> IntArray:
        """The rows that have a value and that the tool tested, from the smallest value."""
        values = self.lead.values
        rows = np.flatnonzero(~(np.isnan(values) | self.sheet.failed[0]))
        return rows[stable_order(values[rows])]

    def ordered(self, groups: Groups) -> list[IntArray]:
        return groups.split(self.order)

    def checksums(self, groups: Groups) -> list[Checksum]:
        """For each group, its rows that have both values."""
        if groups.columns not in self._known:
            self._known[groups.columns] = list(map(self._checksum, self.ordered(groups)))
        return self._known[groups.columns]

    def _checksum(self, rows: IntArray) -> Checksum:
        p, q = self.p, self.q
        if p is None or q is None:
            return Checksum(np.empty(0), np.empty(0), lambda: (np.empty(0), np.empty(0)))
        adjusted = q.values[rows]
        if np.isnan(adjusted).any():
            rows, adjusted = rows[~np.isnan(adjusted)], adjusted[~np.isnan(adjusted)]
        # A column of bare zeros does not show its decimals.
        model = p if self._has_digits else q
        return Checksum(p.values[rows], adjusted, lambda: (model.slack[rows], q.slack[rows]))

    @cached_property
    def _has_digits(self) -> bool:
        return bool(np.any(self.lead.values > 0))

    def check(self) -> None:
        """Refuse a cell that is no p-value. Unlike a trial, the chosen reading must have none."""
        for found, role in ((self.p, "pvalue"), (self.q, "padj")):
            if found:
                _check_column(self.sheet, found, role, optional=bool(self.p and self.q))


def stable_order(values: FloatArray) -> IntArray:
    """Ascending, equal values in input order. None may be NaN."""
    # Sorting is several times faster than argsort. So each value becomes an integer of the same
    # order, its last bits give way to its position, and the few that this leaves tied are redone.
    last = (1 << values.size.bit_length()) - 1
    keys = (values + 0.0).view(np.int64)  # -0 becomes 0
    np.bitwise_xor(keys, np.iinfo(np.int64).max, out=keys, where=keys < 0)
    keys &= ~last
    keys |= np.arange(values.size)
    keys.sort()
    order = keys & last
    keys -= order
    tied = np.zeros(values.size, dtype=bool)
    tied[1:] = keys[1:] == keys[:-1]
    tied[:-1] |= tied[1:]
    rows = order[tied]
    order[tied] = rows[np.argsort(values[rows], kind="stable")]
    return order


def cell_fault(sheet: Sheet, name: str, row: int, problem: str, role: str | None) -> Refusal:
    """With a `role`, doing without the column is offered."""
    cell = shown(sheet.grid.columns[name][row].as_py())
    remedies = [Remedy("To do without this column,", {role: NONE})] if role else []
    return Refusal(f"{sheet.grid.place(row)}, column {shown(name)}: {cell} {problem}", remedies)


def refuse_words(sheet: Sheet, name: str, role: str | None) -> None:
    words = sheet.numbers(name).words
    if not words.size:
        return
    cell = sheet.grid.columns[name][int(words[0])].as_py().strip()
    problem = "is not a number. Correct it, or write NA if it is missing."
    if cell == name:
        problem = "repeats the header, so several tables were joined. Give each as its own table."
    elif cell.startswith(("<", ">", "\N{LESS-THAN OR EQUAL TO}")):
        problem = "is a bound, not a value. Export the table again with exact p-values."
    raise cell_fault(sheet, name, int(words[0]), problem, role)


def _check_column(sheet: Sheet, found: Probabilities, role: str, optional: bool) -> None:
    column, written, spare = found.column, found.written.values, role if optional else None
    refuse_words(sheet, column.name, spare)
    if column.scale is None:
        raise Refusal(
            f"column {shown(column.name)} holds logarithms of p-values, but perhaps scaled or not "
            "to base 10. If they are plain log10, say so in its name; else give the p-values "
            "themselves.",
            [Remedy("To go by the adjusted values alone,", {role: NONE})] if optional else [],
        )
    if column.fits(written, capped=role == "pvalue" or not optional):
        return
    odd = (written < 0) | (found.values > 1)
    problem = (
        "is outside [0, 1], so it is not a p-value. Correct it, or put -log10 in the name of a "
        "column of logarithms."
    )
    if column.scale in BASES:
        odd = min(written < 0, written > 0, key=np.count_nonzero)
        problem = (
            "has another sign than most of the column, so these are not plain logarithms of "
            "p-values. Remove the signs, or give the p-values themselves."
        )
    raise cell_fault(sheet, column.name, int(odd.argmax()), problem, spare)
