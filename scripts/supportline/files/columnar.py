"""Parquet and Feather files."""

import json
from typing import IO

import pyarrow as pa

from . import limits
from .columnar_sizes import check_feather_size, check_parquet_size
from .expansion import check_text_size
from .grid import Grid, check_width
from .header import Hints
from .source import Source, library_reading
from .typed import Named, typed_grid

_UNNAMED_INDEX = "__index_level_"  # how pandas begins the name of an index that has none


def read(source: Source, wanted: str | None, hints: Hints) -> Grid:
    return typed_grid(read_columns(source), hints)


def read_columns(source: Source) -> Named:
    """The columns with the types that the file gives them."""
    with source.seekable() as file, library_reading(f"{source.kind} file"):
        table = _parquet(file) if source.kind == "Parquet" else _feather(file)
        table.validate()
        columns = _index_first(table)
        check_text_size(column for _, column in columns)
        table.validate(full=True)
    return columns


def _parquet(file: IO[bytes]) -> pa.Table:
    from pyarrow.parquet import ParquetFile

    # No thread of Arrow's may hold a Python object, or it can abort the process at its exit.
    parquet = ParquetFile(file, pre_buffer=False)
    check_width(len(parquet.schema_arrow))
    check_parquet_size(file, parquet.metadata)
    batches = parquet.iter_batches(limits.BATCH_ROWS, use_threads=False)
    return pa.Table.from_batches(batches, parquet.schema_arrow)


def _feather(file: IO[bytes]) -> pa.Table:
    if file.read(4) == b"FEA1":  # the first version, which packs nothing
        from pyarrow.feather import read_table

        return read_table(file, use_threads=False)
    check_feather_size(file)
    reader = pa.ipc.open_file(file, options=pa.ipc.IpcReadOptions(use_threads=False))
    check_width(len(reader.schema))
    return reader.read_all()


def _index_first(table: pa.Table) -> Named:
    """The columns, with pandas' index moved to the front. pandas saves it last."""
    metadata = table.schema.metadata or {}
    notes = json.loads(metadata.get(b"pandas", "{}"))
    index_names = [name for name in notes.get("index_columns", ()) if isinstance(name, str)]
    table = table.flatten()
    index: Named = []
    others: Named = []
    for name, column in zip(table.column_names, table.columns, strict=True):
        label = "" if name.startswith(_UNNAMED_INDEX) else name
        if name in index_names:
            index.append((label, column))
        else:
            others.append((label, column))
    return index + others
