"""Columns of numbers, labels and flags as text, so that every file is read alike."""

from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..notices import Finding
from .cells import Text
from .expansion import check_text_size, chunks_of, is_list, run_lengths
from .grid import Grid, check_width, make_grid
from .header import Hints

Named = list[tuple[str, pa.Array | pa.ChunkedArray | None]]  # None for what is no plain column
_FIRST_WITH_EXPONENT = 1e10  # Arrow writes this number as 1e+10
_LAST_EXACT_WHOLE = 2**53  # beyond it a double skips whole numbers, so it is no id


def typed_grid(columns: Named, hints: Hints, sheet: str | None = None) -> Grid:
    """A grid from columns of any type. Row names, if any, must come first, with an empty name."""
    check_width(len(columns))
    check_text_size(column for _, column in columns)
    names = []
    texts = []
    findings = []
    for name, column in columns:
        text = None if column is None else as_text(column)
        if text is None:
            reason = "its cells are not single values"
            findings.append(Finding("column left out", name, reason, notable=True))
        else:
            names.append(name)
            texts.append(text)
    # Unlike a line of text, these names cannot have slipped to another column.
    aligned = replace(hints, is_measurement=lambda _: False)
    return make_grid(names, texts, lambda row: f"row {row + 1:,}", findings, aligned, sheet)


def as_text(column: pa.Array | pa.ChunkedArray) -> Text | None:
    """The column as text, or None if its cells are too nested for that.

    Numbers get the shortest text that reads back exactly. A list is joined with semicolons.
    """
    try:
        pieces = [_spelled(chunk).fill_null("NA") for chunk in chunks_of(column)]
    except (pa.ArrowInvalid, pa.ArrowNotImplementedError):
        return None
    return pa.chunked_array(pieces, pa.string())


def _spelled(column: pa.Array) -> pa.Array:
    """One chunk's cells as text, however Arrow encodes them. Null stays null."""
    kind = column.type
    if pa.types.is_dictionary(kind):
        return _spelled(column.dictionary).take(column.indices)
    if pa.types.is_run_end_encoded(kind):
        runs = np.repeat(np.arange(len(column.values)), run_lengths(column))
        return _spelled(column.values).take(runs)
    if isinstance(kind, pa.BaseExtensionType):
        check_text_size([column.storage])
        return _spelled(column.storage)
    if is_list(kind):
        return _joined(column)
    if pa.types.is_floating(kind):
        return _spelled_floats(column)
    return column.cast(pa.string())


def _joined(lists: pa.Array) -> pa.Array:
    """Each list as one text: ["a", "b"] becomes "a;b"."""
    if is_list(lists.type.value_type):
        raise pa.ArrowNotImplementedError("a list of lists")
    lengths = pc.list_value_length(lists).fill_null(0).to_numpy()
    offsets = pa.array(np.concatenate([[0], np.cumsum(lengths)]), pa.int32())
    texts = pa.ListArray.from_arrays(offsets, _spelled(lists.flatten()), mask=lists.is_null())
    return pc.binary_join(texts, ";")


def _spelled_floats(column: pa.Array) -> pa.Array:
    """Floats as text. Long whole numbers keep their digits, because they may be ids."""
    values = column.to_numpy(zero_copy_only=False)
    text = column.cast(pa.string())
    sizes = np.abs(values, dtype=float)
    is_long = (sizes >= _FIRST_WITH_EXPONENT) & (sizes <= _LAST_EXACT_WHOLE)
    if is_long.any():
        is_long &= values == np.floor(values)
        digits = pa.array(values[is_long].astype(np.int64)).cast(pa.string())
        text = pc.replace_with_mask(text, pa.array(is_long), digits)
    is_missing = np.isnan(values)
    return pc.if_else(is_missing, "NA", text) if is_missing.any() else text
