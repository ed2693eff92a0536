"""A pandas DataFrame as a grid."""

import pandas as pd
import pyarrow as pa

from ..errors import InputError
from .grid import Grid
from .header import Hints
from .typed import Named, typed_grid


def frame_grid(frame: pd.DataFrame, hints: Hints) -> Grid:
    return typed_grid(series_columns(frame), hints)


def series_columns(frame: pd.DataFrame) -> Named:
    """The index, unless it only numbers the rows, and then the columns. Numbers stay numbers."""
    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"a {type(frame).__name__} was given. Give a path or a pandas DataFrame.")
    columns: Named = [
        (" ".join(map(str, name)) if isinstance(name, tuple) else str(name), _column(series))
        for name, series in frame.items()
    ]
    index = frame.index
    if not (index.name is None and index.equals(pd.RangeIndex(len(frame)))):
        levels = (_column(index.get_level_values(n).to_series()) for n in range(index.nlevels))
        columns[:0] = zip((str(name or "") for name in index.names), levels, strict=True)
    return columns


def _column(series: "pd.Series[float]") -> pa.ChunkedArray:
    if pd.api.types.is_bool_dtype(series) or not pd.api.types.is_numeric_dtype(series):
        series = series.astype("string")  # type: ignore[assignment]
    return pa.table({"cells": series})["cells"]
