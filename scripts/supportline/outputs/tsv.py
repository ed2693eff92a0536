"""Tab-separated text that R's read.delim and pandas.read_csv read as it is."""

import csv
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv as arrow_csv

from ..files import cells, limits
from .small_tables import NA, SPECIAL


def quoted(column: pa.Array) -> pa.Array:
    """Cells in quotes where they need them."""
    escaped = pc.replace_substring(column, '"', '""')
    wrapped = pc.binary_join_element_wise('"', escaped, '"', "")  # the last is the separator
    return pc.if_else(pc.match_substring_regex(column, f"[{SPECIAL}]"), wrapped, column)


def needs_quotes(column: cells.Text) -> bool:
    return cells.holds(column, SPECIAL.encode())


def join(columns: Sequence[pa.Array]) -> pa.Array:
    """Tab-separated rows. The last column must bring the line's end."""
    return pc.binary_join_element_wise(*columns, "\t", null_handling="replace", null_replacement=NA)


def text_of(lines: pa.Array) -> pa.Buffer | bytes:
    """All of an array's strings, one after the other, without a copy."""
    if not len(lines):
        return b""
    _, offsets, data = lines.buffers()
    offset_type = np.int64 if pa.types.is_large_string(lines.type) else np.int32
    bounds = np.frombuffer(offsets, offset_type)
    start = int(bounds[lines.offset])
    end = int(bounds[lines.offset + len(lines)])
    return data[start:end]


def read_text(path: Path) -> pa.Table:
    """One of our own large tables, with every cell as text."""
    with path.open(encoding="utf-8", newline="") as file:
        names = next(csv.reader(file, delimiter="\t"))
    return arrow_csv.read_csv(
        path,
        arrow_csv.ReadOptions(block_size=8 * limits.LINE_BYTES),
        arrow_csv.ParseOptions(delimiter="\t", newlines_in_values=True),
        arrow_csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
    )
