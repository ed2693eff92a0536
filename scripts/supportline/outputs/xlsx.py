"""Tables as the sheets of an Excel file.

XlsxWriter makes the file, with its styles, headings, widths and filters. It takes cells one at a
time, which is too slow, so the rows are formatted by column and put into its sheets afterwards.
"""

import datetime
import io
import re
import zipfile
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import xlsxwriter
from xlsxwriter.utility import xl_col_to_name, xl_range

from . import tsv

TEXT = "@"  # the number format that keeps Excel from making a date of an id that is edited
CELL_CHARACTERS = 32_767  # Excel's limit
BATCH_CELLS = 2**17
WIDEST_COLUMN = 60  # in letters
WIDEST_PHRASE = 32  # a longer heading is wrapped, if it has spaces
NUMBER_WIDTH = 9
_STRINGS_PART = "xl/sharedStrings.xml"
_UNWRITABLE = [chr(code) for code in (*range(9), *range(11, 32), 0xFFFE, 0xFFFF)]
_ESCAPES = {"&": "&amp;", "<": "&lt;", ">": "&gt;"} | {c: f"_x{ord(c):04X}_" for c in _UNWRITABLE}
_NEEDS_ESCAPE = f"[{''.join(_ESCAPES)}]|_x"


class Worksheet(NamedTuple):
    """`table` has columns of text, floats or booleans. `formats` are Excel's, by column name."""

    name: str
    table: pa.Table
    formats: Mapping[str, str]


def write_xlsx(path: Path, sheets: list[Worksheet], opening: int) -> None:
    """Write the sheets in order. The one at index `opening` is shown when the file is opened."""
    empty_file, styles = _without_rows(sheets, opening)
    sheet_parts = {f"xl/worksheets/sheet{n}.xml": sheet for n, sheet in enumerate(sheets, 1)}
    with (
        zipfile.ZipFile(empty_file) as source,
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as target,
    ):
        strings = _SharedStrings(source.read(_STRINGS_PART))
        for name in source.namelist():
            if name == _STRINGS_PART:
                continue  # it comes last, when the sheets have added their text
            with target.open(name, "w") as file:
                if name in sheet_parts:
                    rows = _rows(sheet_parts[name], styles, strings)
                    file.writelines(_with_rows(source.read(name), sheet_parts[name].table, rows))
                else:
                    file.write(source.read(name))
        with target.open(_STRINGS_PART, "w") as file:
            file.writelines(strings.xml())


class _SharedStrings:
    """The file's list of texts, to which cells refer by number.

    Text could stand in the cells themselves, but there R's openxlsx reads R&D as R&amp;D.
    """

    def __init__(self, headings_xml: bytes) -> None:
        self._start = headings_xml.rpartition(b"</sst>")[0]
        self._count = headings_xml.count(b"<si>")
        self._elements: list[pa.Array] = []

    def add(self, column: pa.Array) -> pa.Array:
        """Gives each cell's number in the list, or null for an empty cell."""
        coded = pc.if_else(pc.equal(column, ""), None, column).dictionary_encode()
        numbers = pc.add(coded.indices, self._count)
        self._count += len(coded.dictionary)
        texts = _escaped(coded.dictionary)
        self._elements.append(_join('<si><t xml:space="preserve">', texts, "</t></si>"))
        return numbers

    def xml(self) -> Iterator[pa.Buffer | bytes]:
        totals = rb' count="\d+" uniqueCount="\d+"'  # optional, and no longer true
        yield re.sub(totals, b"", self._start, count=1)
        yield from map(tsv.text_of, self._elements)
        yield b"</sst>"


def _without_rows(sheets: list[Worksheet], opening: int) -> tuple[io.BytesIO, dict[str, int]]:
    """The file with only its headings, and the number by which cells refer to each format."""
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        book.set_properties({"created": datetime.datetime(2000, 1, 1)})  # for the same bytes
        bold = book.add_format({"bold": True, "text_wrap": True, "valign": "top"})
        codes = dict.fromkeys(code for sheet in sheets for code in sheet.formats.values())
        formats = {code: book.add_format({"num_format": code}) for code in codes}
        for sheet in sheets:
            _lay_out(book.add_worksheet(sheet.name), sheet, bold, formats)
        book.worksheets()[opening].activate()
    return file, {code: style.xf_index for code, style in formats.items()}


