"""The columns of annotated.tsv."""

from typing import NamedTuple

import numpy as np

from ..analysis.hits import Analysis, FamilyResult
from ..files import cells
from ..reading.tools import key
from ..reading.vocabulary import IDS
from ..settings.options import Call
from ..settings.procedures import FROM_TABLE, POOLED, PROCEDURES, STABLE

TEST_COLUMNS = ("test_family", "test_status", "test_p", "test_effect")


class Computed(NamedTuple):
    """A column with a procedure's adjusted values or, with a level, with its hits."""

    procedure: str
    level: float | None = None

    @property
    def name(self) -> str:
        if self.level is None:
            return PROCEDURES[self.procedure].column
        return f"hit_{Call(self.procedure, self.level).name}"

    def values(self, result: FamilyResult) -> np.ndarray:
        """By ascending p-value. A list that the family lacks is all NaN."""
        adjusted = result.adjusted[self.procedure]
        if self.level is None or not result.has_list(self.procedure):
            return adjusted
        return adjusted <= self.level


def table_columns(analysis: Analysis) -> list[Computed]:
    """Programs may count columns, so all procedures but the first four follow the hit_ columns."""
    hits = [Computed(*call) for call in analysis.settings.calls if call.procedure != STABLE]
    later = [Computed(name) for name in FROM_TABLE if name not in POOLED]
    return [*map(Computed, POOLED), *hits, *later]


def stable_columns(analysis: Analysis) -> list[Computed]:
    """With counts, these follow all the columns that the table has without."""
    hits = [Computed(*call) for call in analysis.settings.calls if call.procedure == STABLE]
    return [Computed(STABLE), *hits] if hits else []


def computed_names(analysis: Analysis) -> list[str]:
    """The columns after the test_ columns."""
    return [
        *(column.name for column in table_columns(analysis)),
        *closing_columns(analysis),
        *(column.name for column in stable_columns(analysis)),
    ]


def closing_columns(analysis: Analysis) -> dict[str, cells.Text]:
    """The text between `table_columns` and `stable_columns`."""
    match = analysis.match
    return {"parent_gene_id": match.genes} if match and match.of_transcripts else {}


def input_names(analysis: Analysis) -> dict[str, str]:
    """The name that each input column has in the output: its own, unless that is one of ours."""
    added = analysis.match.fields if analysis.match else []
    ours = {"feature_id", *added, *TEST_COLUMNS, *computed_names(analysis)}
    taken = ours | set(analysis.table.cells.column_names)
    names = {}
    for name in analysis.table.cells.column_names:
        names[name] = name
        while name in ours and names[name] in taken:
            names[name] += "_input"
    return names


def text_columns(analysis: Analysis) -> dict[str, cells.Text]:
    """The columns before the test_ columns."""
    table = analysis.table
    columns = {"feature_id": table.tests["id"]}
    columns |= {new: table.cells[old] for old, new in input_names(analysis).items()}
    return columns | (analysis.match.fields if analysis.match else {})


def label_names(analysis: Analysis) -> list[str]:
    """The output columns that are text whatever they look like."""
    names = input_names(analysis)
    labels = [new for old, new in names.items() if old in analysis.table.labels or key(old) in IDS]
    return [
        "feature_id",
        *labels,
        "symbol",
        "chromosome",
        "test_family",
        *closing_columns(analysis),
    ]
