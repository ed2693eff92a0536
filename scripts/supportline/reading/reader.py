"""Reading a file or a DataFrame into families of tests.

`stacks` reads each sheet: which p-values (`pvalues`), which rows were corrected together
(`families`), and which ids, effects and means (`companions`). `assembly` then settles how many
tests there were (`sizes`), for which the sheets are judged together.
"""

import gc
from dataclasses import replace
from typing import TYPE_CHECKING

import pyarrow as pa

from ..errors import about, shown
from ..files.containers import open_tables
from ..files.grid import Grid, Parts
from ..files.source import Source
from ..files.threads import meanwhile
from ..notices import Finding
from ..settings.names import distinct, printable, table_name
from ..settings.options import Reading
from .assembly import assemble
from .families.groupings import check_family_count
from .hints import hints_for
from .meanings import names_p_values
from .remedies import Refusal, Remedy, with_tried_remedies
from .several_sheets import read_several
from .sheet import NONE
from .stacks import Stack, read_sheet
from .table import Table

if TYPE_CHECKING:
    import pandas as pd

WHOLE = "all"
LARGE = 200_000  # rows


def read_file(path: str, reading: Reading, name: str | None = None) -> Table:
    named = {reading.columns.get(role) for role in ("pvalue", "padj")} - {NONE}
    hints = hints_for(lambda cell: cell.strip() in named or names_p_values(cell.strip()))
    with about(printable(path)):
        source = Source(path)
        tables = open_tables(source, reading.sheet, hints)
        with meanwhile(source.sha256) as checksum:  # parsing used every core; choosing uses one
            table = _table(tables, reading)
        packed = f", packed with {source.packing}" if source.packing else ""
        kind = Finding("file", source.kind + packed, "its first bytes")
        file, findings = printable(source.path.name), (kind, *table.findings)
        return replace(
            table, name=name or table_name(path), file=file, sha256=checksum(), findings=findings
        )


def read_frame(frame: "pd.DataFrame", reading: Reading) -> Table:
    from ..files.dataframe import frame_grid

    with about("DataFrame"):
        return _table(frame_grid(frame, hints_for(bool)), reading)


def _table(tables: Grid | Parts, reading: Reading) -> Table:
    def read(options: Reading) -> Table:
        if isinstance(tables, Grid):
            return _join(*read_sheet(tables, options), options)
        return _join(*read_several(tables, options), options)

    table = with_tried_remedies(read, reading)
    if len(table.tests) > LARGE:
        # The trials' arrays hang on caches that refer to themselves, and would add to the peak.
        gc.collect(1)
        pa.default_memory_pool().release_unused()
    return table


def _join(stacks: list[Stack], findings: list[Finding], reading: Reading) -> Table:
    check_family_count(sum(len(stack.drafts) for stack in stacks), "its sheets and groups")
    families, tests = assemble(stacks, reading)
    if not any(family.rows.size for family in families):
        raise Refusal(
            f"column {shown(stacks[0].contrast.name)} has no usable p-value: all are "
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