def _lay_out(page: Any, sheet: Worksheet, bold: Any, formats: dict[str, Any]) -> None:
    table = sheet.table
    for index, title in enumerate(table.column_names):
        style = formats[sheet.formats[title]] if title in sheet.formats else None
        page.set_column(index, index, _width(title, table[index]), style)
        if title.startswith("<r>") and title.endswith("</r>"):
            # XlsxWriter would take that for its own rich-text markup, and not escape it.
            page.write_rich_string(0, index, title[0], title[1], title[2:], bold)
        else:
            page.write_string(0, index, title, bold)
    page.freeze_panes(1, 1)
    page.autofilter(0, 0, table.num_rows, table.num_columns - 1)


def _width(title: str, column: pa.ChunkedArray) -> int:
    """Room for the first cells, and for the heading beside its filter button."""
    content = NUMBER_WIDTH
    if pa.types.is_string(column.type):
        content = pc.max(pc.utf8_length(column[:1000])).as_py() or content
    heading = min(len(title), WIDEST_PHRASE) if " " in title else len(title)
    return min(max(heading + 2, content), WIDEST_COLUMN) + 2


def _with_rows(
    sheet_xml: bytes, table: pa.Table, rows: Iterator[pa.Array]
) -> Iterator[pa.Buffer | bytes]:
    before, end_tag, after = sheet_xml.partition(b"</sheetData>")
    extent = xl_range(0, 0, table.num_rows, table.num_columns - 1)
    yield re.sub(rb'(?<=<dimension ref=")[^"]*', extent.encode(), before)
    yield from map(tsv.text_of, rows)
    yield end_tag + after


def _rows(sheet: Worksheet, styles: dict[str, int], strings: _SharedStrings) -> Iterator[pa.Array]:
    """The XML of the rows below the headings, in batches."""
    size = max(BATCH_CELLS // sheet.table.num_columns, 1)
    for start in range(0, sheet.table.num_rows, size):
        batch = sheet.table.slice(start, size)
        row_numbers = pa.array(np.arange(batch.num_rows) + start + 2).cast(pa.string())
        columns = []
        for index, title in enumerate(batch.column_names):
            opening = f'<c r="{xl_col_to_name(index)}'
            style = f'" s="{styles[sheet.formats[title]]}"' if title in sheet.formats else '"'
            content = _content(batch[index].combine_chunks(), strings)
            columns.append(_join(opening, row_numbers, style, content, "</c>").fill_null(""))
        yield _join('<row r="', row_numbers, '">', *columns, "</row>")


def _content(column: pa.Array, strings: _SharedStrings) -> pa.Array:
    """What follows a cell's place and style; null for an empty cell. Text is never a formula."""
    if pa.types.is_boolean(column.type):
        return pc.if_else(column, ' t="b"><v>1</v>', ' t="b"><v>0</v>')
    if pa.types.is_string(column.type):
        return _join(' t="s"><v>', strings.add(column).cast(pa.string()), "</v>")
    digits = column.cast(pa.string())
    numbers = _join("><v>", digits, "</v>")
    is_infinite = pc.is_inf(column)
    if not is_infinite.true_count:
        return numbers
    # Excel has no infinite numbers, so these are written as text.
    return pc.if_else(is_infinite, _content(pc.if_else(is_infinite, digits, ""), strings), numbers)


def _escaped(texts: pa.Array) -> pa.Array:
    texts = pc.utf8_slice_codeunits(texts, 0, CELL_CHARACTERS)
    if pc.match_substring_regex(texts, _NEEDS_ESCAPE).true_count:
        # Text that happens to look like one of Excel's own escapes has its underscore escaped.
        texts = pc.replace_substring_regex(texts, "(_x[0-9a-fA-F]{4}_)", r"_x005F\1")
        for character, escape in _ESCAPES.items():
            texts = pc.replace_substring(texts, character, escape)
    return texts


def _join(*pieces: str | pa.Array) -> pa.Array:
    return pc.binary_join_element_wise(*pieces, "")
