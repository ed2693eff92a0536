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
SAMPLE = 2000
PIECE = 2**17


def is_number(cell: str) -> bool:
    return _ANY_NUMBER.fullmatch(cell.strip()) is not None


def is_word(cell: str) -> bool:
    return cell.strip().lower() not in MISSING and not is_number(cell)


def mask(flags: pa.ChunkedArray) -> BoolArray:
    return np.asarray(pc.fill_null(flags, False).to_numpy(), dtype=bool)


def blank(column: Text) -> BoolArray:
    return mask(pc.or_(pc.equal(column, ""), pc.utf8_is_space(column)))


def trimmed(column: Text) -> Text:
    """Without surrounding white space; the column itself, and no copy, where it has none."""
    clean = pc.utf8_trim_whitespace(column)
    return column if clean.equals(column) else clean


def is_missing(column: Text) -> pa.ChunkedArray:
    spelled = pc.utf8_lower(pc.utf8_trim_whitespace(column))
    return pc.is_in(spelled, value_set=pa.array([*sorted(MISSING), None]))


def holds(column: Text | pa.Array, characters: bytes | list[bytes]) -> bool:
    """Whether any of these characters or words may occur. A slice is judged with its surround."""
    chunks = column.chunks if isinstance(column, pa.ChunkedArray) else [column]
    texts = (chunk.buffers()[2].to_pybytes() for chunk in chunks if chunk.buffers()[2])
    return any(character in text for text in texts for character in characters)


def sample(column: Text) -> Text:
    """Some cells from the start, the middle and the end."""
    if len(column) <= SAMPLE:
        return column
    starts = np.linspace(0, len(column) - SAMPLE // 10, 10).astype(int)
    pieces = [chunk for start in starts for chunk in column.slice(start, SAMPLE // 10).chunks]
    return pa.chunked_array([pa.concat_arrays(pieces)])


def share(column: Text, pattern: str) -> float:
    """The share of sampled cells, missing ones aside, that match; NaN if all are missing."""
    cells = sample(column)
    cells = pc.utf8_trim_whitespace(cells.filter(pc.invert(is_missing(cells))))
    return float(mask(pc.match_substring_regex(cells, pattern)).mean()) if len(cells) else np.nan


def is_numeric(column: Text) -> bool:
    return share(with_points(sample(column)), NUMBER) > 0.5


def has_decimal_commas(column: Text) -> bool:
    return holds(column, b",") and bool(mask(pc.match_substring_regex(column, _COMMA_NUMBER)).any())


def with_points(column: Text) -> Text:
    """Decimal commas as points, in a column that is mostly numbers; other cells stay."""
    if not holds(column, b","):
        return column
    fits = pc.match_substring_regex(column, _COMMA_NUMBER)
    changed = pc.if_else(fits, pc.replace_substring(column, ",", "."), column)
    return (
        changed
        if share(pc.replace_substring(sample(changed), "\u2212", "-"), NUMBER) > 0.5
        else column
    )


@dataclass(frozen=True)
class Numbers:
    """A column read as numbers. Missing cells and words are NaN in `values` and null in `text`."""

    text: Text
    values: FloatArray
    words: IntArray

    @cached_property
    def slack(self) -> FloatArray:
        """How far rounding may have moved each value: half a unit of its last digit."""
        text = pc.ascii_lower(self.text.fill_null(""))
        point, mark = (pc.find_substring(text, sign).to_numpy() for sign in ".e")
        scientific = mark >= 0
        end = np.where(scientific, mark, pc.binary_length(text).to_numpy())
        after_point = np.where(point >= 0, end - point - 1, 0)
        usable = np.isfinite(self.values) & (self.values != 0)
        magnitude = np.floor(np.log10(np.abs(np.where(usable, self.values, 1.0))))
        decimals = after_point - np.where(scientific, magnitude, 0)
        # Writers drop trailing zeros, so "0.5" is as precise as the cells written like it.
        # A capped value says nothing of that, and can fill most of a column.
        telling = usable & (self.values != 1)
        for like in (scientific, ~scientific):
            if (model := like & (telling if (like & telling).any() else usable)).any():
                digits = np.quantile((decimals + magnitude)[model], 0.9, method="higher")
                places = np.quantile(decimals[model], 0.9, method="higher")
                usual = np.where(usable, np.minimum(digits - magnitude, places), places)
                # And 0.30000000000000004 is no more precise than they are.
                own = np.where(decimals + magnitude >= 14, usual, np.maximum(decimals, usual))
                decimals = np.where(like, own, decimals)
        return np.asarray(0.5 * 10.0**-decimals)


def numbers(column: Text) -> Numbers:
    words = np.empty(0, np.intp)
    try:
        pieces = [column.slice(start, PIECE) for start in range(0, len(column) or 1, PIECE)]
        parsed = list((in_order if len(pieces) > 1 else map)(_plain_numbers, pieces))
    except pa.ArrowInvalid:
        text = pc.replace_substring(pc.utf8_trim_whitespace(column), "\N{MINUS SIGN}", "-")
        unreadable = pc.invert(pc.match_substring_regex(text, NUMBER))
        words = np.flatnonzero(mask(pc.and_not(unreadable, is_missing(text))))
        parsed = [_plain_numbers(_nulled(text, unreadable))]
    text = pa.chunked_array([chunk for piece, _ in parsed for chunk in piece.chunks], pa.string())
    return Numbers(text, np.concatenate([values for _, values in parsed]), words)


def as_numbers(column: Text) -> pa.ChunkedArray | None:
    """The column as numbers, unless that would change a cell: a word, 007, or a long integer."""
    if numbers(column[:100]).words.size or (found := numbers(column)).words.size:
        return None
    if pc.any(pc.match_substring_regex(column, r"^[+-]?(0\d|\d{16,}$)")).as_py():
        return None
    return pa.chunked_array([pa.array(found.values, from_pandas=True)])


def _plain_numbers(column: Text) -> tuple[Text, FloatArray]:
    text = _nulled(column, pc.or_(pc.equal(column, "NA"), pc.equal(column, "")))
    values = pc.cast(text, pa.float64())
    return _nulled(text, pc.is_nan(values)), values.to_numpy()


def _nulled(column: Text, where: pa.ChunkedArray) -> Text:
    if not pc.any(where).as_py():
        return column
    return pc.if_else(where, pa.scalar(None, pa.string()), column)
