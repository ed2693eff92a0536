"""A matrix of genes by samples, read from a file of any format or from a DataFrame."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
import numpy.typing as npt
import pyarrow as pa
import pyarrow.compute as pc

from ..annotation.identifiers import only_names
from ..annotation.matching import positions_in
from ..errors import InputError, about, listed, shown
from ..files import cells
from ..files.cells import Text
from ..files.source import Source
from ..files.threads import meanwhile
from ..notices import Finding
from ..settings.names import printable
from ..stats import BoolArray, IntArray
from . import mix_ups
from .column_roles import assign_roles
from .contents import Contents, Traits
from .matrix_files import open_contents
from .measurements import read_values, settle_scale
from .sample_names import shortened

if TYPE_CHECKING:
    import pandas as pd

# The rows in which HTSeq, STAR and spreadsheets sum up, and which are no genes.
_SUMMARY_ROW = (
    r"^(__\w+|N_(unmapped|multimapping|noFeature|ambiguous)|no_feature|ambiguous|too_low_aQual"
    r"|not_aligned|alignment_not_unique|(?i:(grand )?total|sum))$"
)


@dataclass(frozen=True)
class Matrix:
    """`values` has a row for each of `ids` and a column for each of `names`; NaN is missing.

    Values that are not logged are never negative. `traits` is what the file itself says of each
    sample, in the order of `names`.
    """

    file: str
    sha256: str | None
    ids: Text
    symbols: Text | None
    names: tuple[str, ...]
    values: npt.NDArray[np.float32]
    is_logged: bool
    traits: Traits
    findings: tuple[Finding, ...]


def read_matrix(path: str) -> Matrix:
    with about(printable(path)), meanwhile((source := Source(path)).sha256) as checksum:
        matrix = _longest_matrix(open_contents(source))
        pa.default_memory_pool().release_unused()  # the cells as text outweigh the values
        return replace(matrix, file=printable(source.path.name), sha256=checksum())


def matrix_of_frame(frame: "pd.DataFrame") -> Matrix:
    from ..files.dataframe import series_columns

    with about("counts"):
        return _matrix(Contents(series_columns(frame)))


def matrix_rows(matrix: Matrix, ids: Text, symbols: Text | None) -> IntArray:
    """Each table row's row in the matrix, or -1, by the pair of keys that matches most rows."""
    table_keys = [_keys(column) for column in (ids, symbols) if column is not None]
    matrix_keys = [_keys(column) for column in (matrix.ids, matrix.symbols) if column is not None]
    best = np.full(len(ids), -1, dtype=np.intp)
    for wanted in table_keys:
        for known in matrix_keys:
            positions = positions_in(wanted, known).fill_null(-1).to_numpy()
            rows = np.where(cells.mask(pc.is_valid(wanted)), positions, -1).astype(np.intp)
            if (rows >= 0).all():
                return rows
            if (rows >= 0).sum() > (best >= 0).sum():
                best = rows
    if (best < 0).all():
        raise InputError(f"{matrix.file}: {_why_no_match(matrix, table_keys)}")
    return best


def _keys(column: Text) -> Text:
    return only_names(cells.trimmed(column))


def _why_no_match(matrix: Matrix, table_keys: list[Text]) -> str:
    names = pa.array(matrix.names)
    if any(cells.mask(pc.is_in(keys, names)).sum() > len(names) / 2 for keys in table_keys):
        return mix_ups.TRANSPOSED
    example = next(iter(table_keys[0].drop_null()[:1].to_pylist()), "")
    return (
        f"it shares no ids with the table: it has {shown(matrix.ids[0].as_py())} where the table "
        f"has {shown(example)}. Give the matrix that the table was made from, with the same ids."
    )


def _longest_matrix(sheets: list[Contents]) -> Matrix:
    """Of a workbook's sheets, the longest that holds a matrix; else the fault of the longest."""
    if len(sheets) == 1:
        return _matrix(sheets[0])
    faults = []
    for contents in sorted(sheets, key=lambda sheet: -sheet.n_rows):
        try:
            with about(f"sheet {shown(contents.sheet)}"):
                matrix = _matrix(contents)
        except InputError as fault:
            faults.append(fault)
            continue
        choice = Finding("sheet", str(contents.sheet), "its matrix is the longest", notable=True)
        return replace(matrix, findings=(choice, *matrix.findings))
    raise faults[0]


def _matrix(contents: Contents) -> Matrix:
    mix_ups.check_header(contents)
    roles = assign_roles(contents.columns)
    mix_ups.check_samples(list(roles.samples), contents.repeated_names)
    values = read_values(roles.samples, contents.place)
    ids, symbols = roles.ids, roles.symbols
    is_summary = cells.mask(pc.match_substring_regex(ids, _SUMMARY_ROW))
    findings = [*contents.findings, *roles.findings, *_summary_findings(ids, is_summary)]
    if is_summary.any():
        is_gene = pa.array(~is_summary)
        ids, values = ids.filter(is_gene), values[~is_summary]
        symbols = None if symbols is None else symbols.filter(is_gene)
    mix_ups.check_values(list(roles.samples), values)
    is_logged, scale_findings = settle_scale(values, contents.is_logged)
    names, name_findings = shortened(list(roles.samples))
    traits = contents.traits_of(list(roles.samples))
    findings += scale_findings + name_findings
    return Matrix("DataFrame", None, ids, symbols, names, values, is_logged, traits, (*findings,))


def _summary_findings(ids: Text, is_summary: BoolArray) -> list[Finding]:
    if not is_summary.any():
        return []
    names = ids.filter(pa.array(is_summary)).to_pylist()
    return [Finding("rows left out", listed(names), "they sum up, and are no genes")]
