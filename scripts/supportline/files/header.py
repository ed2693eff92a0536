"""Which of a table's first rows is its header."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from .cells import Text, is_number, is_word

# Whether a cell names a key column: one that the caller looks for, such as the p-values.
IsKey = Callable[[str], bool]
SAMPLE_ROWS = 200  # the header is looked for in so many rows at the top
# Titles and remarks can hold numbers, but after so many rows with numbers the data have begun.
_MAX_NUMERIC_ROWS_ABOVE = 30
# A row that names no key column is weaker evidence, so it must come this soon after the first one.
_MAX_DELAY_WITHOUT_KEY = 5


@dataclass(frozen=True)
class Header:
    """Where a table's header is, and how well it suits the rows.

    `row` is None where there is no header. `width` is the usual number of cells below it, and
    `fits` says that the header is about that wide. `numeric_rows` counts the rows with a number.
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
    """Find the row that names a key column and is as wide as the data. Titles may precede it."""
    filled = [index for index, row in enumerate(rows) if _has_text(row)]
    if not filled:
        return Header(row=None, width=0, fits=False, numeric_rows=0)
    numeric = [index for index in filled if _has_number(rows[index])]
    data_rows = numeric or filled
    widths = Counter(len(rows[index]) for index in data_rows)
    width, _ = widths.most_common(1)[0]
    no_header = Header(row=None, width=width, fits=False, numeric_rows=len(numeric))

    merits = {index: _merit(rows[index], width, is_key) for index in _candidates(rows, numeric)}
    if not merits:
        return no_header
    best = max(merits, key=lambda index: merits[index])
    is_among_data = bool(numeric) and best > numeric[0] + _MAX_DELAY_WITHOUT_KEY
    if is_among_data and not merits[best].has_key:
        return no_header
    fits = merits[best].fits and len(rows[best]) > 1
    return Header(row=best, width=width, fits=fits, numeric_rows=len(numeric))


def _has_text(row: list[str]) -> bool:
    return any(cell.strip() for cell in row)


def _has_number(row: list[str]) -> bool:
    return any(is_number(cell) for cell in row)


def _candidates(rows: list[list[str]], numeric: list[int]) -> list[int]:
    """The positions of the rows that could be the header. `numeric` lists those with a number."""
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
    is_too_wide = _has_text(row[width:])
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
    key_columns = [column for column, name in enumerate(rows[header.row]) if is_key(name)]
    for index, row in enumerate(rows[: header.row]):
        if _is_remark(row, header.width, is_key):
            continue
        key_cells = [row[column] for column in key_columns if column < len(row)]
        if _has_number(key_cells):
            return index
    return None


def _is_remark(row: list[str], width: int, is_key: IsKey) -> bool:
    """Whether the row has another width than the data, is a comment, or is like "FDR, 0.05"."""
    return len(row) != width or row[0].startswith("#") or is_key(row[0])
