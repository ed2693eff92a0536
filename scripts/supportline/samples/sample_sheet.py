"""A sample sheet, with its rows matched to a matrix's samples by name."""

import os
import re
from collections import defaultdict
from typing import TYPE_CHECKING

from ..errors import InputError, about, listed, shown
from ..files.containers import open_tables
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

Cells = dict[str, list[str | None]]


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
    tables = open_tables(source, None, SHEET_HINTS)
    parts = [tables] if isinstance(tables, Grid) else list(tables.values())
    grids = [part for part in parts if isinstance(part, Grid) and part.n_rows <= _MAX_ROWS]
    if not grids:
        raise InputError("it is no sample sheet. Give a header, and a row for each sample.")
    return grids


def _aligned(grids: list[Grid], matrix: Matrix) -> Traits:
    sheets = [
        {name: list(map(trait_value, cells.to_pylist())) for name, cells in grid.columns.items()}
        for grid in grids
    ]
    sheet, name_column, matched = _find_names(sheets, matrix)
    if name_column in set(matrix.names) - set(matched):
        raise InputError(
            f"its first line is that of the sample {shown(name_column)}. Add a header, such as "
            "sample and group."
        )
    rows_by_name = defaultdict[str | None, list[int]](list)
    for row, name in enumerate(sheet[name_column]):
        rows_by_name[name].append(row)
    rows = [rows_by_name[matched[name]] if name in matched else [] for name in matrix.names]
    return {
        column: tuple(_joined([cells[row] for row in sample_rows]) for sample_rows in rows)
        for column, cells in sheet.items()
        if column != name_column
    }


def _find_names(sheets: list[Cells], matrix: Matrix) -> tuple[Cells, str, dict[str, str]]:
    """The column that names most samples, and its name for each. Whole names go before parts."""
    columns = [(sheet, column) for sheet in sheets for column in sheet]
    # Where numbers name the samples, row numbers can match just as well.
    columns.sort(key=lambda pair: (pair[1] == ROW_NAMES, not _NAMES_SAMPLES.search(pair[1])))
    for match in (match_names, match_parts):
        trials = [
            (sheet, column, match(matrix.names, list(filter(None, sheet[column]))))
            for sheet, column in columns
        ]
        best = max(trials, key=lambda trial: len(trial[2]))
        if len(best[2]) > 1:
            return best
    sheet, column = columns[0]
    raise InputError(
        f"none of its columns names the samples of {matrix.file} ({listed(matrix.names, 3)}); "
        f"{shown(column)} has {listed(list(filter(None, sheet[column])), 3)}. Give a row for each "
        "sample, with its name as in the matrix."
    )


def _joined(values: list[str | None]) -> str | None:
    return ";".join(sorted(set(filter(None, values)))) or None
