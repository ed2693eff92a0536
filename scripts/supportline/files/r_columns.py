"""R's vectors and data frames as Arrow columns. Factors and runs are not expanded here."""

from collections.abc import Callable

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from .expansion import check_text_size, is_list
from .r_values import Value
from .typed import Named, as_text


def is_frame(value: Value) -> bool:
    """Whether it is a data frame, or Bioconductor's DataFrame."""
    return "data.frame" in value.classes or {"listData", "nrows"} <= value.attributes.keys()


def frame_columns(frame: Value) -> Named:
    """A data frame's columns. Row names come first, unnamed, unless the rows are only numbered."""
    stored = _nested_columns(frame, prefix="")
    row_names = _row_names(frame)
    # The shortest column counts, because a matrix in a column is longer than the table.
    lengths = [len(column) for _, column in stored if column is not None]
    n_rows = min(lengths, default=None)
    columns: Named = []
    if row_names is not None and n_rows in (None, len(row_names)):
        columns.append(("", row_names))
    for name, column in stored:
        is_plain = column is not None and len(column) == n_rows
        columns.append((name, column if is_plain else None))
    return columns


def _row_names(frame: Value) -> pa.Array | None:
    """The row names, or None if the rows are only numbered. R saves that as NA and their count."""
    stored = frame.attributes.get("row.names") or frame.attributes.get("rownames")
    row_names = column_of(stored)
    if row_names is None or row_names.null_count:
        return None
    return row_names


def _nested_columns(frame: Value, prefix: str) -> Named:
    """The columns, where a frame "a" within the frame gives the columns "a.x", "a.y" and so on."""
    columns: Named = []
    for name, value in frame.items():
        if is_frame(value):
            columns += _nested_columns(value, f"{prefix}{name}.")
        else:
            columns.append((prefix + name, column_of(value)))
    return columns


def column_of(value: Value | None) -> pa.Array | None:
    """The value as a column; None unless it has one cell, or one list of cells, to a row."""
    if value is None:
        return None
    for slots in _BY_SLOTS:
        if set(slots) <= value.attributes.keys():
            return _bioconductor_column(value, slots)
    texts = value.texts()
    if texts is not None:
        return pa.array(texts, pa.string())
    numbers = value.numbers()
    if numbers is not None:
        return _numbers(value, numbers)
    is_r_list = value.type.name == "VEC" or "listData" in value.attributes
    if is_r_list:
        return _list_column(value)
    if "end" in value.attributes:  # where each row of a compressed list ends
        return column_of(value.attributes["end"])
    return None


def _bioconductor_column(value: Value, slots: tuple[str, ...]) -> pa.Array | None:
    """Put a vector together from its slots, in the way that _BY_SLOTS gives for them."""
    parts = [column_of(value.attributes[slot]) for slot in slots]
    if any(part is None for part in parts):
        return None
    return _BY_SLOTS[slots](*parts)


def _numbers(value: Value, numbers: np.ndarray) -> pa.Array | None:
    """A vector that R stores as numbers: a factor, dates, or plain numbers."""
    column = pa.array(np.ma.getdata(numbers), mask=np.ma.getmaskarray(numbers))
    if "levels" in value.attributes:
        return _factor(pa.array(value.strings("levels"), pa.string()), column)
    if "Date" in value.classes:
        days = pc.if_else(pc.is_finite(column), column, None)
        return days.cast(pa.int32(), safe=False).cast(pa.date32())
    return column


def _list_column(value: Value) -> pa.Array | None:
    """A column with a list of texts in each row, or None if those lists hold further lists."""
    rows = [column_of(element) for _, element in value.items()]
    for row in rows:
        if row is not None and is_list(row.type):
            return None
    check_text_size(rows)
    return pa.array([_list_cell(row) for row in rows], pa.list_(pa.string()))


def _list_cell(row: pa.Array | None) -> list[str] | None:
    if row is None:
        return None
    text = as_text(row)
    return None if text is None else list(text.to_pylist())


def _factor(levels: pa.Array, codes: pa.Array) -> pa.Array:
    return pa.DictionaryArray.from_arrays(pc.subtract(codes, 1), levels)


def _runs(values: pa.Array, lengths: pa.Array) -> pa.Array:
    ends = np.cumsum(lengths.to_numpy(), dtype=np.int64)
    return pa.RunEndEncodedArray.from_arrays(ends, values)


def _compressed_list(values: pa.Array, ends: pa.Array) -> pa.Array:
    offsets = pa.array(np.concatenate([[0], ends.to_numpy()]), pa.int32())
    return pa.ListArray.from_arrays(offsets, values)


def _ranges(starts: pa.Array, widths: pa.Array) -> pa.Array:
    """Ranges as text, such as "100-250"."""
    ends = pc.add(starts, pc.subtract(widths, 1))
    return pc.binary_join_element_wise(starts.cast(pa.string()), ends.cast(pa.string()), "-")


def _genomic_ranges(chromosomes: pa.Array, ranges: pa.Array) -> pa.Array:
    """Ranges on chromosomes as text, such as "chr1:100-250"."""
    check_text_size([chromosomes])
    return pc.binary_join_element_wise(as_text(chromosomes), ranges, ":").combine_chunks()


# Bioconductor's vectors have many subclasses, so they are known by their slots.
_BY_SLOTS: dict[tuple[str, ...], Callable[..., pa.Array]] = {
    ("values", "lengths"): _runs,  # Rle
    ("levels", "index"): _factor,  # Factor
    ("unlistData", "partitioning"): _compressed_list,  # CharacterList and its kin
    ("start", "width"): _ranges,  # IRanges
    ("seqnames", "ranges"): _genomic_ranges,  # GRanges
}
