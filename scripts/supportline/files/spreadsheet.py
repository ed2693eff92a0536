"""The sheets of an Excel or OpenDocument workbook, as text."""

import datetime
import io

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
    data, parts = source.read(), Parts()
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
    rows = [list(map(_text, row)) for row in sheet.to_python(skip_empty_area=False)]
    repeated_bytes = 0
    # A label merged down a column holds for each of those rows; a number is one value.
    for (top, left), (bottom, right) in sheet.merged_cell_ranges or ():
        label = "".join(rows[top][left : left + 1]) if top < len(rows) else ""
        if left == right and label and (label.isdigit() or not is_number(label)):
            repeated_bytes += len(label) * (min(bottom, len(rows)) - top)
            check_size(repeated_bytes)
            for row in rows[top : bottom + 1]:
                row[left] = label
    return rows


def _part(name: str, rows: list[list[str]], hints: Hints) -> Grid | str:
    """A sheet that cannot be a table is a fault only if it seems to list p-values."""
    try:
        return _grid(name, rows, hints)
    except InputError as error:
        keyed = any(hints.is_key(cell) for row in rows[:SAMPLE_ROWS] for cell in row)
        if keyed and any(is_number(cell) and not cell.isdigit() for row in rows for cell in row):
            raise InputError(f"sheet {shown(name)}: {error}") from None
        return str(error)


def _grid(name: str, rows: list[list[str]], hints: Hints) -> Grid:
    header = hints.find_header(rows[:SAMPLE_ROWS], hints.is_key)
    if not header.width:
        raise InputError("it is empty. Export it again.")
    check_width(header.width)
    if (misplaced := misplaced_row(rows, header, hints.is_key)) is not None:
        raise InputError(
            f"row {misplaced + 1} holds data but stands above the header. Move the header up."
        )
    start = 0 if header.row is None else header.row + 1
    columns = [
        pa.chunked_array([column], pa.string()) for column in zip(*rows[start:], strict=True)
    ]
    findings = [Finding("header", f"row {start}", "it names the columns")] if start else []
    names = rows[start - 1] if start else None
    grid = make_grid(names, columns, lambda row: f"row {start + row + 1:,}", findings, hints, name)
    return with_stated_direction(grid, [cell for row in rows[: header.row or 0] for cell in row])


def _text(cell: object) -> str:
    if isinstance(cell, bool):
        return str(cell).upper()
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    if isinstance(cell, datetime.datetime):
        return cell.isoformat(" ").removesuffix(" 00:00:00")
    return str(cell)
