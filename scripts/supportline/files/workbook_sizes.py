"""The size of a workbook's sheets, totalled before they are read.

calamine allocates each sheet's whole rectangle and a copy of each cell's text, and aborts the
process if it cannot.
"""

import io
import re
import zipfile
from collections import Counter
from collections.abc import Iterator
from xml.etree.ElementTree import Element, iterparse

from ..errors import InputError
from . import limits
from .source import check_size

_BLOCK = 2**24
_SHEET = re.compile(r"xl/worksheets/[^/]+\.xml")
_CELL = re.compile(rb'<c r="([A-Z]{1,3})(\d+)"[^>/]*>')
_SHARED_TEXTS = "xl/sharedStrings.xml"
_SHARED_CELL = re.compile(rb' t="s"[^>]*>\s*<v>(\d+)<')
_SHORTEST_SHARED_CELL = len('<c t="s"><v>0</v></c>')
_OPEN_DOCUMENT = "content.xml"
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_REMEDY = "Delete stray cells, or save the table as CSV."


def check_workbook_size(data: bytes) -> None:
    """Refuse a workbook whose sheets are beyond the limits. Only zipped kinds can be checked."""
    if not data.startswith(b"PK"):
        return
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        check_size(sum(member.file_size for member in archive.infolist()))
        members = archive.namelist()
        sheets = list(filter(_SHEET.fullmatch, members))
        n_cells = sum(_rectangle(archive, sheet) for sheet in sheets)
        if _OPEN_DOCUMENT in members:
            n_cells += _open_document_cells(archive)
        if n_cells > limits.SHEET_CELLS:
            raise InputError(
                f"its sheets span {n_cells:,} cells, beyond the limit of {limits.SHEET_CELLS:,}. "
                + _REMEDY
            )
        if _SHARED_TEXTS in members:
            _check_shared_texts(archive, sheets)


def _blocks(archive: zipfile.ZipFile, member: str) -> Iterator[bytes]:
    with archive.open(member) as file:
        while block := file.read(_BLOCK):
            yield block


def _rectangle(archive: zipfile.ZipFile, sheet: str) -> int:
    """The number of cells from A1 to an Excel sheet's last row and column."""
    last_column = b""
    last_row = 0
    for block in _blocks(archive, sheet):
        if addresses := _CELL.findall(block):
            letters, rows = zip(*addresses, strict=True)
            last_column = max({last_column, *letters}, key=lambda name: (len(name), name))
            last_row = max(last_row, *map(int, set(rows)))
    n_cells = _column_number(last_column) * last_row
    if n_cells > limits.SHEET_CELLS:
        raise InputError(
            f"a sheet reaches to cell {last_column.decode()}{last_row}, beyond the limit of "
            f"{limits.SHEET_CELLS:,} cells. {_REMEDY}"
        )
    return n_cells


def _column_number(letters: bytes) -> int:
    """1 for A, 26 for Z, 27 for AA."""
    number = 0
    for letter in letters:
        number = 26 * number + (letter - ord("A") + 1)
    return number


def _check_shared_texts(archive: zipfile.ZipFile, sheets: list[str]) -> None:
    """Refuse texts that would fill too much. Excel stores each once, and cells give its number."""
    lengths = _shared_text_lengths(archive)
    sheet_bytes = sum(archive.getinfo(sheet).file_size for sheet in sheets)
    most_cells = sheet_bytes // _SHORTEST_SHARED_CELL
    if most_cells * max(lengths) <= limits.UNPACKED_BYTES:
        return
    uses = Counter[int]()
    for sheet in sheets:
        for block in _blocks(archive, sheet):
            uses.update(map(int, _SHARED_CELL.findall(block)))
    check_size(sum(length * uses[number] for number, length in enumerate(lengths)))


def _shared_text_lengths(archive: zipfile.ZipFile) -> list[int]:
    """The bytes of each shared text with its markup, in the order of their numbers."""
    lengths = [0]
    for block in _blocks(archive, _SHARED_TEXTS):
        continued, *further = map(len, block.split(b"</si>"))
        lengths[-1] += continued  # a text can span blocks
        lengths += further
    return lengths


def _open_document_cells(archive: zipfile.ZipFile) -> int:
    """Count the cells that an ODS file's sheets span, and refuse too much text in them.

    The file stores a run of equal rows or cells once, with the number of repeats.
    """
    n_cells = text_bytes = 0  # of the whole file
    row = height = width = 0  # of the current sheet; the last two reach to its last filled cell
    column = row_bytes = 0  # of the current row
    with archive.open(_OPEN_DOCUMENT) as content:
        for _, element in iterparse(content):
            tag = element.tag.removeprefix(_TABLE)
            if tag in ("table-cell", "covered-table-cell"):
                repeats = int(element.get(f"{_TABLE}number-columns-repeated", 1))
                column += repeats
                if _is_filled(element):
                    width = max(width, column)
                    cell_bytes = 1 + sum(len(text) for text in element.itertext())
                    row_bytes += repeats * cell_bytes
            elif tag == "table-row":
                repeats = int(element.get(f"{_TABLE}number-rows-repeated", 1))
                row += repeats
                if row_bytes:
                    height = row
                text_bytes += repeats * row_bytes
                column = row_bytes = 0
                element.clear()
            elif tag == "table":
                n_cells += height * width
                row = height = width = 0
    check_size(text_bytes)
    return n_cells


def _is_filled(cell: Element) -> bool:
    """Whether an ODS cell has text within it, or a value among its attributes."""
    return len(cell) > 0 or any(name.endswith("value") for name in cell.attrib)
