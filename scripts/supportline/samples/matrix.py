"""A matrix of genes by samples, read from a file of any format or from a DataFrame."""

from dataclasses import dataclass, replace
from itertools import product
from typing import TYPE_CHECKING

import numpy as np
import numpy.typing as npt
import pyarrow as pa
import pyarrow.compute as pc

from ..annotation.identifiers import first_name, only_names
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
    """Read a matrix from a text table, a workbook, or an RDS, Parquet or Feather file."""
    with about(printable(path)):
        source = Source(path)
        with meanwhile(source.sha256) as checksum:
            matrix = _longest_matrix(open_contents(source))
            pa.default_memory_pool().release_unused()  # the cells as text outweigh the values
            return replace(matrix, file=printable(source.path.name), sha256=checksum())


def matrix_of_frame(frame: "pd.DataFrame") -> Matrix:
    from ..files.dataframe import series_columns

    with about("counts"):
        return _matrix(Contents(series_columns(frame)))


def matrix_rows(matrix: Matrix, ids: Text, symbols: Text | None) -> IntArray:
    """For each row of a table of results, the row of its gene in the matrix, or -1.

    The table's ids and symbols are each tried against the matrix's ids and symbols. The pairing
    that finds most rows is used.
    """
    table_keys = _keys(ids, symbols)
    matrix_keys = _keys(matrix.ids, matrix.symbols)
    best_rows = None
    most_found = 0
    for wanted, known in product(table_keys, matrix_keys):
        rows = _rows_of(wanted, known)
        n_found = int(np.count_nonzero(rows >= 0))
        if n_found == len(rows):
            return rows
        if n_found > most_found:
            best_rows = rows
            most_found = n_found
    if best_rows is None:
        raise InputError(f"{matrix.file}: {_why_no_match(matrix, table_keys)}")
    return best_rows


def _keys(ids: Text, symbols: Text | None) -> list[Text]:
    """The columns by which genes can be matched, with null where a gene has no name."""
    columns = [ids] if symbols is None else [ids, symbols]
    return [only_names(cells.trimmed(column)) for column in columns]


def _rows_of(wanted: Text, known: Text) -> IntArray:
    """Each wanted name's position among the known ones, or -1."""
    positions = positions_in(wanted, known).fill_null(-1).to_numpy()
    has_name = cells.mask(pc.is_valid(wanted))
    return np.where(has_name, positions, -1).astype(np.intp)


def _why_no_match(matrix: Matrix, table_keys: list[Text]) -> str:
    """The message for a matrix that has none of the table's genes."""
    sample_names = pa.array(matrix.names)
    for keys in table_keys:
        n_genes_as_samples = cells.mask(pc.is_in(keys, sample_names)).sum()
        if n_genes_as_samples > len(sample_names) / 2:
            return mix_ups.TRANSPOSED
    example = first_name(table_keys[0])
    return (
        f"it shares no ids with the table: it has {shown(matrix.ids[0].as_py())} where the table "
        f"has {shown(example)}. Give the matrix that the table was made from, with the same ids."
    )


def _longest_matrix(sheets: list[Contents]) -> Matrix:
    """The matrix of the longest sheet that holds one. If none does, raise the longest's error."""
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
    """Check the columns and turn them into a matrix. `read_matrix` adds the file's name."""
    mix_ups.check_header(contents)
    roles = assign_roles(contents.columns)
    samples = list(roles.samples)
    mix_ups.check_samples(samples, contents.repeated_names)
    values = read_values(roles.samples, contents.place)

    ids = roles.ids
    symbols = roles.symbols
    is_summary = cells.mask(pc.match_substring_regex(ids, _SUMMARY_ROW))
    summary_findings = _summary_findings(ids, is_summary)
    if is_summary.any():
        is_gene = ~is_summary
        values = values[is_gene]
        ids = ids.filter(pa.array(is_gene))
        if symbols is not None:
            symbols = symbols.filter(pa.array(is_gene))

    mix_ups.check_values(samples, values)
    is_logged, scale_findings = settle_scale(values, contents.is_logged)
    names, name_findings = shortened(samples)
    findings = [*contents.findings, *roles.findings]
    findings += summary_findings + scale_findings + name_findings
    return Matrix(
        file="DataFrame",
        sha256=None,
        ids=ids,
        symbols=symbols,
        names=names,
        values=values,
        is_logged=is_logged,
        traits=contents.traits_of(samples),
        findings=tuple(findings),
    )


def _summary_findings(ids: Text, is_summary: BoolArray) -> list[Finding]:
    if not is_summary.any():
        return []
    names = ids.filter(pa.array(is_summary)).to_pylist()
    return [Finding("rows left out", listed(names), "they sum up, and are no genes")]
