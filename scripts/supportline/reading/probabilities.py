"""A column read as probabilities, on whichever scale it was written."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa

from ..files import cells
from ..files.cells import Numbers
from ..stats import FloatArray
from .checksum import CLOSE, MIN_ROWS_FOR_PROOF, NEARLY_ALL

PLAIN, PERCENT = "plain", "percent"
BASES = {"log10": 10.0, "ln": float(np.e), "log2": 2.0, "-10 log10": 10**0.1}
BEYOND_ROUNDING = 1e-10  # a column that shows values this small was not rounded to decimals
LARGEST_LOG_SLACK = 100  # keeps a power of it finite


@dataclass(frozen=True)
class Column:
    """`scale` is PLAIN, PERCENT or one of BASES, or None for logarithms whose base is not known."""

    name: str
    scale: str | None = PLAIN

    @property
    def is_log(self) -> bool:
        return self.scale not in (PLAIN, PERCENT)

    def convert(self, written: FloatArray) -> FloatArray:
        if self.is_log:
            return np.asarray(BASES[self.scale or "log10"] ** -np.abs(written))
        return written / 100 if self.scale == PERCENT else written

    def fits(self, written: FloatArray, capped: bool = True) -> bool:
        """Whether these can be probabilities. Some tools adjust without a cap at 1."""
        if self.is_log:
            has_both_signs = np.any(written < 0) and np.any(written > 0)
            return self.scale is not None and not has_both_signs
        exceeds_one = capped and np.any(self.convert(written) > 1)
        return not np.any(written < 0) and not exceeds_one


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
        """How far each value may be from the one that the tool computed."""
        written, slack = self.written.values, self.written.slack
        if self.column.scale not in BASES:
            # Beside 1e-120, a cell of 0.0 is an underflow, and not a value rounded to one decimal.
            smallest = written[written > 0].min(initial=np.inf)
            slack = np.where(written == 0, np.minimum(slack, smallest), slack)
        slack = slack + _single_precision_error(written)
        if self.column.scale not in BASES:
            return np.asarray(slack / 100 if self.column.scale == PERCENT else slack)
        stretch = np.log(BASES[self.column.scale]) * np.minimum(slack, LARGEST_LOG_SLACK)
        return np.asarray(self.values * np.expm1(stretch))

    def restates(self, other: "Probabilities") -> bool:
        """Whether these are mostly the other's values again: rounded, signed or with a floor."""
        sizes = np.abs(self.values)
        telling = (sizes > 0) & (sizes < 1)  # unrelated tests can share their zeros and ones
        agrees = np.abs(sizes - other.values) <= self.slack + other.slack + CLOSE * sizes
        needed = max(NEARLY_ALL * telling.sum(), MIN_ROWS_FOR_PROOF)
        return bool(np.sum(agrees & telling) > needed)


def can_stand_alone(adjusted: FloatArray) -> bool:
    """Whether adjusted values say enough without raw ones. Many zeros may only be underflow."""
    adjusted = adjusted[~np.isnan(adjusted)]
    inner = adjusted[(adjusted > 0) & (adjusted < 1)]
    if not inner.size:
        return False
    return bool(np.mean(adjusted == 0) <= 0.5 or inner.min() < BEYOND_ROUNDING)


def _single_precision_error(written: FloatArray) -> FloatArray | float:
    """The step between float32 numbers at each value, if the column was once stored as those.

    Their text shows more digits than they hold, above all near 1e-45, where they underflow.
    """
    storable = np.where(np.abs(written) < np.finfo(np.float32).max, written, 0)
    sample = storable[:: max(storable.size // cells.SAMPLE, 1)]
    single = sample.astype(np.float32)
    is_exact = np.isclose(single.astype(float), sample, rtol=1e-13, atol=0)
    is_shortest_text = single.astype(str).astype(float) == sample
    if not np.all(is_exact | is_shortest_text):
        return 0.0
    return np.spacing(np.abs(storable).astype(np.float32)).astype(float)
