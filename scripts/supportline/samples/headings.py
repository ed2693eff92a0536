"""Finding the header of a matrix or a sample sheet, whose names can be anything, even numbers."""

from collections import Counter
from typing import NoReturn

from ..errors import InputError
from ..files.cells import Text, is_number, is_word
from ..files.header import Header, Hints, IsKey
from .column_roles import describes_genes

Rows = list[list[str]]

_LAST_ROWS = 5  # enough to show which columns hold numbers


def _matrix_header(rows: Rows, _: IsKey) -> Header:
    """Of the full rows above the values, the one with the most different names."""
    width, full = _full_rows(rows)
    if not full:
        return Header(None, width, False, 0)
    last_rows = [rows[index] for index in full[1:][-_LAST_ROWS:] if len(rows[index]) == width]
    numeric = [n for n in range(width) if any(is_number(row[n]) for row in last_rows)]
    above = []
    for index in full:
        row = rows[index]
        if _is_comment(row) or _names_columns(row, width, numeric):
            above.append(index)
        else:
            break
    header = max(above, key=lambda index: _merit(rows[index]), default=None)
    if header is None and _numbers_samples(rows[full[0]]):
        header = full[0]
    return Header(header, width, header is not None and width > 1, len(full) if numeric else 0)


def _names_columns(row: list[str], width: int, numeric: list[int]) -> bool:
    if len(row) == width - 1 or not row[0].strip() or describes_genes(row[0]):
        return True
    in_numeric = [row[column] for column in numeric if column < len(row)]
    return not numeric or any(map(is_word, in_numeric))


def _numbers_samples(row: list[str]) -> bool:
    """Whether its cells count up, or keep leading zeros, as values do not."""
    names = [cell.strip() for cell in row[1:]]
    counts_up = len(names) > 2 and names == [str(n + 1) for n in range(len(names))]
    return counts_up or any(name.isdigit() and name != "0" and name[0] == "0" for name in names)


def _merit(row: list[str]) -> tuple[bool, bool, int]:
    names = [cell for cell in row[1:] if cell.strip()]
    return not _is_comment(row), len(set(names)) == len(names), describes_genes(row[0])


def _sheet_header(rows: Rows, _: IsKey) -> Header:
    """The first full row."""
    width, full = _full_rows(rows)
    fits = bool(full) and width > 1
    # The separator is chosen by its rows of data, and a sheet's need hold no number.
    n_even = sum(len(rows[index]) == width for index in full) if fits else 0
    return Header(full[0] if full else None, width, fits, n_even)


def _full_rows(rows: Rows) -> tuple[int, list[int]]:
    """The usual width, and the rows that have it or lack one cell. Titles fill only one cell."""
    filled = {index: sum(bool(cell.strip()) for cell in row) for index, row in enumerate(rows)}
    widths = Counter(len(rows[index]) for index in reversed(filled) if filled[index])
    if not widths:
        return 0, []
    width = widths.most_common(1)[0][0]
    least = 2 if max(filled.values()) > 2 else 1
    return width, [
        index
        for index, row in enumerate(rows)
        if filled[index] >= least
        and len(row) >= width - 1
        and not any(map(str.strip, row[width:]))
        and (len(row) == width or not _is_comment(row))
        and not (filled[index] == 1 and width > 1 and _is_title(rows, index))
    ]


def _is_title(rows: Rows, index: int) -> bool:
    """A lone first cell, unless it is R's short header over row names and one column."""
    return bool(rows[index][0].strip()) and (len(rows[index]) > 1 or " " in rows[index][0])


def _is_comment(row: list[str]) -> bool:
    return row[0].startswith("#")


def _refuse(_: list[Text]) -> NoReturn:
    raise InputError(
        "no line names its columns. Add a first line with gene_id and then the samples' names."
    )


def _no(_: str) -> bool:
    return False


MATRIX_HINTS = Hints(_no, _no, _no, _refuse, _matrix_header)
SHEET_HINTS = Hints(_no, _no, _no, _refuse, _sheet_header, may_list_types=False)
