"""A sample sheet, with its rows matched to a matrix's samples by name."""

import os
import re
from collections import defaultdict
from dataclasses import dataclass
from typing import TYPE_CHECKING

from ..errors import InputError, about, listed, shown
from ..files.containers import open_parts
from ..files.grid import ROW_NAMES, Grid
from ..files.source import Source
from ..settings.names import printable
from .contents import Traits, trait_value
from .headings import SHEET_HINTS
from .matrix import Matrix
from .mix_ups import MAX_SAMPLES
from .sample_names import match_names, match_parts

if TYPE_CHECKING:
    import pandas as pd

_MAX_ROWS = 20 * MAX_SAMPLES  # a sample can have a row for each of its runs
_NAMES_SAMPLES = re.compile(r"(?i)sample|name|^id$")

Sheet = dict[str, list[str | None]]  # each column's cells, with None for missing ones


@dataclass(frozen=True)
class _Column:
    """A column that may hold the samples' names, and the sheet that it is in."""

    sheet: Sheet
    heading: str

    @property
    def filled_cells(self) -> list[str]:
        return [cell for cell in self.sheet[self.heading] if cell]


def read_sample_sheet(sheet: "str | os.PathLike[str] | pd.DataFrame", matrix: Matrix) -> Traits:
    """Each column's text for each of the matrix's samples; None where the sheet has none.

    The column of names is left out. Where the rows of one sample differ in a column, as its lanes
    do, their values are joined.
    """
    if isinstance(sheet, str | os.PathLike):
        with about(printable(os.fspath(sheet))):
            return _aligned(_grids(Source(os.fspath(sheet))), matrix)
    from ..files.dataframe import frame_grid

    with about("samples"):
        return _aligned([frame_grid(sheet, SHEET_HINTS)], matrix)


def _grids(source: Source) -> list[Grid]:
    """The file's tables that are short enough to be a sample sheet."""
    parts = open_parts(source, SHEET_HINTS)
    grids = [part for part in parts if isinstance(part, Grid) and part.n_rows <= _MAX_ROWS]
    if not grids:
        raise InputError("it is no sample sheet. Give a header, and a row for each sample.")
    return grids


def _aligned(grids: list[Grid], matrix: Matrix) -> Traits:
    """The traits in the grid that names the matrix's samples, in the order of those samples."""
    name_column, matched = _find_names([_sheet(grid) for grid in grids], matrix)
    heading = name_column.heading
    if heading in matrix.names and heading not in matched:
        raise InputError(
            f"its first line is that of the sample {shown(heading)}. Add a header, such as "
            "sample and group."
        )
    rows_by_name = defaultdict[str | None, list[int]](list)
    for row, name in enumerate(name_column.sheet[heading]):
        rows_by_name[name].append(row)
    rows_by_sample = {sample: rows_by_name[name] for sample, name in matched.items()}
    rows_in_order = [rows_by_sample.get(sample, []) for sample in matrix.names]

    traits = {}
    for trait, cells in name_column.sheet.items():
        if trait != heading:
            traits[trait] = tuple(_joined(cells, rows) for rows in rows_in_order)
    return traits


def _sheet(grid: Grid) -> Sheet:
    sheet = {}
    for heading, column in grid.columns.items():
        sheet[heading] = [trait_value(cell) for cell in column.to_pylist()]
    return sheet


def _find_names(sheets: list[Sheet], matrix: Matrix) -> tuple[_Column, dict[str, str]]:
    """The column that names most of the matrix's samples, and the name that it gives to each.

    Parts of names are tried only if no column matches two samples by their whole names.
    """
    columns = _columns_by_promise(sheets)
    for match in (match_names, match_parts):
        matches = [match(matrix.names, column.filled_cells) for column in columns]
        best = max(range(len(columns)), key=lambda index: len(matches[index]))
        if len(matches[best]) > 1:
            return columns[best], matches[best]
    likeliest = columns[0]
    raise InputError(
        f"none of its columns names the samples of {matrix.file} ({listed(matrix.names, 3)}); "
        f"{shown(likeliest.heading)} has {listed(likeliest.filled_cells, 3)}. Give a row for each "
        "sample, with its name as in the matrix."
    )


def _columns_by_promise(sheets: list[Sheet]) -> list[_Column]:
    """All columns, with headings such as "sample" first and row names last.

    The order settles ties: where numbers name the samples, row numbers can match just as well.
    """

    def rank(column: _Column) -> tuple[bool, bool]:
        return column.heading == ROW_NAMES, not _NAMES_SAMPLES.search(column.heading)

    columns = []
    for sheet in sheets:
        columns += [_Column(sheet, heading) for heading in sheet]
    return sorted(columns, key=rank)


def _joined(cells: list[str | None], rows: list[int]) -> str | None:
    """The different values in these rows, as in "L001;L002", or None if there is none."""
    values = {cells[row] for row in rows}
    present = sorted(value for value in values if value)
    return ";".join(present) if present else None
