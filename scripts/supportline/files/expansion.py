"""How large Arrow columns become as text, worked out without expanding them.

Dictionaries, runs and views store a value once, however many cells show it.
"""

from collections.abc import Iterable

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..stats import IntArray
from .source import check_size

CELL_BYTES = 8  # the least that a cell takes as text, however well the file packs it
TEXT_VIEWS = (pa.string_view(), pa.binary_view())
_TEXTS = (pa.string(), pa.large_string(), pa.binary(), pa.large_binary())
_LISTS = (pa.ListType, pa.LargeListType, pa.FixedSizeListType)
_LIST_VIEWS = (pa.ListViewType, pa.LargeListViewType)


def is_list(kind: pa.DataType) -> bool:
    return isinstance(kind, _LISTS + _LIST_VIEWS)


def chunks_of(column: pa.Array | pa.ChunkedArray) -> list[pa.Array]:
    return list(column.chunks) if isinstance(column, pa.ChunkedArray) else [column]


def check_text_size(columns: Iterable[pa.Array | pa.ChunkedArray | None]) -> None:
    """Refuse columns that together would pass the limit."""
    chunks = []
    for column in columns:
        if column is not None:
            chunks += chunks_of(column)
    check_size(CELL_BYTES * sum(map(len, chunks)))  # first, as text_size needs memory for each cell
    check_size(sum(map(text_size, chunks)))


def text_size(column: pa.Array) -> int:
    """About how many bytes the column takes as text."""
    kind = column.type
    if pa.types.is_run_end_encoded(kind):
        return int(run_lengths(column) @ _cell_sizes(column.values).astype(float))
    if pa.types.is_dictionary(kind) or is_list(kind) or kind in TEXT_VIEWS:
        return int(_cell_sizes(column).sum(dtype=float))
    return int(max(column.nbytes, CELL_BYTES * len(column)))


def run_lengths(column: pa.RunEndEncodedArray) -> IntArray:
    """How many of the column's cells show each of its values."""
    ends = column.run_ends.to_numpy().astype(np.intp) - column.offset
    return np.asarray(np.diff(ends.clip(0, len(column)), prepend=0))


def _cell_sizes(column: pa.Array) -> IntArray:
    """About how many bytes each cell takes as text."""
    check_size(CELL_BYTES * len(column))
    kind = column.type
    if pa.types.is_dictionary(kind) and len(column.dictionary):
        sizes = pa.array(_cell_sizes(column.dictionary)).take(column.indices)
        return np.asarray(sizes.fill_null(CELL_BYTES))
    if pa.types.is_run_end_encoded(kind):
        return np.repeat(_cell_sizes(column.values), run_lengths(column))
    if is_list(kind):
        return _list_sizes(column)
    if kind in _TEXTS:
        lengths = pc.binary_length(column).fill_null(0).to_numpy()
    elif kind in TEXT_VIEWS and len(column):
        # A view is four 32-bit numbers, of which the first is its length.
        views = np.frombuffer(column.buffers()[1], np.int32, 4 * (column.offset + len(column)))
        lengths = views[4 * column.offset :: 4]
    else:
        lengths = np.full(len(column), column.nbytes // max(len(column), 1))
    return np.asarray(np.maximum(lengths, CELL_BYTES), dtype=np.intp)


def _list_sizes(column: pa.Array) -> IntArray:
    lengths = pc.list_value_length(column).fill_null(0).to_numpy()
    if pa.types.is_fixed_size_list(column.type):
        starts = (column.offset + np.arange(len(column))) * column.type.list_size
    else:
        starts = column.offsets.to_numpy()[: len(column)]
    size_before = np.concatenate([[0], np.cumsum(_cell_sizes(column.values))])
    return np.asarray(size_before[starts + lengths] - size_before[starts] + CELL_BYTES)
