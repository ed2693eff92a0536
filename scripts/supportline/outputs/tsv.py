"""Tab-separated text that R's read.delim and pandas.read_csv read as it is."""

import csv
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv as arrow_csv

from ..files import cells, limits

NA = "NA"
SPECIAL = '\t\r\n"'


def quoted(column: pa.Array) -> pa.Array:
    """Cells in quotes where they need them."""
    wrapped = pc.binary_join_element_wise('"', pc.replace_substring(column, '"', '""'), '"', "")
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
    ends = np.frombuffer(offsets, np.int64 if pa.types.is_large_string(lines.type) else np.int32)
    return data[int(ends[lines.offset]) : int(ends[lines.offset + len(lines)])]


def line(values: Iterable[object]) -> bytes:
    return ("\t".join(map(_cell, values)) + "\n").encode()


def _cell(value: object) -> str:
    text = NA if value is None or value != value else str(value)
    return '"' + text.replace('"', '""') + '"' if set(text) & set(SPECIAL) else text


def write_records(path: Path, records: Sequence[Mapping[str, object]]) -> None:
    """A small table, such as a summary."""
    path.write_bytes(line(records[0]) + b"".join(line(record.values()) for record in records))


def read_records(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file, delimiter="\t"))


def read_text(path: Path, only: Sequence[str] = ()) -> pa.Table:
    """One of our own large tables, with every cell as text."""
    with path.open(encoding="utf-8", newline="") as file:
        names = next(csv.reader(file, delimiter="\t"))
    return arrow_csv.read_csv(
        path,
        arrow_csv.ReadOptions(block_size=8 * limits.LINE_BYTES),
        arrow_csv.ParseOptions(delimiter="\t", newlines_in_values=True),
        arrow_csv.ConvertOptions(
            column_types=dict.fromkeys(names, pa.string()), include_columns=only
        ),
    )
