"""hits.xlsx: a table's summary, its lists, its warnings, and the main list for a person."""

from collections.abc import Collection
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from ..files import cells
from ..settings.options import Call
from ..settings.procedures import main_list
from . import tsv
from .hits_sheet import hits_sheet
from .phrases import up_means
from .xlsx import TEXT, Worksheet, write_xlsx

SHEET_ROWS = 1_048_575  # Excel's limit, below the header
SHEET_NAME_LETTERS = 31  # Excel's limit
CELLS = 5_000_000  # shared equally by the lists; a larger workbook is slow to open
UNCHECKED_CODES = ("not_checked", "counts_mismatch")
NOT_CHECKED = "Not checked against the samples: see sheet warnings."
_SUMMARY_TEXT = ["table", "family", "procedure", "note", "warnings", "up_means"]


def write_workbook(summary: Path, lists: list[Path], record: dict[str, Any], path: Path) -> None:
    """`lists` are the files of hits/, and `record` is run.json."""
    main = _main_call(record)
    family_names = {family["name"] for family in record["families"]}
    sheets = []
    notes: dict[tuple[str, str], str] = {}  # for the summary, by list and family
    for file in lists:
        call = file.stem
        hits = tsv.read_text(file)
        room = min(SHEET_ROWS, CELLS // len(lists) // hits.num_columns)
        if len(hits) > room:
            note = (
                f"Sheet {call} cannot hold every hit: it has the first {room:,} of "
                f"{len(hits):,}. All are in hits/{file.name}."
            )
            notes |= {(call, family): note for family in family_names}
        unchecked = _families_without_list(call, record)
        notes |= {(call, family): NOT_CHECKED for family in unchecked}

        is_unknown = unchecked == family_names
        if is_unknown:
            sheets.append(_remark(call, NOT_CHECKED))
        else:
            name = f"{call} (partial)" if unchecked else call
            # One row more than fits tells `_within` of the cut, and the rest need no conversion.
            sheet = _typed(name, hits.slice(0, room + 1), record["text_columns"])
            sheets.append(_within(sheet, room))

        if call != main.name:
            continue
        if len(hits):
            for_people = _within(hits_sheet(hits, record, main.level), room)
        elif is_unknown:
            for_people = _remark("hits", NOT_CHECKED)
        else:
            for_people = _remark("hits", f"{main.label} gives no hits.")

    overview = _with_remarks(tsv.read_text(summary), notes, record["families"])
    sheets.insert(0, _typed("summary", overview, _SUMMARY_TEXT))
    if record["warnings"]:
        warnings = pa.Table.from_pylist(record["warnings"]).sort_by([("severity", "descending")])
        sheets.append(_typed("warnings", warnings, warnings.column_names))
    write_xlsx(path, [*sheets, for_people], opening=len(sheets))


def _main_call(record: dict[str, Any]) -> Call:
    levels = record["settings"]["levels"]
    calls = [(procedure, level) for procedure in levels for level in levels[procedure]]
    return Call(*main_list(calls))


def _families_without_list(call: str, record: dict[str, Any]) -> set[str]:
    """A family that could not be checked against its samples has no list of stable hits."""
    if not call.startswith("sl_stable_"):
        return set()
    return {entry["family"] for entry in record["warnings"] if entry["code"] in UNCHECKED_CODES}


def _typed(name: str, text: pa.Table, labels: Collection[str]) -> Worksheet:
    """One of our tables as a sheet. Numbers become numbers, except in the `labels` columns."""

    def typed(title: str, column: cells.Text) -> pa.ChunkedArray:
        if title.startswith("hit_") and set(column.unique().to_pylist()) <= {"TRUE", "FALSE"}:
            return pc.equal(column, "TRUE")
        numbers = None if title in labels else cells.as_numbers(column)
        return column if numbers is None else numbers

    table = pa.table({title: typed(title, text[title]) for title in text.column_names})
    return Worksheet(name, table, dict.fromkeys(labels, TEXT))


def _within(sheet: Worksheet, room: int) -> Worksheet:
    """At most `room` rows, under a name that says if any were left out."""
    suffix = " (cut)" if len(sheet.table) > room else ""
    name = sheet.name[: SHEET_NAME_LETTERS - len(suffix)] + suffix
    return sheet._replace(name=name, table=sheet.table.slice(0, room))


def _remark(name: str, sentence: str) -> Worksheet:
    """A sheet that says why it has no list."""
    return Worksheet(name[:SHEET_NAME_LETTERS], pa.table({"Note": [sentence]}), {})


def _with_remarks(
    summary: pa.Table, notes: dict[tuple[str, str], str], families: list[Any]
) -> pa.Table:
    """The summary with the notes on its lists, and with what up means where that is known."""
    family_of_row = summary["family"].to_pylist()
    if notes:
        calls = pc.binary_join_element_wise(summary["procedure"], summary["level"], "_")
        keys = zip(calls.to_pylist(), family_of_row, strict=True)
        summary = summary.add_column(4, "note", [[notes.get(key, "") for key in keys]])
    directions = {family["name"]: up_means(family["effect"]) for family in families}
    if any(directions.values()):
        summary = summary.append_column("up_means", [[directions[name] for name in family_of_row]])
    return summary
