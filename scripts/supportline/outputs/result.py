"""Results as pandas DataFrames."""

from dataclasses import asdict

import numpy as np
import pandas as pd

from ..analysis.hits import Analysis
from ..analysis.summary import summarise
from ..files.cells import as_numbers
from ..reading.table import STATUSES
from ..settings.procedures import PROCEDURES
from .layout import closing_columns, computed_names, label_names, text_columns


def annotated_frame(analysis: Analysis) -> pd.DataFrame:
    tests, labels = analysis.table.tests, label_names(analysis)
    columns = {}
    for name, text in text_columns(analysis).items():
        numbers = None if name in labels else as_numbers(text)
        columns[name] = (text if numbers is None else numbers).to_pandas()
    names = np.array([found.family.name for found in analysis.families], dtype=object)
    columns["test_family"] = names[tests["family"].to_numpy()]
    columns["test_status"] = np.array(STATUSES, dtype=object)[tests["status"].to_numpy()]
    p = np.full(len(tests), np.nan)
    for found in analysis.families:
        if found.family.n_tests is not None:
            p[found.family.rows] = found.family.sorted_p
    columns |= {"test_p": p, "test_effect": tests["effect_value"].to_numpy()}
    computed: dict[str, np.ndarray] = {
        procedure.column: analysis.by_row(name) for name, procedure in PROCEDURES.items()
    }
    for call in analysis.settings.calls:
        computed[f"hit_{call.name}"] = computed[PROCEDURES[call.procedure].column] <= call.level
    computed |= {name: text.to_pandas() for name, text in closing_columns(analysis).items()}
    columns |= {name: computed[name] for name in computed_names(analysis)}
    return pd.DataFrame(columns)


def summary_frame(analysis: Analysis) -> pd.DataFrame:
    frame = pd.DataFrame([asdict(row) for row in summarise(analysis)])
    optional = frame.columns[frame.isna().any()]
    return frame.astype(dict.fromkeys(optional, float))
