"""Which of a table's first rows is its header."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

from .cells import Text, is_number, is_word

IsKey = Callable[[str], bool]
SAMPLE_ROWS = 200


@dataclass(frozen=True)
class Header:
    """`row` is None where there is no header. `width` is the usual number of cells below it."""

    row: int | None
    width: int
    fits: bool
    numeric_rows: int


def find_header(rows: list[list[str]], is_key: IsKey) -> Header:
    """The row that names a key column and is as wide as the data. Titles may precede it."""
    filled = [index for index, row in enumerate(rows) if any(map(str.strip, row))]
    if not filled:
        return Header(None, 0, False, 0)
    numeric = {index for index in filled if any(map(is_number, rows[index]))}
    width = Counter(len(rows[index]) for index in sorted(numeric) or filled).most_common(1)[0][0]
    words = {index: list(filter(is_word, rows[index])) for index in filled}
    # A row of data has at most its id as a word, unless it carries annotation too.
    named = [index for index in filled if len(words[index]) > 1 or index not in numeric]
    # Only the first few rows that hold numbers can be anything but data.
    last = sorted(numeric)[30] if len(numeric) > 30 else len(rows)
    named = [index for index in named if words[index] and index <= last]

    def fits(index: int) -> bool:
        row = rows[index]
        return width - 1 <= len(row) and not any(map(str.strip, row[width:]))

    def merit(index: int) -> tuple[bool, bool, bool, bool, int]:
        keyed = any(map(is_key, words[index]))
        comment = rows[index][0].startswith("#")
        return keyed and len(words[index]) > 1, keyed, fits(index), not comment, len(words[index])

    best = max(named, key=merit, default=None)
    if best is None or (not merit(best)[1] and best > min(numeric, default=best) + 5):
        return Header(None, width, False, len(numeric))
    return Header(best, width, fits(best) and len(rows[best]) > 1, len(numeric))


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
