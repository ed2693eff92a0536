"""Finding the header of a matrix or a sample sheet, whose names can be anything, even numbers."""

from collections import Counter
from dataclasses import replace
from typing import NamedTuple, NoReturn

from ..errors import InputError
from ..files.cells import Text, is_number, is_word
from ..files.header import Header, Hints, IsKey
from .column_roles import describes_genes
from .sample_names import numbered_names

Rows = list[list[str]]

_LAST_ROWS = 5  # enough to show which columns hold numbers


def _matrix_header(rows: Rows, _: IsKey) -> Header:
    """Find a matrix's header: the best of the full rows that stand above the values."""
    width, full = _full_rows(rows)
    if not full:
        return Header(row=None, width=width, fits=False, numeric_rows=0)
    numeric_columns = _numeric_columns([rows[index] for index in full[1:]], width)
    above_values = []
    for index in full:
        row = rows[index]
        if not (_is_comment(row) or _could_be_header(row, width, numeric_columns)):
            break
        above_values.append(index)

    if above_values:
        header_row = max(above_values, key=lambda index: _merit(rows[index]))
    elif _are_sample_numbers(rows[full[0]]):
        header_row = full[0]
    else:
        header_row = None
    fits = header_row is not None and width > 1
    return Header(header_row, width, fits, numeric_rows=len(full) if numeric_columns else 0)


def _numeric_columns(rows: Rows, width: int) -> list[int]:
    """The positions of the columns that have a number in one of the last rows."""
    last_rows = [row for row in rows[-_LAST_ROWS:] if len(row) == width]
    numeric = []
    for column in range(width):
        if any(is_number(row[column]) for row in last_rows):
            numeric.append(column)
    return numeric


def _could_be_header(row: list[str], width: int, numeric_columns: list[int]) -> bool:
    """Whether the row starts as a header does, or has a word where the values have numbers."""
    is_one_short = len(row) == width - 1  # R gives its row names no header
    starts_empty = not row[0].strip()
    if is_one_short or starts_empty or describes_genes(row[0]):
        return True
    if not numeric_columns:
        return True
    above_numbers = [row[column] for column in numeric_columns if column < len(row)]
    return any(is_word(cell) for cell in above_numbers)


def _are_sample_numbers(row: list[str]) -> bool:
    """Whether a row's numbers are names: they count 1, 2, 3, ..., or one has a leading zero."""
    names = [cell.strip() for cell in row[1:]]
    counts_up = len(names) > 2 and names == numbered_names(len(names))
    return counts_up or any(_has_leading_zero(name) for name in names)


def _has_leading_zero(cell: str) -> bool:
    return cell.isdigit() and cell.startswith("0") and cell != "0"


class _Merit(NamedTuple):
    """What speaks for a row as a matrix's header, the weightiest first."""

    is_no_comment: bool
    has_distinct_names: bool  # unlike a row of groups above the samples' names
    starts_with_gene_column: bool


def _merit(row: list[str]) -> _Merit:
    names = [cell for cell in row[1:] if cell.strip()]
    return _Merit(
        is_no_comment=not _is_comment(row),
        has_distinct_names=len(set(names)) == len(names),
        starts_with_gene_column=describes_genes(row[0]),
    )


def _sheet_header(rows: Rows, _: IsKey) -> Header:
    """Find a sample sheet's header, which is its first full row."""
    width, full = _full_rows(rows)
    if not full:
        return Header(row=None, width=width, fits=False, numeric_rows=0)
    if width <= 1:
        return Header(row=full[0], width=width, fits=False, numeric_rows=0)
    # The separator that gives most `numeric_rows` is chosen. A sheet may hold no number at all,
    # so every row of the usual width counts.
    n_even = sum(len(rows[index]) == width for index in full)
    return Header(row=full[0], width=width, fits=True, numeric_rows=n_even)


def _full_rows(rows: Rows) -> tuple[int, list[int]]:
    """The table's usual width, and the positions of its full rows.

    A full row has that width, or one cell less, and is no title.
    """
    n_filled = [_count_filled(row) for row in rows]
    widths = [len(row) for row, filled in zip(rows, n_filled, strict=True) if filled]
    if not widths:
        return 0, []
    width, _ = Counter(reversed(widths)).most_common(1)[0]  # on a tie, that of the later rows
    # A title fills one cell. In a table of two columns, so can the header.
    min_filled = 2 if max(n_filled) > 2 else 1
    full = []
    for index, row in enumerate(rows):
        if n_filled[index] < min_filled:
            continue
        is_title = n_filled[index] == 1 and width > 1 and _looks_like_title(row)
        if _has_width(row, width) and not is_title:
            full.append(index)
    return width, full


def _count_filled(row: list[str]) -> int:
    return sum(bool(cell.strip()) for cell in row)


def _has_width(row: list[str], width: int) -> bool:
    """Whether it has `width` cells. Unless it is a comment, it may lack one or add empty ones."""
    if len(row) == width:
        return True
    if _is_comment(row):
        return False
    return len(row) >= width - 1 and _count_filled(row[width:]) == 0


def _looks_like_title(row: list[str]) -> bool:
    """Whether a row with one filled cell is a title.

    A single word with no separator after it is not: R writes that above row names and one column.
    """
    if not row[0].strip():
        return False
    return len(row) > 1 or " " in row[0]


def _is_comment(row: list[str]) -> bool:
    return row[0].startswith("#")


def _refuse_without_header(_: list[Text]) -> NoReturn:
    raise InputError(
        "no line names its columns. Add a first line with gene_id and then the samples' names."
    )


def _never(_: str) -> bool:
    return False


# A sample can have any name, so no name tells what its column holds.
MATRIX_HINTS = Hints(
    is_key=_never,
    is_id=_never,
    is_measurement=_never,
    name_columns=_refuse_without_header,
    find_header=_matrix_header,
)
SHEET_HINTS = replace(MATRIX_HINTS, find_header=_sheet_header, may_list_types=False)
