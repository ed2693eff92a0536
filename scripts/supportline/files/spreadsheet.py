"""The sheets of an Excel or OpenDocument workbook, as text."""

import datetime
import io
from itertools import chain

import pyarrow as pa
from python_calamine import CalamineSheet, CalamineWorkbook

from ..errors import InputError, shown
from ..notices import Finding
from .cells import is_number
from .direction import with_stated_direction
from .grid import Grid, Parts, check_width, make_grid
from .header import SAMPLE_ROWS, Hints, misplaced_row
from .source import Source, check_size, library_reading
from .workbook_sizes import check_workbook_size


def read(source: Source, wanted: str | None, hints: Hints) -> Parts:
    """A part for each sheet. If one is `wanted`, the others are not read."""
    data = source.read()
    parts = Parts()
    remedy = (
        "It is damaged, protected by a password, or a zip of other files. Save it again, or give "
        "the table as CSV."
    )
    with library_reading("workbook", remedy):
        check_workbook_size(data)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    for name in book.sheet_names:
        parts[name] = "another sheet was chosen"
        if wanted in (None, name):
            with library_reading("workbook", remedy):
                rows = _rows(book.get_sheet_by_name(name))
            parts[name] = _part(name, rows, hints)
    return parts


def _rows(sheet: CalamineSheet) -> list[list[str]]:
    """The sheet's cells as text. A label merged down a column is repeated in each of its rows."""
    rows = [list(map(_text, row)) for row in sheet.to_python(skip_empty_area=False)]
    repeated_bytes = 0
    for (top, left), (bottom, right) in sheet.merged_cell_ranges or ():
        label = _cell_at(rows, top, left)
        if left != right or not label:
            continue
        if _is_measurement(label):  # one value, which must not be counted several times
            continue
        repeated_bytes += len(label) * (min(bottom, len(rows)) - top)
        check_size(repeated_bytes)
        for row in rows[top : bottom + 1]:
            row[left] = label
    return rows


def _cell_at(rows: list[list[str]], row: int, column: int) -> str:
    """The cell's text, which is empty beyond the sheet's filled area."""
    if row >= len(rows) or column >= len(rows[row]):
        return ""
    return rows[row][column]


def _is_measurement(cell: str) -> bool:
    """Whether it is a number other than plain digits, which could be a label or an id."""
    return is_number(cell) and not cell.isdigit()


def _part(name: str, rows: list[list[str]], hints: Hints) -> Grid | str:
    """The sheet's table, or why it has none. A faulty sheet of results refuses the whole file."""
    try:
        return _grid(name, rows, hints)
    except InputError as error:
        if _seems_to_hold_results(rows, hints):
            raise InputError(f"sheet {shown(name)}: {error}") from None
        return str(error)


def _seems_to_hold_results(rows: list[list[str]], hints: Hints) -> bool:
    """Whether it names a key column and has measurements, unlike a legend or a sheet of notes."""
    top_cells = chain.from_iterable(rows[:SAMPLE_ROWS])
    all_cells = chain.from_iterable(rows)
    return any(map(hints.is_key, top_cells)) and any(map(_is_measurement, all_cells))


def _grid(name: str, rows: list[list[str]], hints: Hints) -> Grid:
    header = hints.find_header(rows[:SAMPLE_ROWS], hints.is_key)
    if not header.width:
        raise InputError("it is empty. Export it again.")
    check_width(header.width)
    misplaced = misplaced_row(rows, header, hints.is_key)
    if misplaced is not None:
        raise InputError(
            f"row {misplaced + 1} holds data but stands above the header. Move the header up."
        )
    if header.row is None:
        start = 0
        names = None
        remarks = []
        findings = []
    else:
        start = header.row + 1
        names = rows[header.row]
        remarks = list(chain.from_iterable(rows[: header.row]))
        findings = [Finding("header", f"row {start}", "it names the columns")]
    columns = [
        pa.chunked_array([column], pa.string()) for column in zip(*rows[start:], strict=True)
    ]
    grid = make_grid(names, columns, lambda row: f"row {start + row + 1:,}", findings, hints, name)
    return with_stated_direction(grid, remarks)


def _text(cell: object) -> str:
    """A cell as text: TRUE for True, 3 for 3.0, and a date without its time if that is midnight."""
    if isinstance(cell, bool):
        return str(cell).upper()
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    if isinstance(cell, datetime.datetime):
        return cell.isoformat(" ").removesuffix(" 00:00:00")
    return str(cell)
