"""The sheets of an Excel or OpenDocument workbook, as text."""

import datetime
import io
import re
import zipfile
from collections.abc import Iterator
from typing import IO

import pyarrow as pa
from python_calamine import CalamineWorkbook

from ..errors import InputError, listed, shown
from ..notices import Finding
from . import limits
from .cells import is_number
from .grid import Grid, check_width, make_grid
from .header import SAMPLE_ROWS, Hints, find_header, misplaced_row
from .source import check_size

_CELL = re.compile(rb'<c r="([A-Z]{1,3})(\d+)"[^>/]*>')


def read_sheets(data: bytes, wanted: str | None) -> Iterator[tuple[str, list[list[str]]]]:
    """Each sheet's name and rows; only the wanted sheet if one is named."""
    try:
        _check_archive(data)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        if wanted is not None and wanted not in book.sheet_names:
            raise InputError(
                f"there is no sheet {shown(wanted)}. Choose one of {listed(book.sheet_names)}."
            )
        for name in book.sheet_names if wanted is None else [wanted]:
            sheet = book.get_sheet_by_name(name)
            rows = [list(map(_text, row)) for row in sheet.to_python(skip_empty_area=False)]
            # A label merged down a column holds for each of those rows; a number is one value.
            for (top, left), (bottom, right) in sheet.merged_cell_ranges or ():
                label = "".join(rows[top][left : left + 1]) if top < len(rows) else ""
                if left == right and label and (label.isdigit() or not is_number(label)):
                    for row in rows[top : bottom + 1]:
                        row[left] = label
            yield name, rows
    except (InputError, KeyboardInterrupt, GeneratorExit, MemoryError):
        raise
    except BaseException as error:  # a panic in calamine is not an Exception
        raise InputError(
            f"this is not a readable workbook ({shown(error)}): it is damaged, protected by a "
            "password, or a zip of other files. Save it again, or give the table as CSV."
        ) from None


def sheet_grid(name: str, rows: list[list[str]], hints: Hints) -> Grid:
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
