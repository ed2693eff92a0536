"""Reading a file or a DataFrame into families of tests.

Names propose readings (`proposals`, `groupings`), the adjusted column tests them (`checksum`), and
`choice` takes one. `drafts` and `families` then make the table.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

import pyarrow as pa

from ..errors import InputError, about, shown
from ..files.cells import is_number
from ..files.delimited import read_delimited
from ..files.grid import distinct
from ..files.header import SAMPLE_ROWS, Hints
from ..files.source import Source
from ..files.threads import meanwhile
from ..notices import Finding
from ..settings.names import printable, table_name
from ..settings.options import Reading
from .drafts import Stack, read_sheet
from .families import settle
from .groupings import check_family_count
from .hints import hints_for
from .remedies import NoPValues, Refusal, Remedy, with_tried_remedies
from .selection import Sheets, read_several
from .sheet import NONE
from .table import Table
from .vocabulary import meaning

if TYPE_CHECKING:
    import pandas as pd

WHOLE = "all"
Read = Callable[[Reading], tuple[list[Stack], list[Finding]]]


def read_file(path: str, reading: Reading, name: str | None = None) -> Table:
    named = {reading.columns.get(role) for role in ("pvalue", "padj")} - {NONE}
    hints = hints_for(lambda cell: cell.strip() in named or meaning(cell.strip()) is not None)
    with about(printable(path)), meanwhile((source := Source(path)).sha256) as checksum:
        packed = f", packed with {source.packing}" if source.packing else ""
        kind = Finding(
            "file", ("workbook" if source.is_workbook else "text") + packed, "its first bytes"
        )
        if source.is_workbook:
            sheets = _sheets(source, reading.sheet, hints)
            table = _table(lambda options: read_several(sheets, options), reading)
        else:
            _check_text(source, reading)
            grid = read_delimited(source.read(), hints)
            table = _table(lambda options: read_sheet(grid, options), reading)
        file, findings = printable(source.path.name), (kind, *table.findings)
        return replace(
            table, name=name or table_name(path), file=file, sha256=checksum(), findings=findings
        )


def read_frame(frame: "pd.DataFrame", reading: Reading) -> Table:
    from ..files.dataframe import frame_grid

    with about("DataFrame"):
        grid = frame_grid(frame, hints_for(bool))
        return _table(lambda options: read_sheet(grid, options), reading)


def _check_text(source: Source, reading: Reading) -> None:
    # Tools do write text under the name .xls, but a text .xlsx is a failed download or a mix-up.
    if source.path.suffix.lower() == ".xlsx":
        raise InputError(
            "it is named .xlsx but is not a workbook. If it is a text table, rename it to .csv or "
            ".tsv; otherwise download or save it again."
        )
    if reading.sheet is not None:
        raise InputError("this is a text table, which has no sheets. Leave out sheet (--sheet).")


def _sheets(source: Source, wanted: str | None, hints: Hints) -> Sheets:
    """A sheet that cannot be a table is a fault only if it seems to list p-values."""
    from ..files.spreadsheet import read_sheets, sheet_grid

    sheets: Sheets = {}
    for name, rows in read_sheets(source.read(), wanted):
        keyed = any(hints.is_key(cell) for row in rows[:SAMPLE_ROWS] for cell in row)
        # A legend may mention p-values, but lists none.
        has_numbers = any(is_number(cell) and not cell.isdigit() for row in rows for cell in row)
        try:
            sheets[name] = sheet_grid(name, rows, hints)
            if keyed and not has_numbers:
                sheets[name] = NoPValues("no p-value is listed. Export the full results again.")
        except InputError as error:
            if keyed and has_numbers:
                raise InputError(f"sheet {shown(name)}: {error}") from None
            sheets[name] = NoPValues(str(error))
    return sheets


def _table(read: Read, reading: Reading) -> Table:
    return with_tried_remedies(lambda options: _join(*read(options), options), reading)


def _join(stacks: list[Stack], findings: list[Finding], reading: Reading) -> Table:
    check_family_count(sum(len(stack.drafts) for stack in stacks), "its sheets and groups")
    families, tests = settle(stacks, pa.concat_tables([stack.tests for stack in stacks]), reading)
    if not any(family.rows.size for family in families):
        raise Refusal(
            f"column {shown(stacks[0].values.lead.column.name)} has no usable p-value: all are "
            "missing or marked as not tested. Check the analysis.",
            [Remedy("To go by the adjusted values alone,", {"pvalue": NONE})],
        )
    if len(families) < sum(len(stack.drafts) for stack in stacks):
        reason = "their ids differ, and their adjusted values were made together"
        findings = [f for f in findings if f.topic not in ("sheets", "families")]
        findings.append(Finding("halves of one comparison", "joined", reason, notable=True))
    names = distinct([family.name or WHOLE for family in families])
    return Table(
        "table",
        "DataFrame",
        None,
        pa.concat_tables([stack.cells for stack in stacks], promote_options="default"),
        tests,
        tuple(dict.fromkeys(label for stack in stacks for label in stack.labels)),
        tuple(replace(family, name=name) for family, name in zip(families, names, strict=True)),
        tuple(findings),
    )
