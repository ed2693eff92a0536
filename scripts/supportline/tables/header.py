"""Which of a table's first rows is its header."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

from .cells import is_number, is_word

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
    """The row that names a key column and is as wide as the data; titles and comments precede it."""
    filled = [index for index, row in enumerate(rows) if any(map(str.strip, row))]
    if not filled:
        return Header(None, 0, False, 0)
    numeric = {index for index in filled if any(map(is_number, rows[index]))}
    width = Counter(len(rows[index]) for index in sorted(numeric) or filled).most_common(1)[0][0]
    words = {index: list(filter(is_word, rows[index])) for index in filled}
    # A row of data has at most its id as a word, unless it carries annotation too.
    named = [index for index in filled if len(words[index]) > 1 or index not in numeric]
    named = [index for index in named if words[index]]
    if not named:
        return Header(None, width, False, len(numeric))

    def fits(index: int) -> bool:
        row = rows[index]
        return width - 1 <= len(row) and not any(map(str.strip, row[width:]))

    def merit(index: int) -> tuple[bool, bool, bool, bool, int]:
        keyed = any(map(is_key, words[index]))
        comment = rows[index][0].startswith("#")
        return keyed and len(words[index]) > 1, keyed, fits(index), not comment, len(words[index])

    # Only the first few rows that hold numbers can be anything but data.
    last = sorted(numeric)[30] if len(numeric) > 30 else len(rows)
    merits = {index: merit(index) for index in named if index <= last or index not in numeric}
    if not merits:
        return Header(None, width, False, len(numeric))
    best = max(merits, key=lambda index: merits[index])
    if not merits[best][1] and best > min(numeric, default=best) + 5:
        return Header(None, width, False, len(numeric))
    if any(len(rows[index]) == len(rows[best]) for index in numeric if index > best):
        width = len(rows[best]) if fits(best) and len(numeric) <= 2 else width
    return Header(best, width, fits(best) and len(rows[best]) > 1, len(numeric))


def misplaced_row(rows: list[list[str]], header: Header, is_key: IsKey) -> int | None:
    """A row above the header that looks like data, as when a sort has moved the header down."""
    if header.row is None:
        return None
    keys = [column for column, name in enumerate(rows[header.row]) if is_key(name)]
    for index, row in enumerate(rows[: header.row]):
        full = len(row) == header.width and all(map(str.strip, row[:2] + row[-1:]))
        is_setting = any(map(is_key, row[:1])) or row[:1] != [] and row[0].startswith("#")
        if full and not is_setting and any(is_number(row[min(c, len(row) - 1)]) for c in keys):
            return index
    return None
