"""A pandas DataFrame as text, so that it is read like a file."""

import pandas as pd
import pyarrow as pa

from ..errors import InputError
from .cells import Text
from .grid import Grid, check_width, make_grid
from .header import Hints


def frame_grid(frame: pd.DataFrame, hints: Hints) -> Grid:
    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"a {type(frame).__name__} was given. Give a path or a pandas DataFrame.")
    names = [" ".join(map(str, name)) if isinstance(name, tuple) else str(name) for name in frame]
    columns = [_text(frame.iloc[:, index]) for index in range(frame.shape[1])]
    index = frame.index
    if not (index.name is None and index.equals(pd.RangeIndex(len(frame)))):
        names = [str(name or "") for name in index.names] + names
        columns = [
            _text(index.get_level_values(n).to_series()) for n in range(index.nlevels)
        ] + columns
    check_width(len(columns))
    return make_grid(names, columns, lambda row: f"row {row + 1:,}", [], hints)


def _text(series: "pd.Series[float]") -> Text:
    if pd.api.types.is_bool_dtype(series) or not pd.api.types.is_numeric_dtype(series):
        series = series.astype("string")  # type: ignore[assignment]
    return pa.table({"cells": series})["cells"].cast(pa.string()).fill_null("NA")
