"""hits.xlsx, made from a table's results folder."""

import datetime
import math
from pathlib import Path
from typing import Any

import pyarrow as pa
import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from ..tables import tsv
from .layout import as_numbers

# Excel could hold a million, but a workbook of such sheets takes minutes to write and to open.
SHEET_ROWS = 100_000
_SUMMARY_TEXT = ["table", "family", "procedure", "warnings"]


def write_workbook(folder: Path, record: dict[str, Any], calls: list[str], path: Path) -> None:
    book = xlsxwriter.Workbook(path, {"constant_memory": True, "tmpdir": str(path.parent)})
    book.use_zip64()
    book.set_properties({"created": datetime.datetime(2000, 1, 1)})  # for the same bytes each run
    summary = tsv.read_text(folder / "summary.tsv")
    sheet_names = [call[:31] for call in calls]
    totals = dict.fromkeys(calls, 0)
    for row in summary.select(["procedure", "level", "n_hits"]).to_pylist():
        totals[f"{row['procedure']}_{row['level']}"] += int(row["n_hits"])
    cut = {call: total for call, total in totals.items() if total > SHEET_ROWS}
    if cut:
        notes = {
            call: f"Sheet {call} cannot hold every hit: it has the first {SHEET_ROWS:,} of "
            f"{total:,}. All are in hits/{call}.tsv."
            for call, total in cut.items()
        }
        names = summary.select(["procedure", "level"]).to_pylist()
        column = [notes.get(f"{row['procedure']}_{row['level']}", "") for row in names]
        summary = summary.add_column(4, "note", pa.array(column))
    _add_sheet(book, "summary", summary, [*_SUMMARY_TEXT, "note"])
    for call, name in zip(calls, sheet_names, strict=True):
        hits = tsv.read_text(folder / "hits" / f"{call}.tsv").slice(0, SHEET_ROWS)
        _add_sheet(
            book, f"{name[:25]} (cut)" if call in cut else name, hits, record["text_columns"]
        )
    if record["warnings"]:
        warnings = pa.Table.from_pylist(record["warnings"])
        _add_sheet(book, "warnings", warnings, warnings.column_names)
    try:
        book.close()
    except FileCreateError as error:
        raise error.args[0] from None


def _add_sheet(book: xlsxwriter.Workbook, name: str, table: pa.Table, labels: list[str]) -> None:
    sheet = book.add_worksheet(name)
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
