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
    """A column's name, and the scale on which its probabilities are written.

    `scale` is PLAIN, PERCENT or one of BASES, or None for logarithms whose base is not known.
    """

    name: str
    scale: str | None = PLAIN

    @property
    def is_log(self) -> bool:
        return self.scale not in (PLAIN, PERCENT)

    def convert(self, written: FloatArray) -> FloatArray:
        """The probabilities that these numbers stand for. On log10, both 2 and -2 give 0.01."""
        if self.is_log:
            base = BASES[self.scale or "log10"]
            return np.asarray(base ** -np.abs(written))
        if self.scale == PERCENT:
            return written / 100
        return written

    def fits(self, written: FloatArray, capped: bool = True) -> bool:
        """Whether these numbers can be probabilities on this scale.

        Unless `capped`, they may exceed 1, as some tools' adjusted values do.
        """
        has_negatives = np.any(written < 0)
        if self.is_log:
            has_both_signs = has_negatives and np.any(written > 0)
            return self.scale is not None and not has_both_signs
        exceeds_one = capped and np.any(self.convert(written) > 1)
        return not has_negatives and not exceeds_one


@dataclass(frozen=True)
class Probabilities:
    """A column's numbers as they were written, and as the probabilities that they stand for."""

    column: Column
    written: Numbers

    @cached_property
    def values(self) -> FloatArray:
        return self.column.convert(self.written.values)

    @property
    def text(self) -> cells.Text:
        """The probabilities as text, with the table's own digits if they needed no converting."""
        if self.column.scale == PLAIN:
            return self.written.text
        return pa.chunked_array([pa.array(self.values, from_pandas=True)]).cast(pa.string())

    @cached_property
    def slack(self) -> FloatArray:
        """How far each value may be from the one that the tool computed."""
        written, slack = self.written.values, self.written.slack
        storage_error = _single_precision_error(written)
        if self.column.scale in BASES:
            log_slack = np.minimum(slack + storage_error, LARGEST_LOG_SLACK)
            relative_slack = np.expm1(np.log(BASES[self.column.scale]) * log_slack)
            return np.asarray(self.values * relative_slack)
        # Beside 1e-120, a cell of 0.0 is an underflow, and not a value rounded to one decimal.
        smallest = written[written > 0].min(initial=np.inf)
        slack = np.where(written == 0, np.minimum(slack, smallest), slack) + storage_error
        return np.asarray(slack / 100 if self.column.scale == PERCENT else slack)

    def restates(self, other: "Probabilities") -> bool:
        """Whether these are mostly the other's values again: rounded, signed or with a floor."""
        sizes = np.abs(self.values)
        telling = (sizes > 0) & (sizes < 1)  # unrelated tests can share their zeros and ones
        agrees = np.abs(sizes - other.values) <= self.slack + other.slack + CLOSE * sizes
        needed = max(NEARLY_ALL * telling.sum(), MIN_ROWS_FOR_PROOF)
        return bool(np.sum(agrees & telling) > needed)


def can_stand_alone(adjusted: FloatArray) -> bool:
    """Whether adjusted values say enough without raw ones: not if most were rounded to 0."""
    adjusted = adjusted[~np.isnan(adjusted)]
    between_0_and_1 = adjusted[(adjusted > 0) & (adjusted < 1)]
    if not between_0_and_1.size:
        return False
    is_mostly_zero = np.mean(adjusted == 0) > 0.5
    zeros_are_underflow = between_0_and_1.min() < BEYOND_ROUNDING
    return bool(zeros_are_underflow or not is_mostly_zero)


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
