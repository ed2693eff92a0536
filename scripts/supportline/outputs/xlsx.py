"""Tables as the sheets of an Excel file.

XlsxWriter makes the file, with its styles, headings, widths and filters. It takes cells one at a
time, which is too slow, so the rows are formatted by column and put into its sheets afterwards.
"""

import datetime
import io
import re
import zipfile
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import xlsxwriter
from xlsxwriter.utility import xl_col_to_name, xl_range

from ..files import cells
from . import tsv

CELL_CHARACTERS = 32_767  # Excel's limit
BATCH_CELLS = 2**17
_UNWRITABLE = [chr(code) for code in (*range(9), *range(11, 32), 0xFFFE, 0xFFFF)]
_ESCAPES = {"&": "&amp;", "<": "&lt;", ">": "&gt;"} | {c: f"_x{ord(c):04X}_" for c in _UNWRITABLE}
_ESCAPED = f"[{''.join(_ESCAPES)}]|_x"


class Worksheet(NamedTuple):
    """Every cell of `table` is text. Numbers become numbers, except in the `labels` columns."""

    name: str
    table: pa.Table
    labels: Collection[str]


def write_xlsx(path: Path, sheets: list[Worksheet]) -> None:
    frame = io.BytesIO()
    with xlsxwriter.Workbook(frame, {"in_memory": True}) as book:
        book.set_properties({"created": datetime.datetime(2000, 1, 1)})  # for the same bytes
        bold, text = book.add_format({"bold": True}), book.add_format({"num_format": "@"})
        typed = [_typed(sheet) for sheet in sheets]
        for sheet, columns in zip(sheets, typed, strict=True):
            _lay_out(book.add_worksheet(sheet.name), sheet, columns, bold, text)
    parts = {f"xl/worksheets/sheet{n + 1}.xml": n for n in range(len(sheets))}
    packing: dict[str, Any] = {"compression": zipfile.ZIP_DEFLATED, "compresslevel": 1}
    with zipfile.ZipFile(frame) as source, zipfile.ZipFile(path, "w", **packing) as target:
        for name in source.namelist():
            with target.open(name, "w") as file:
                if name not in parts:
                    file.write(source.read(name))
                    continue
                sheet = sheets[parts[name]]
                extent = xl_range(0, 0, sheet.table.num_rows, sheet.table.num_columns - 1)
                head, end, tail = source.read(name).partition(b"</sheetData>")
                file.write(re.sub(rb'(?<=<dimension ref=")[^"]*', extent.encode(), head))
                file.writelines(map(tsv.text_of, _rows(sheet, typed[parts[name]], text.xf_index)))
                file.write(end + tail)


def _typed(sheet: Worksheet) -> pa.Table:
    def typed(title: str, column: cells.Text) -> pa.ChunkedArray:
        if title.startswith("hit_") and set(column.unique().to_pylist()) <= {"TRUE", "FALSE"}:
            return pc.equal(column, "TRUE")
        numbers = None if title in sheet.labels else cells.as_numbers(column)
        return column if numbers is None else numbers

    return pa.table({title: typed(title, sheet.table[title]) for title in sheet.table.schema.names})


def _lay_out(page: Any, sheet: Worksheet, columns: pa.Table, bold: Any, text: Any) -> None:
    for index, (title, column) in enumerate(zip(columns.schema.names, columns, strict=True)):
        is_text = pa.types.is_string(column.type)
        widest = (is_text and pc.max(pc.utf8_length(column[:50])).as_py()) or 9
        width = min(max(len(title) + 2, widest), 60) + 2
        page.set_column(index, index, width, text if title in sheet.labels else None)
        if title.startswith("<r>") and title.endswith("</r>"):
            # XlsxWriter would take that for its own rich-text markup, and not escape it.
            page.write_rich_string(0, index, title[0], title[1], title[2:], bold)
        else:
            page.write_string(0, index, title, bold)
    page.freeze_panes(1, 1)
    page.autofilter(0, 0, columns.num_rows, columns.num_columns - 1)


def _rows(sheet: Worksheet, columns: pa.Table, text_style: int) -> Iterator[pa.Array]:
    size = max(BATCH_CELLS // columns.num_columns, 1)
    for start in range(0, columns.num_rows, size):
        batch = columns.slice(start, size)
        rows = pa.array(np.arange(batch.num_rows) + start + 2).cast(pa.string())
        elements = []
        for index, (title, column) in enumerate(zip(batch.schema.names, batch, strict=True)):
            style = f'" s="{text_style}"' if title in sheet.labels else '"'
            place = f'<c r="{xl_col_to_name(index)}'
            elements.append(_join(place, rows, style, _content(column.combine_chunks()), "</c>"))
        yield _join('<row r="', rows, '">', *(cell.fill_null("") for cell in elements), "</row>")


def _content(column: pa.Array) -> pa.Array:
    """What follows a cell's place and style; null for an empty cell. Text is never a formula."""
    if pa.types.is_boolean(column.type):
        return pc.if_else(column, ' t="b"><v>1</v>', ' t="b"><v>0</v>')
    if pa.types.is_floating(column.type):
        text = column.cast(pa.string())
        numbers, infinite = _join("><v>", text, "</v>"), pc.is_inf(column)
        return pc.if_else(infinite, _content(text), numbers) if infinite.true_count else numbers
    column = pc.if_else(pc.equal(column, ""), pa.scalar(None, pa.string()), column)
    column = pc.utf8_slice_codeunits(column, 0, CELL_CHARACTERS)
    if pc.match_substring_regex(column, _ESCAPED).true_count:
        column = pc.replace_substring_regex(column, "(_x[0-9a-fA-F]{4}_)", r"_x005F\1")
        for character, escape in _ESCAPES.items():
            column = pc.replace_substring(column, character, escape)
    # Only where it is needed, since R's openxlsx takes the attribute for part of the text.
    is_padded = pc.match_substring_regex(column, r"^\s|\s$|\n")
    opening = pc.if_else(is_padded, '<t xml:space="preserve">', "<t>")
    return _join(' t="inlineStr"><is>', opening, column, "</t></is>")


def _join(*pieces: str | pa.Array) -> pa.Array:
    return pc.binary_join_element_wise(*pieces, "")
