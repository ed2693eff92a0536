"""The samples behind a table: their matrix and their sheet, matched to the table's rows."""

import os
from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeAlias

from ..errors import InputError
from ..files.source import Source
from ..notices import Finding
from ..reading.table import Table
from ..samples.contents import Traits
from ..samples.matrix import Matrix, matrix_of_frame, matrix_rows, read_matrix
from ..samples.sample_sheet import read_sample_sheet
from ..settings.names import printable
from ..stats import IntArray
from ..stats.normalisation import LogMatrix, log_matrix
from .aliases import real_ids

if TYPE_CHECKING:
    import pandas as pd

FileOrFrame: TypeAlias = "str | os.PathLike[str] | pd.DataFrame"


@dataclass(frozen=True)
class MatchedSamples:
    """Everything about a table's samples but their values."""

    matrix_file: dict[str, str | None]  # its name and checksum, for run.json
    sheet_file: dict[str, str | None] | None
    findings: tuple[Finding, ...]  # how the matrix was read
    names: tuple[str, ...]
    traits: Traits  # the sheet's columns, and those that the matrix's own file has
    rows: IntArray  # for each row of the table, its row in the matrix, or -1


@dataclass(frozen=True)
class Counts:
    """A table's samples, with their normalised values."""

    samples: MatchedSamples
    matrix: LogMatrix

    @property
    def unit(self) -> str:
        return "log expression" if self.matrix.was_logged else "log2 normalised expression"


def read_counts(table: Table, counts: FileOrFrame, sheet: "FileOrFrame | None") -> Counts:
    """Read, match and normalise in one go. The workflow does these in separate steps."""
    if isinstance(counts, str | os.PathLike):
        matrix = read_matrix(os.fspath(counts))
    else:
        matrix = matrix_of_frame(counts)
    return Counts(match_samples(table, matrix, sheet), log_matrix(matrix.values))


def match_samples(table: Table, matrix: Matrix, sheet: "FileOrFrame | None") -> MatchedSamples:
    """Find the table's rows in the matrix, and the matrix's samples in the sheet.

    It refuses a matrix or a sheet that belongs to something else, and uses none of the values.
    """
    ids, symbols = real_ids(table), table.tests["symbol"]
    if ids.null_count == symbols.null_count == len(ids):
        raise InputError(
            f"{table.file}: it has no ids, so its rows cannot be found in {matrix.file}. Export it "
            "again with its row names as a column, or name the ids with columns.id (--id-column)."
        )
    rows = matrix_rows(matrix, ids, symbols)
    traits = {} if sheet is None else read_sample_sheet(sheet, matrix)
    traits |= {name: values for name, values in matrix.traits.items() if name not in traits}
    return MatchedSamples(
        matrix_file={"file": matrix.file, "sha256": matrix.sha256},
        sheet_file=None if sheet is None else _identity(sheet),
        findings=matrix.findings,
        names=matrix.names,
        traits=traits,
        rows=rows,
    )


def _identity(sheet: FileOrFrame) -> dict[str, str | None]:
    """The sheet's file name and checksum, for run.json."""
    if not isinstance(sheet, str | os.PathLike):
        return {"file": "DataFrame", "sha256": None}
    path = os.fspath(sheet)
    checksum = Source(path).sha256() if os.path.isfile(path) else None  # a pipe is empty by now
    return {"file": printable(os.path.basename(path)), "sha256": checksum}
