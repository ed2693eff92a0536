"""Reading a file or a DataFrame into families of tests."""

from dataclasses import replace
from typing import TYPE_CHECKING

import pyarrow as pa
import pyarrow.compute as pc

from ..errors import InputError, about, shown
from ..files.delimited import read_delimited
from ..files.grid import distinct
from ..files.source import Source
from ..files.threads import meanwhile
from ..notices import Finding
from ..settings.names import printable, table_name
from ..settings.options import Reading
from .families import Block, read_blocks
from .groups import check_family_count
from .hints import hints_for
from .table import Family, Table
from .vocabulary import meaning

if TYPE_CHECKING:
    import pandas as pd

WHOLE = "all"


def read_file(path: str, reading: Reading, name: str | None = None) -> Table:
    def is_key(cell: str) -> bool:
        return cell.strip() == reading.columns.get("pvalue") or meaning(cell.strip()) is not None

    with about(printable(path)), meanwhile((source := Source(path)).sha256) as checksum:
        packed = f", packed with {source.packing}" if source.packing else ""
        kind = ("workbook" if source.is_workbook else "text") + packed
        if source.is_workbook:
            from .sheets import read_workbook

            blocks, findings = read_workbook(source, reading, hints_for(is_key))
        else:
            _check_text(source, reading)
            blocks, findings = read_blocks(
                read_delimited(source.read(), hints_for(is_key)), reading
            )
        findings.insert(0, Finding("file", kind, "its first bytes"))
        file = printable(source.path.name)
        return _join(name or table_name(path), file, checksum(), blocks, findings)


def read_frame(frame: "pd.DataFrame", reading: Reading) -> Table:
    from ..files.dataframe import frame_grid

    with about("DataFrame"):
        return _join(
            "table", "DataFrame", None, *read_blocks(frame_grid(frame, hints_for(bool)), reading)
        )


def _check_text(source: Source, reading: Reading) -> None:
    # Tools do write text under the name .xls, but a text .xlsx is a failed download or a mix-up.
    if source.path.suffix.lower() == ".xlsx":
        raise InputError(
            "it is named .xlsx but is not a workbook. If it is a text table, rename it to .csv or "
            ".tsv; otherwise download or save it again."
        )
    if reading.sheet is not None:
        raise InputError("this is a text table, which has no sheets. Leave out sheet (--sheet).")


def _join(
    name: str, file: str, sha256: str | None, blocks: list[Block], findings: list[Finding]
) -> Table:
    check_family_count(sum(len(block.families) for block in blocks), "its sheets and groups")
    names = iter(distinct([family.name or WHOLE for block in blocks for family in block.families]))
    families: list[Family] = []
    tests, offset = [], 0
    for block in blocks:
        shifted = pc.add(block.tests["family"], pa.scalar(len(families), pa.int16()))
        tests.append(block.tests.drop_columns("family").append_column("family", shifted))
        for family in block.families:
            rows = family.rows + offset if offset else family.rows
            families.append(replace(family, name=next(names), rows=rows))
        offset += block.tests.num_rows
    if not any(family.rows.size for family in families):
        column = next(f.value for f in findings if f.topic.startswith("pvalue column"))
        raise InputError(
            f"column {shown(column)} has no usable p-value: all are missing or marked as not "
            "tested. Check the analysis, or choose another column with columns.pvalue "
            "(--pvalue-column)."
        )
    return Table(
        name,
        file,
        sha256,
        pa.concat_tables([block.cells for block in blocks], promote_options="default"),
        pa.concat_tables(tests),
        tuple(dict.fromkeys(label for block in blocks for label in block.labels)),
        tuple(families),
        tuple(findings),
    )
