"""The sheets of an Excel or OpenDocument workbook, as text."""

import datetime
import io
import re
import zipfile
from typing import IO

import pyarrow as pa
from python_calamine import CalamineSheet, CalamineWorkbook

from ..errors import InputError, shown
from ..notices import Finding
from . import limits
from .cells import is_number
from .grid import Grid, Parts, check_width, make_grid
from .header import SAMPLE_ROWS, Hints, find_header, misplaced_row
from .source import Source, check_size, library_reading

_CELL = re.compile(rb'<c r="([A-Z]{1,3})(\d+)"[^>/]*>')


def read(source: Source, wanted: str | None, hints: Hints) -> Parts:
    data, parts = source.read(), Parts()
    remedy = (
        "It is damaged, protected by a password, or a zip of other files. Save it again, or give "
        "the table as CSV."
    )
    with library_reading("workbook", remedy):
        _check_archive(data)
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
    # A label merged down a column holds for each of those rows; a number is one value.
    for (top, left), (bottom, right) in sheet.merged_cell_ranges or ():
        label = "".join(rows[top][left : left + 1]) if top < len(rows) else ""
        if left == right and label and (label.isdigit() or not is_number(label)):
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
    header = find_header(rows[:SAMPLE_ROWS], hints.is_key)
    if not header.width:
        raise InputError("it is empty. Export the results again.")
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
    return make_grid(names, columns, lambda row: f"row {start + row + 1:,}", findings, hints, name)


def _text(cell: object) -> str:
    if isinstance(cell, bool):
        return str(cell).upper()
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    if isinstance(cell, datetime.datetime):
        return cell.isoformat(" ").removesuffix(" 00:00:00")
    return str(cell)


def _check_archive(data: bytes) -> None:
    """calamine allocates each sheet's whole rectangle, and aborts the process if it cannot."""
    if not data.startswith(b"PK"):
        return
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        check_size(sum(member.file_size for member in archive.infolist()))
        for member in archive.namelist():
            if re.fullmatch(r"xl/worksheets/[^/]+\.xml", member):
                with archive.open(member) as sheet:
                    _check_extent(sheet)


def _check_extent(sheet: IO[bytes]) -> None:
    last_column, last_row = b"", 0
    while block := sheet.read(2**24):
        if found := _CELL.findall(block):
            letters, rows = zip(*found, strict=True)
            last_column = max({last_column, *letters}, key=lambda name: (len(name), name))
            last_row = max(last_row, *map(int, set(rows)))
    width = sum((letter - 64) * 26**place for place, letter in enumerate(reversed(last_column)))
    if width * last_row > limits.SHEET_CELLS:
        raise InputError(
            f"a sheet reaches to cell {last_column.decode()}{last_row}, beyond the limit of "
            f"{limits.SHEET_CELLS:,} cells. Delete stray cells, or save the table as CSV."
        )
