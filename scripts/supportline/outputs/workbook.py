"""hits.xlsx: a table's summary, its lists and its warnings."""

from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from . import tsv
from .phrases import up_means
from .xlsx import Worksheet, write_xlsx

SHEET_ROWS = 1_048_575  # Excel's limit, below the header
CELLS = 5_000_000  # shared equally by the lists; a larger workbook is slow to open
_SUMMARY_TEXT = ["table", "family", "procedure", "note", "warnings", "up_means"]


def write_workbook(summary: Path, lists: list[Path], record: dict[str, Any], path: Path) -> None:
    sheets, notes = [], {}
    for file in lists:
        call, hits = file.stem, tsv.read_text(file)
        room = min(SHEET_ROWS, CELLS // len(lists) // hits.num_columns)
        if len(hits) > room:
            notes[call] = (
                f"Sheet {call} cannot hold every hit: it has the first {room:,} of "
                f"{len(hits):,}. All are in hits/{file.name}."
            )
        name = f"{call[:25]} (cut)" if call in notes else call[:31]
        sheets.append(Worksheet(name, hits.slice(0, room), record["text_columns"]))
    overview = _with_remarks(tsv.read_text(summary), notes, record["families"])
    if record["warnings"]:
        warnings = pa.Table.from_pylist(record["warnings"]).sort_by([("severity", "descending")])
        sheets.append(Worksheet("warnings", warnings, warnings.column_names))
    write_xlsx(path, [Worksheet("summary", overview, _SUMMARY_TEXT), *sheets])


def _with_remarks(summary: pa.Table, notes: dict[str, str], families: list[Any]) -> pa.Table:
    if notes:
        calls = pc.binary_join_element_wise(summary["procedure"], summary["level"], "_")
        summary = summary.add_column(4, "note", [[notes.get(c, "") for c in calls.to_pylist()]])
    ups = {family["name"]: up_means(family["effect"]) for family in families}
    if any(ups.values()):
        column = [ups[name] for name in summary["family"].to_pylist()]
        summary = summary.append_column("up_means", [column])
    return summary
