"""The samples' cells as numbers, and whether those are counts, normalised values or logs."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
import numpy.typing as npt
import pyarrow as pa
import pyarrow.compute as pc

from ..errors import InputError, shown
from ..files import cells
from ..files.cells import Text
from ..files.threads import in_order
from ..files.typed import as_text
from ..notices import Finding
from ..stats.normalisation import look_like_logs

Column: TypeAlias = pa.Array | pa.ChunkedArray
Values: TypeAlias = npt.NDArray[np.float32]  # seven digits, in half the memory of doubles

_FIRST_CELLS = 20  # if these are all numbers, so are most
_THOUSAND = 1000
_HUNDRED = 100  # no log reaches it


@dataclass(frozen=True)
class _Grouping:
    """A way to write thousands. `proof` matches a cell that shows them to be no decimals."""

    separators: str
    decimal_marks: str
    proof: str

    @property
    def pattern(self) -> str:
        return f"[{self.separators}]"

    @property
    def number(self) -> str:
        return rf"^\s*-?[1-9]\d{{0,2}}({self.pattern}\d{{3}})+([{self.decimal_marks}]\d+)?\s*$"


_GROUPINGS = (
    # 1,234 beside 345, 3.45, 1,234,567 or 1,234.5
    _Grouping(",", ".", proof=r"^\s*[1-9]\d{0,2}(\.\d+)?\s*$|,\d{3}[,.]"),
    # 1.234 beside 345, 1.234.567 or 1.234,5. A smaller whole number may be the floor of logs.
    _Grouping(".", ",", proof=r"^\s*[1-9]\d{2}\s*$|\.\d{3}[,.]"),
    _Grouping(" \N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}'", ".,", proof=r"\d"),
)


def holds_numbers(column: Column) -> bool:
    """Whether most of its cells that are not missing are numbers."""
    if _is_stored_as_numbers(column):
        return bool(pc.any(pc.is_finite(column)).as_py())
    first_cells = column[:_FIRST_CELLS]
    first_texts = first_cells if column.type == pa.string() else as_text(first_cells)
    if first_texts is None:
        return False
    if all(_is_number(cell) for cell in first_texts.to_pylist()):
        return True
    sampled = cells.sample(_text(column))
    return cells.is_numeric(_with_plain_digits(sampled))


def _is_number(cell: str | None) -> bool:
    return cell is not None and cells.is_number(cell)


def _is_stored_as_numbers(column: Column) -> bool:
    return bool(pa.types.is_integer(column.type) or pa.types.is_floating(column.type))


def _text(column: Column) -> Text:
    """The column as text, which is empty if its cells are too nested for that."""
    return as_text(column) or pa.chunked_array([], pa.string())


def read_values(samples: dict[str, Column], place: Callable[[int], str]) -> Values:
    """The samples' cells as an array of genes by samples. `place` locates a row for messages."""

    def numbers_of(name: str) -> np.ndarray:
        return _numbers(samples[name], name, place)

    n_genes = len(next(iter(samples.values())))
    values = np.empty((n_genes, len(samples)), dtype=np.float32, order="F")
    for index, numbers in enumerate(in_order(numbers_of, samples)):
        values[:, index] = numbers
    return values


def _numbers(column: Column, name: str, place: Callable[[int], str]) -> np.ndarray:
    """One sample's values, with NaN for missing ones. A word among them is refused."""
    with suppress(pa.ArrowInvalid, pa.ArrowNotImplementedError):
        values = np.asarray(column.cast(pa.float32(), safe=False))
        if _is_stored_as_numbers(column) or not _may_hide_thousands(values):
            return values
    text = _text(column)  # some cells are missing, or are not written plainly
    numbers = cells.numbers(_with_plain_digits(text))
    if numbers.words.size:
        row = int(numbers.words[0])
        raise InputError(
            f"{place(row)}, column {shown(name)}: {shown(text[row].as_py())} is not a number. "
            "Write NA for a missing value, and keep what describes the samples in a sample sheet."
        )
    return numbers.values


def _may_hide_thousands(values: np.ndarray) -> bool:
    """Whether they end just below 1,000, as counts do if 1.234 is taken for a decimal."""
    return bool(_HUNDRED <= np.fmax.reduce(values, initial=0) < _THOUSAND)


def _with_plain_digits(column: Text) -> Text:
    """The numbers as Python writes them: 12,345 is 12345 or 12.345, as the other cells suggest."""
    for grouping in _GROUPINGS:
        if _is_grouped(column, grouping):
            return cells.with_points(pc.replace_substring_regex(column, grouping.pattern, ""))
    return cells.with_points(column)


def _is_grouped(column: Text, grouping: _Grouping) -> bool:
    """Whether every separator could stand between thousands, and a cell shows that it does."""
    if not cells.holds(column, [separator.encode() for separator in grouping.separators]):
        return False
    for part in (column[:_FIRST_CELLS], column):  # decimals nearly always show at once
        has_separator = pc.match_substring_regex(part, rf"\d{grouping.pattern}\d")
        marked = part.filter(has_separator)
        if not cells.mask(pc.match_substring_regex(marked, grouping.number)).all():
            return False
    is_proof = cells.mask(pc.match_substring_regex(column, grouping.proof))
    return len(marked) > 0 and bool(is_proof.any())


def settle_scale(values: Values, known_logged: bool | None) -> tuple[bool, list[Finding]]:
    """Decide whether the values are logs, unless that is known, and mend impossible ones.

    `values` is changed in place: infinities become NaN, and negative values become 0 unless the
    values are logs.
    """
    findings = []
    is_infinite = np.isinf(values)
    if n_infinite := np.count_nonzero(is_infinite):
        values[is_infinite] = np.nan
        findings.append(Finding("infinite values", f"{n_infinite:,}", "they count as missing"))

    lowest = np.fmin.reduce(values, axis=None)  # fmin and fmax pass over NaN
    highest = np.fmax.reduce(values, axis=None)
    is_logged = look_like_logs(values) if known_logged is None else known_logged
    if is_logged:
        findings.append(Finding("values", "logs", f"they run from {lowest:.3g} to {highest:.3g}"))
    elif lowest >= 0 and not _has_fractions(values):
        findings.append(Finding("values", "counts", "they are whole numbers"))
    else:
        scale = "estimated counts or normalised values"
        findings.append(Finding("values", scale, f"they reach {highest:,.0f}"))

    if lowest < 0 and not is_logged:
        n_negative = np.count_nonzero(values < 0)
        np.maximum(values, 0, out=values)
        reason = "they count as 0, since the largest values are no logs"
        findings.append(Finding("negative values", f"{n_negative:,}", reason, notable=True))
    return bool(is_logged), findings


def _has_fractions(values: Values) -> bool:
    return any(np.any(np.floor(sample) < sample) for sample in values.T)
