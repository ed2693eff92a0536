"""Opening a matrix's file. Formats that store numbers keep them, and others give text."""

import re
from dataclasses import replace

from ..errors import InputError
from ..files import limits
from ..files.containers import open_parts
from ..files.delimited import read_delimited
from ..files.grid import Grid, TooWide
from ..files.source import TEXT, Source
from . import mix_ups
from .contents import Contents
from .headings import MATRIX_HINTS
from .series_matrix import split_series


def open_contents(source: Source) -> list[Contents]:
    """The file's one table, or each filled sheet of a workbook."""
    if source.kind == "h5ad":
        raise InputError(
            "this is an HDF5 file, as for single cells. Sum the cells' counts by sample, and save "
            "them as a table with a row for each gene and a column for each sample."
        )
    try:
        if source.kind == TEXT:
            return [_text(source)]
        if source.kind == "workbook":
            return _sheets(source)
        if source.kind == "RDS":
            from .r_matrices import read_r_matrix

            return [read_r_matrix(source)]
        from ..files.columnar import read_columns

        return [Contents(read_columns(source))]
    except TooWide:
        raise InputError(mix_ups.TOO_MANY) from None


def _text(source: Source) -> Contents:
    first_block = next(source.blocks(), b"")
    _check_start(first_block)
    table, traits = split_series(source.read())
    grid = read_delimited(table, MATRIX_HINTS)
    return replace(Contents.of_grid(grid), traits=traits)


def _check_start(start: bytes) -> None:
    """Refuse a sparse or too wide matrix by its first line, since such files are huge to read."""
    if start.startswith(b"%%MatrixMarket"):
        raise InputError(f"this is a sparse matrix, so {mix_ups.SINGLE_CELLS}")
    first_line = re.split(rb"[\r\n]", start, maxsplit=1)[0].decode(errors="replace")
    names = re.split(r"[\t,;]", first_line)
    is_remark = first_line.startswith(("#", "!"))
    if len(names) > limits.COLUMNS and not is_remark:
        raise mix_ups.too_many(names)


def _sheets(source: Source) -> list[Contents]:
    """The sheets that hold a table. If none does, the first one's reason is the error."""
    parts = open_parts(source, MATRIX_HINTS)
    if not parts:
        raise InputError("the workbook has no sheet.")
    sheets = [Contents.of_grid(part) for part in parts if isinstance(part, Grid)]
    if not sheets:
        raise InputError(str(parts[0]))
    return sheets
