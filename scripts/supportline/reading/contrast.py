"""One contrast: a column of p-values together with its adjusted values."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..stats import FloatArray, IntArray
from .checksum import Checksum
from .probabilities import Column, Probabilities
from .sheet import Block, Sheet


class Rows(NamedTuple):
    """Some rows of a contrast: their numbers in the sheet, their values and their checksum.

    A value that is lacking is NaN, and its row is not in the checksum.
    """

    numbers: IntArray
    p: FloatArray
    q: FloatArray
    checksum: Checksum


@dataclass(frozen=True, eq=False)
class Contrast:
    """The raw values `p` and the adjusted values `q` of one comparison. Either may be lacking.

    `label` is what the columns' names call it, such as "liver" for pvalue_liver.
    """

    sheet: Sheet
    block: Block
    label: str
    p: Probabilities | None
    q: Probabilities | None

    @classmethod
    def of(
        cls, sheet: Sheet, block: Block, label: str, p: Column | None, q: Column | None
    ) -> "Contrast":
        """Read these columns of the sheet in full."""

        def read(column: Column | None) -> Probabilities | None:
            return Probabilities(column, sheet.numbers(column.name)) if column else None

        return cls(sheet, block, label, read(p), read(q))

    @property
    def lead(self) -> Probabilities:
        """The values that order the rows: the raw ones, or else the adjusted ones."""
        lead = self.p or self.q
        assert lead is not None
        return lead

    @property
    def name(self) -> str:
        """The name of the leading column."""
        return self.lead.column.name

    @property
    def columns(self) -> list[Column]:
        return [values.column for values in (self.p, self.q) if values]

    @cached_property
    def order(self) -> IntArray:
        """The rows that have a value and that the tool tested, from the smallest value."""
        values = self.lead.values
        rows = np.flatnonzero(~(np.isnan(values) | self.sheet.failed.rows))
        return rows[stable_order(values[rows])]

    def at(self, rows: IntArray) -> Rows:
        """The values of these rows, which must be in the order of the leading column."""

        def values_of(column: Probabilities | None) -> FloatArray:
            return column.values[rows] if column else np.full(rows.size, np.nan)

        p, q = values_of(self.p), values_of(self.q)
        return Rows(rows, p, q, self._checksum(rows, p, q))

    def _checksum(self, rows: IntArray, raw: FloatArray, adjusted: FloatArray) -> Checksum:
        p, q = self.p, self.q
        if p is None or q is None:
            return Checksum(np.empty(0), np.empty(0), lambda: (np.empty(0), np.empty(0)))
        is_known = ~np.isnan(adjusted)
        if not is_known.all():
            rows, raw, adjusted = rows[is_known], raw[is_known], adjusted[is_known]
        # A column of bare zeros does not show its decimals, so those of the other are taken.
        precision = p if self._has_digits else q
        return Checksum(raw, adjusted, lambda: (precision.slack[rows], q.slack[rows]))

    @cached_property
    def _has_digits(self) -> bool:
        return bool(np.any(self.lead.values > 0))


def stable_order(values: FloatArray) -> IntArray:
    """A faster `np.argsort(values, kind="stable")`, for values without NaN.

    Sorting is several times faster than argsort. So each value is packed with its position into
    one integer, and those are sorted.
    """
    # Integers in the same order as the floats. The bits of negative floats run backwards.
    keys = (values + 0.0).view(np.int64)  # adding 0 turns -0 into 0
    np.bitwise_xor(keys, np.iinfo(np.int64).max, out=keys, where=keys < 0)

    # The last bits of each give way to its position, which is read back after sorting.
    position_bits = (1 << values.size.bit_length()) - 1
    keys &= ~position_bits
    keys |= np.arange(values.size)
    keys.sort()
    order = keys & position_bits

    # The few values that differed only in those bits are sorted again.
    keys -= order
    tied = np.zeros(values.size, dtype=bool)
    tied[1:] = keys[1:] == keys[:-1]
    tied[:-1] |= tied[1:]
    rows = order[tied]
    order[tied] = rows[np.argsort(values[rows], kind="stable")]
    return order
