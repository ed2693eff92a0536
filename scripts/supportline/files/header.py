"""Which of a table's first rows is its header."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from .cells import Text, is_number, is_word

IsKey = Callable[[str], bool]
SAMPLE_ROWS = 200  # that are searched for the header
# Titles and remarks can hold numbers, but after so many rows with numbers the data have begun.
_MAX_NUMERIC_ROWS_ABOVE = 30
# A row that names no key column is weaker evidence, so it must come this soon after the first one.
_MAX_DELAY_WITHOUT_KEY = 5


@dataclass(frozen=True)
class Header:
    """Where a table's header is, and how well it suits the rows.

    `row` is None where there is no header. `width` is the usual number of cells below it.
    """

    row: int | None
    width: int
    fits: bool
    numeric_rows: int


class _Merit(NamedTuple):
    """What speaks for a row as the header, the weightiest first."""

    has_key_among_words: bool
    has_key: bool
    fits: bool
    is_no_comment: bool
    n_words: int


def find_header(rows: list[list[str]], is_key: IsKey) -> Header:
    """The row that names a key column and is as wide as the data. Titles may precede it."""
    filled = [index for index, row in enumerate(rows) if any(map(str.strip, row))]
    if not filled:
        return Header(None, 0, False, 0)
    numeric = [index for index in filled if any(map(is_number, rows[index]))]
    widths = Counter(len(rows[index]) for index in numeric or filled)
    width = widths.most_common(1)[0][0]
    no_header = Header(None, width, False, len(numeric))

    merits = {index: _merit(rows[index], width, is_key) for index in _candidates(rows, numeric)}
    if not merits:
        return no_header
    best = max(merits, key=lambda index: merits[index])
    is_among_data = bool(numeric) and best > numeric[0] + _MAX_DELAY_WITHOUT_KEY
    if is_among_data and not merits[best].has_key:
        return no_header
    return Header(best, width, merits[best].fits and len(rows[best]) > 1, len(numeric))


def _candidates(rows: list[list[str]], numeric: list[int]) -> list[int]:
    """The rows that could be the header, given those that hold numbers."""
    if len(numeric) > _MAX_NUMERIC_ROWS_ABOVE:
        last = numeric[_MAX_NUMERIC_ROWS_ABOVE]
        rows = rows[: last + 1]
    candidates = []
    for index, row in enumerate(rows):
        # A row of data has at most its id as a word, unless it carries annotation too.
        words_needed = 2 if index in numeric else 1
        if len(_words(row)) >= words_needed:
            candidates.append(index)
    return candidates


def _words(row: list[str]) -> list[str]:
    return list(filter(is_word, row))


def _merit(row: list[str], width: int, is_key: IsKey) -> _Merit:
    words = _words(row)
    has_key = any(map(is_key, words))
    is_wide_enough = len(row) >= width - 1  # R gives its row names no header
    is_too_wide = any(map(str.strip, row[width:]))
    return _Merit(
        has_key_among_words=has_key and len(words) > 1,
        has_key=has_key,
        fits=is_wide_enough and not is_too_wide,
        is_no_comment=not row[0].startswith("#"),
        n_words=len(words),
    )


@dataclass(frozen=True)
class Hints:
    """What the caller knows of column names, which helps to find the header and to align it.

    `name_columns` names the columns of a table that has no header, with the reason, or refuses.
    The defaults suit a table of results, which may have a row of column types under its header.
    """

    is_key: IsKey
    is_id: IsKey
    is_measurement: IsKey
    name_columns: Callable[[list[Text]], tuple[list[str], str]]
    find_header: Callable[[list[list[str]], IsKey], Header] = find_header
    may_list_types: bool = True


def misplaced_row(rows: list[list[str]], header: Header, is_key: IsKey) -> int | None:
    """A row above the header that looks like data, as when a sort has moved the header down."""
    if header.row is None:
        return None
    keys = [column for column, name in enumerate(rows[header.row]) if is_key(name)]
    for index, row in enumerate(rows[: header.row]):
        is_remark = len(row) != header.width or row[0].startswith("#") or is_key(row[0])
        if not is_remark and any(is_number(row[column]) for column in keys if column < len(row)):
            return index
    return None
