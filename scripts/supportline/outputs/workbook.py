"""hits.xlsx, made from a table's results folder."""

import datetime
import math
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from . import tsv
from .layout import as_numbers

SHEET_ROWS = 1_048_575  # Excel's limit, below the header
# A larger workbook takes minutes to write and to open. The lists share these cells equally.
CELLS = 5_000_000
_SUMMARY_TEXT = ["table", "family", "procedure", "note", "warnings"]


def write_workbook(folder: Path, record: dict[str, Any], calls: list[str], path: Path) -> None:
    book = xlsxwriter.Workbook(path, {"constant_memory": True, "tmpdir": str(path.parent)})
    book.use_zip64()
    book.set_properties({"created": datetime.datetime(2000, 1, 1)})  # for the same bytes each run
    summary_sheet = book.add_worksheet("summary")
    notes = {}
    for call in calls:
        hits = tsv.read_text(folder / "hits" / f"{call}.tsv")
        room = min(SHEET_ROWS, CELLS // len(calls) // hits.num_columns)
        if len(hits) > room:
            notes[call] = (
                f"Sheet {call} cannot hold every hit: it has the first {room:,} of "
                f"{len(hits):,}. All are in hits/{call}.tsv."
            )
        name = f"{call[:25]} (cut)" if call in notes else call[:31]
        _fill(book, book.add_worksheet(name), hits.slice(0, room), record["text_columns"])
    summary = tsv.read_text(folder / "summary.tsv")
    if notes:
        row_calls = pc.binary_join_element_wise(summary["procedure"], summary["level"], "_")
        column = pa.array([notes.get(call, "") for call in row_calls.to_pylist()])
        summary = summary.add_column(4, "note", column)
    _fill(book, summary_sheet, summary, _SUMMARY_TEXT)
    if record["warnings"]:
        warnings = pa.Table.from_pylist(record["warnings"]).sort_by([("severity", "descending")])
        _fill(book, book.add_worksheet("warnings"), warnings, warnings.column_names)
    try:
        book.close()
    except FileCreateError as error:
        raise error.args[0] from None


def _fill(book: xlsxwriter.Workbook, sheet: Any, table: pa.Table, labels: list[str]) -> None:
    bold, text = book.add_format({"bold": True}), book.add_format({"num_format": "@"})
    columns = []
    for index, (title, column) in enumerate(zip(table.column_names, table.columns, strict=True)):
        numbers = None if title in labels else as_numbers(column)
        cells = (column if numbers is None else numbers).to_pylist()
        if title.startswith("hit_") and set(cells) <= {"TRUE", "FALSE"}:
            cells = [cell == "TRUE" for cell in cells]
        columns.append(cells)
        widest = max((len(cell) for cell in cells[:50] if isinstance(cell, str)), default=9)
        width = min(max(len(title) + 2, widest), 60) + 2
        sheet.set_column(index, index, width, text if title in labels else None)
        _write_text(sheet, 0, index, title, bold)
    sheet.freeze_panes(1, 1)
    sheet.autofilter(0, 0, table.num_rows, table.num_columns - 1)
    # XlsxWriter takes one cell at a time; its write() would turn text into formulas and links.
    for row, cells in enumerate(zip(*columns, strict=True), start=1):
        for index, cell in enumerate(cells):
            if isinstance(cell, float) and math.isfinite(cell):
                sheet.write_number(row, index, cell)
            elif isinstance(cell, bool):
                sheet.write_boolean(row, index, cell)
            elif cell:
                _write_text(sheet, row, index, str(cell))


def _write_text(sheet: Any, row: int, column: int, text: str, *style: object) -> None:
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter would take that for its own rich-text markup, and not escape it.
        sheet.write_rich_string(row, column, text[0], text[1], text[2:], *style)
    else:
        sheet.write_string(row, column, text, *style)
