"""Columns of text, and the numbers that they spell."""

import re
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..stats import BoolArray, FloatArray, IntArray
from .threads import in_order

Text: TypeAlias = pa.ChunkedArray

MISSING = frozenset(
    {"", "na", "n/a", "n.a.", "nan", "-nan", "null", "none", "<na>", "missing", "\\n", "nd", "n.d."}
    | {".", "-", "--", "---", "?", "\N{EN DASH}", "\N{EM DASH}"}
    | {"#n/a", "#nv", "#num!", "#div/0!", "#value!"}
)
NUMBER = r"^[+-]?((\d+\.?\d*|\.\d+)([eE][+-]?\d+)?|[iI]nf(inity)?)$"
_COMMA_NUMBER = r"^\s*[+\-\x{2212}]?\d*,\d+([eE][+\-\x{2212}]?\d+)?\s*$"
_ANY_NUMBER = re.compile(r"[+\-\u2212]?(\d+[.,]?\d*|[.,]\d+)([eE][+\-\u2212]?\d+)?")
# A number has no leading zeros, and a double cannot hold every integer of 16 digits.
_NUMBER_THAT_WOULD_CHANGE = r"^[+-]?(0\d|\d{16,}$)"

SAMPLE = 2000  # cells: enough to tell what a column holds, in the same time for any length
_SAMPLE_STRETCHES = 10  # spread over the column, since a sorted one differs from end to end
_PIECE_CELLS = 2**17  # parsed by one thread at a time
_GLANCE_CELLS = 100  # a column of words nearly always shows one this early
_MAJORITY = 0.5  # a column of numbers may hold some words, such as "<0.001"
_USUAL_PRECISION = 0.9  # this quantile of digits passes over the cells that lost trailing zeros
_NOISY_DIGITS = 14  # so many come from floating-point noise, as in 0.30000000000000004


def is_number(cell: str) -> bool:
    return _ANY_NUMBER.fullmatch(cell.strip()) is not None


def is_word(cell: str) -> bool:
    """Whether the cell is neither a number nor a mark for a missing value."""
    return cell.strip().lower() not in MISSING and not is_number(cell)


def mask(flags: pa.ChunkedArray) -> BoolArray:
    """Arrow's flags as a numpy array, in which null counts as False."""
    return np.asarray(pc.fill_null(flags, False).to_numpy(), dtype=bool)


def blank(column: Text) -> BoolArray:
    """Which cells are empty or hold only white space."""
    return mask(pc.or_(pc.equal(column, ""), pc.utf8_is_space(column)))


def trimmed(column: Text) -> Text:
    """The cells without surrounding white space. A column that has none is not copied."""
    clean = pc.utf8_trim_whitespace(column)
    return column if clean.equals(column) else clean


def is_missing(column: Text) -> pa.ChunkedArray:
    """Which cells are null, or hold a mark for a missing value such as NA."""
    spelled = pc.utf8_lower(pc.utf8_trim_whitespace(column))
    return pc.is_in(spelled, value_set=pa.array([*sorted(MISSING), None]))


def holds(column: Text | pa.Array, characters: bytes | list[bytes]) -> bool:
    """A quick test of whether any of these characters or words may occur in the column.

    It searches the raw bytes, which for a slice include the cells around it. So False is
    certain, and True is not.
    """
    chunks = column.chunks if isinstance(column, pa.ChunkedArray) else [column]
    for chunk in chunks:
        buffer = chunk.buffers()[2]  # after the null flags and the offsets
        if not buffer:
            continue
        text = buffer.to_pybytes()
        if any(character in text for character in characters):
            return True
    return False


def sample(column: Text) -> Text:
    """Some cells from the start, the middle and the end."""
    if len(column) <= SAMPLE:
        return column
    length = SAMPLE // _SAMPLE_STRETCHES
    starts = np.linspace(0, len(column) - length, _SAMPLE_STRETCHES).astype(int)
    pieces = []
    for start in starts:
        pieces += column.slice(start, length).chunks
    return pa.chunked_array([pa.concat_arrays(pieces)])


def share(column: Text, pattern: str) -> float:
    """The share of sampled cells, missing ones aside, that match; NaN if all are missing."""
    sampled = sample(column)
    present = sampled.filter(pc.invert(is_missing(sampled)))
    if not len(present):
        return np.nan
    matches = pc.match_substring_regex(pc.utf8_trim_whitespace(present), pattern)
    return float(mask(matches).mean())


def is_numeric(column: Text) -> bool:
    """Whether most cells are numbers, with decimal points or commas."""
    return share(with_points(sample(column)), NUMBER) > _MAJORITY


def has_decimal_commas(column: Text) -> bool:
    """Whether any cell is a number like 0,05."""
    if not holds(column, b","):
        return False
    return bool(mask(pc.match_substring_regex(column, _COMMA_NUMBER)).any())


def with_points(column: Text) -> Text:
    """The column with its decimal commas turned into points, if it is mostly numbers."""
    if not holds(column, b","):
        return column
    is_comma_number = pc.match_substring_regex(column, _COMMA_NUMBER)
    changed = pc.if_else(is_comma_number, pc.replace_substring(column, ",", "."), column)
    sampled = pc.replace_substring(sample(changed), "\N{MINUS SIGN}", "-")
    return changed if share(sampled, NUMBER) > _MAJORITY else column


