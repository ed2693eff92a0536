"""The columns of annotated.tsv."""

from ..analysis.hits import Analysis
from ..files import cells
from ..reading.tools import key
from ..reading.vocabulary import IDS
from ..settings.procedures import POOLED, PROCEDURES

LATER = tuple(name for name in PROCEDURES if name not in POOLED)
TEST_COLUMNS = ("test_family", "test_status", "test_p", "test_effect")


def computed_names(analysis: Analysis) -> list[str]:
    """Programs may count columns, so all procedures but the first four follow the hit_ columns."""
    first, later = ([PROCEDURES[name].column for name in names] for names in (POOLED, LATER))
    hits = (f"hit_{call.name}" for call in analysis.settings.calls)
    return [*first, *hits, *later, *closing_columns(analysis)]


def closing_columns(analysis: Analysis) -> dict[str, cells.Text]:
    """The text after all others."""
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
