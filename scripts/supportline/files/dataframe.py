"""A pandas DataFrame as a grid."""

from typing import Any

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
    columns: Named = [(_flat_name(name), _column(series)) for name, series in frame.items()]
    return _index_columns(frame.index) + columns


def _index_columns(index: "pd.Index[Any]") -> Named:
    if index.name is None and index.equals(pd.RangeIndex(len(index))):
        return []
    columns: Named = []
    for level, name in enumerate(index.names):
        series = index.get_level_values(level).to_series()
        columns.append((str(name or ""), _column(series)))
    return columns


def _flat_name(name: object) -> str:
    """A column's name as one text. Under a header of several levels it is a tuple."""
    return " ".join(map(str, name)) if isinstance(name, tuple) else str(name)


def _column(series: "pd.Series[float]") -> pa.ChunkedArray:
    if pd.api.types.is_bool_dtype(series) or not pd.api.types.is_numeric_dtype(series):
        series = series.astype("string")  # type: ignore[assignment]
    return pa.table({"cells": series})["cells"]