@dataclass(frozen=True)
class Numbers:
    """A column read as numbers. Missing cells and words are NaN in `values` and null in `text`.

    `words` lists the rows that hold a word.
    """

    text: Text
    values: FloatArray
    words: IntArray

    @cached_property
    def slack(self) -> FloatArray:
        """How far rounding may have moved each value: half a unit of its last digit.

        Writers drop trailing zeros, so "0.5" is taken to be as precise as the other cells in the
        same notation usually are.
        """
        is_scientific, after_point = _notation(self.text)
        has_digits = np.isfinite(self.values) & (self.values != 0)
        magnitude = np.floor(np.log10(np.abs(np.where(has_digits, self.values, 1.0))))
        decimals = after_point - np.where(is_scientific, magnitude, 0)  # 1.5e-3 has four
        for in_notation in (is_scientific, ~is_scientific):
            examples = _examples_of_precision(self.values, in_notation & has_digits)
            if not examples.any():
                continue
            usual_digits = _usual_precision(decimals[examples] + magnitude[examples])
            usual_places = _usual_precision(decimals[examples])
            # The writer kept either so many significant digits or so many decimal places.
            usual = np.minimum(usual_digits - magnitude, usual_places)
            usual[~has_digits] = usual_places
            is_noisy = decimals + magnitude >= _NOISY_DIGITS
            takes_usual = in_notation & (is_noisy | (decimals < usual))
            decimals = np.where(takes_usual, usual, decimals)
        return np.asarray(0.5 * 10.0**-decimals)


def _usual_precision(n_digits: np.ndarray) -> float:
    return float(np.quantile(n_digits, _USUAL_PRECISION, method="higher"))


def _notation(text: Text) -> tuple[BoolArray, IntArray]:
    """Whether each number has an exponent, and how many digits follow its point."""
    text = pc.ascii_lower(text.fill_null(""))
    point_at = pc.find_substring(text, ".").to_numpy()
    exponent_at = pc.find_substring(text, "e").to_numpy()
    is_scientific = exponent_at >= 0
    digits_end = np.where(is_scientific, exponent_at, pc.binary_length(text).to_numpy())
    return is_scientific, np.where(point_at >= 0, digits_end - point_at - 1, 0)


def _examples_of_precision(values: FloatArray, candidates: BoolArray) -> BoolArray:
    """The candidates other than 1, if there are any. Values capped at 1 show no precision."""
    uncapped: BoolArray = candidates & (values != 1)
    return uncapped if uncapped.any() else candidates


def numbers(column: Text) -> Numbers:
    """Read a column as numbers, whatever else it holds."""
    try:
        return _numbers_without_words(column)
    except pa.ArrowInvalid:
        return _numbers_among_words(column)


def _numbers_without_words(column: Text) -> Numbers:
    """The quick way, which raises ArrowInvalid unless each cell is a plain number, NA or empty."""
    if len(column) <= _PIECE_CELLS:
        parsed = [_plain_numbers(column)]
    else:
        starts = range(0, len(column), _PIECE_CELLS)
        pieces = [column.slice(start, _PIECE_CELLS) for start in starts]
        parsed = list(in_order(_plain_numbers, pieces))
    return _joined(parsed, words=np.empty(0, np.intp))


def _numbers_among_words(column: Text) -> Numbers:
    text = pc.replace_substring(pc.utf8_trim_whitespace(column), "\N{MINUS SIGN}", "-")
    unreadable = pc.invert(pc.match_substring_regex(text, NUMBER))
    words = np.flatnonzero(mask(pc.and_not(unreadable, is_missing(text))))
    return _joined([_plain_numbers(_nulled(text, unreadable))], words)


def _joined(pieces: list[tuple[Text, FloatArray]], words: IntArray) -> Numbers:
    chunks = []
    for text, _ in pieces:
        chunks += text.chunks
    all_values = np.concatenate([values for _, values in pieces])
    return Numbers(pa.chunked_array(chunks, pa.string()), all_values, words)


def as_numbers(column: Text) -> pa.ChunkedArray | None:
    """The column as numbers, unless that would change a cell: a word, 007, or a long integer."""
    if numbers(column[:_GLANCE_CELLS]).words.size:
        return None
    parsed = numbers(column)
    if parsed.words.size:
        return None
    if pc.any(pc.match_substring_regex(column, _NUMBER_THAT_WOULD_CHANGE)).as_py():
        return None
    return pa.chunked_array([pa.array(parsed.values, from_pandas=True)])


def _plain_numbers(column: Text) -> tuple[Text, FloatArray]:
    """The text, with null for missing cells, and its values. Any word raises ArrowInvalid."""
    text = _nulled(column, pc.or_(pc.equal(column, "NA"), pc.equal(column, "")))
    values = pc.cast(text, pa.float64())
    return _nulled(text, pc.is_nan(values)), values.to_numpy()


def _nulled(column: Text, where: pa.ChunkedArray) -> Text:
    if not pc.any(where).as_py():
        return column
    return pc.if_else(where, pa.scalar(None, pa.string()), column)
