"""Columns of numbers, labels and flags as text, so that every file is read alike."""

from dataclasses import replace

import pyarrow as pa
import pyarrow.compute as pc

from ..notices import Finding
from .cells import Text
from .grid import Grid, check_width, make_grid
from .header import Hints

Named = list[tuple[str, pa.Array | pa.ChunkedArray | None]]  # None for what is no plain column


def typed_grid(columns: Named, hints: Hints, sheet: str | None = None) -> Grid:
    """Row names come first, with an empty name."""
    check_width(len(columns))
    texts = [(name, None if column is None else _text(column)) for name, column in columns]
    reason = "its cells are not single values"
    findings = [
        Finding("column left out", name, reason, notable=True)
        for name, text in texts
        if text is None
    ]
    names = [name for name, text in texts if text is not None]
    kept = [text for _, text in texts if text is not None]
    # Unlike a line of text, these names cannot have slipped to another column.
    aligned = replace(hints, is_measurement=lambda _: False)
    return make_grid(names, kept, lambda row: f"row {row + 1:,}", findings, aligned, sheet)


def _text(column: pa.Array | pa.ChunkedArray) -> Text | None:
    """Numbers get the shortest text that reads back exactly; a list is joined with semicolons."""
    try:
        if pa.types.is_list(column.type) or pa.types.is_large_list(column.type):
            column = pc.binary_join(column.cast(pa.list_(pa.string())), ";")
        text = column.cast(pa.string())
        if pa.types.is_floating(column.type):
            text = pc.if_else(pc.equal(text, "nan"), "NA", text)
    except (pa.ArrowInvalid, pa.ArrowNotImplementedError):
        return None
    text = text.fill_null("NA")
    return text if isinstance(text, pa.ChunkedArray) else pa.chunked_array([text])
