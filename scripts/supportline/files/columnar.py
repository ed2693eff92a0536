"""Parquet and Feather files."""

import json
from collections.abc import Iterator
from typing import IO

import pyarrow as pa

from . import limits
from .grid import Grid, check_width
from .header import Hints
from .source import Source, check_size, library_reading
from .typed import Named, typed_grid

CELL_BYTES = 8  # the least that a cell takes as text, however well the file packs it


def read(source: Source, wanted: str | None, hints: Hints) -> Grid:
    with source.seekable() as file, library_reading(f"{source.kind} file"):
        schema, batches = (_parquet if source.kind == "Parquet" else _feather)(file)
        check_width(len(schema))
        kept, size = [], 0
        for batch in batches:
            batch.validate(full=True)
            kept.append(batch)
            size += sum(map(_unpacked_size, batch.columns))
            check_size(size)
        columns = _index_first(pa.Table.from_batches(kept, schema))
    return typed_grid(columns, hints)


def _parquet(file: IO[bytes]) -> tuple[pa.Schema, Iterator[pa.RecordBatch]]:
    from pyarrow.parquet import ParquetFile

    # No thread of Arrow's may hold a Python object, or it can abort the process at its exit.
    parquet = ParquetFile(file, pre_buffer=False)
    facts = parquet.metadata
    check_size(CELL_BYTES * facts.num_rows * facts.num_columns)
    check_size(sum(facts.row_group(n).total_byte_size for n in range(facts.num_row_groups)))
    return parquet.schema_arrow, parquet.iter_batches(limits.BATCH_ROWS, use_threads=False)


def _feather(file: IO[bytes]) -> tuple[pa.Schema, Iterator[pa.RecordBatch]]:
    if file.read(4) == b"FEA1":
        from pyarrow.feather import read_table

        table = read_table(file, use_threads=False)
        return table.schema, iter(table.to_batches())
    reader = pa.ipc.open_file(file, options=pa.ipc.IpcReadOptions(use_threads=False))
    return reader.schema, map(reader.get_batch, range(reader.num_record_batches))


def _unpacked_size(column: pa.Array) -> int:
    size = max(column.nbytes, CELL_BYTES * len(column))
    if pa.types.is_dictionary(column.type):
        size += len(column) * column.dictionary.nbytes // max(len(column.dictionary), 1)
    return int(size)


def _index_first(table: pa.Table) -> Named:
    """pandas saves its index last, and lists it in the schema's notes."""
    notes = json.loads((table.schema.metadata or {}).get(b"pandas", "{}"))
    index = [name for name in notes.get("index_columns", ()) if isinstance(name, str)]
    table = table.flatten()
    pairs = sorted(
        zip(table.column_names, table.columns, strict=True), key=lambda p: p[0] not in index
    )
    return [("" if name.startswith("__index_level_") else name, cells) for name, cells in pairs]
