"""Results as pandas DataFrames."""

import numpy as np
import pandas as pd

from ..analysis.hits import Analysis
from ..analysis.summary import summary_records
from ..files.cells import as_numbers
from ..reading.table import STATUSES
from .annotated_columns import (
    Computed,
    closing_columns,
    computed_names,
    label_names,
    stable_columns,
    table_columns,
    text_columns,
)


def annotated_frame(analysis: Analysis) -> pd.DataFrame:
    tests, labels = analysis.table.tests, label_names(analysis)
    columns = {}
    for name, text in text_columns(analysis).items():
        numbers = None if name in labels else as_numbers(text)
        columns[name] = (text if numbers is None else numbers).to_pandas()
    names = np.array([result.family.name for result in analysis.families], dtype=object)
    columns["test_family"] = names[tests["family"].to_numpy()]
    columns["test_status"] = np.array(STATUSES, dtype=object)[tests["status"].to_numpy()]
    p = np.full(len(tests), np.nan)
    for result in analysis.families:
        if result.family.n_tests is not None:
            p[result.family.rows] = result.family.sorted_p
    columns |= {"test_p": p, "test_effect": tests["effect_value"].to_numpy()}
    computed = {
        column.name: _in_input_order(analysis, column)
        for column in table_columns(analysis) + stable_columns(analysis)
    }
    computed |= {name: text.to_pandas() for name, text in closing_columns(analysis).items()}
    columns |= {name: computed[name] for name in computed_names(analysis)}
    return pd.DataFrame(columns)


def _in_input_order(analysis: Analysis, column: Computed) -> "np.ndarray | pd.Series":
    adjusted = analysis.by_row(column.procedure)
    if column.level is None:
        return adjusted
    is_hit = adjusted <= column.level
    unchecked = [r.family.rows for r in analysis.families if not r.has_list(column.procedure)]
    if not unchecked:
        return is_hit
    flags = pd.Series(is_hit, dtype="boolean")
    flags.iloc[np.concatenate(unchecked)] = pd.NA
    return flags


def summary_frame(analysis: Analysis) -> pd.DataFrame:
    frame = pd.DataFrame(summary_records(analysis))
    optional = frame.columns[frame.isna().any()]
    return frame.astype(dict.fromkeys(optional, float))
