"""Results as pandas DataFrames."""

from dataclasses import asdict

import numpy as np
import pandas as pd

from ..analysis.hits import COLUMN_OF, Analysis
from ..analysis.summary import summarise
from ..reading.table import STATUSES
from .layout import as_numbers, label_names, text_columns


def annotated_frame(analysis: Analysis) -> pd.DataFrame:
    tests, labels = analysis.table.tests, label_names(analysis)
    columns = {}
    for name, text in text_columns(analysis).items():
        numbers = None if name in labels else as_numbers(text)
        columns[name] = (text if numbers is None else numbers).to_pandas()
    names = np.array([found.family.name for found in analysis.families], dtype=object)
    columns["test_family"] = names[tests["family"].to_numpy()]
    columns["test_status"] = np.array(STATUSES, dtype=object)[tests["status"].to_numpy()]
    values = {name: np.full(len(tests), np.nan) for name in ("test_p", *COLUMN_OF.values())}
    for found in analysis.families:
        values["test_p"][found.family.rows] = found.family.sorted_p
        for procedure, name in COLUMN_OF.items():
            values[name][found.family.rows] = found.adjusted[procedure]
    columns |= {
        "test_p": values["test_p"],
        "test_effect": tests["effect_value"].to_numpy(),
    } | values
    for call in analysis.settings.calls:
        columns[f"hit_{call.name}"] = values[COLUMN_OF[call.procedure]] <= call.level
    return pd.DataFrame(columns)


def summary_frame(analysis: Analysis) -> pd.DataFrame:
    frame = pd.DataFrame([asdict(row) for row in summarise(analysis)])
    optional = frame.columns[frame.isna().any()]
    return frame.astype(dict.fromkeys(optional, float))
