"""Reading a file or a DataFrame into families of tests.

`stacks` reads each sheet: which p-values (`pvalues`), which rows were corrected together
(`families`), and which ids, effects and means (`companions`). `assembly` then settles how many
tests there were (`sizes`), for which the sheets are judged together.
"""

import gc
from dataclasses import replace
from itertools import chain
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

WHOLE = "all"  # the name of the only family of a table that is not split
LARGE = 200_000  # rows


def read_file(path: str, reading: Reading, name: str | None = None) -> Table:
    """Read a file of results. The table is named after the file, unless `name` is given."""
    given_columns = {reading.columns.get(role) for role in ("pvalue", "padj")} - {NONE}

    def heads_p_values(cell: str) -> bool:
        return cell.strip() in given_columns or names_p_values(cell.strip())

    with about(printable(path)):
        source = Source(path)
        tables = open_tables(source, reading.sheet, hints_for(heads_p_values))
        with meanwhile(source.sha256) as sha256:  # parsing used every core; choosing uses one
            table = _table(tables, reading)
        packed = f", packed with {source.packing}" if source.packing else ""
        kind = Finding("file", source.kind + packed, "its first bytes")
        return replace(
            table,
            name=name or table_name(path),
            file=printable(source.path.name),
            sha256=sha256(),
            findings=(kind, *table.findings),
        )


def read_frame(frame: "pd.DataFrame", reading: Reading) -> Table:
    """Read a DataFrame of results."""
    from ..files.dataframe import frame_grid

    with about("DataFrame"):
        return _table(frame_grid(frame, hints_for(bool)), reading)


def _table(tables: Grid | Parts, reading: Reading) -> Table:
    """Read one grid or several, or refuse them with the options that would help."""

    def read(options: Reading) -> Table:
        if isinstance(tables, Grid):
            stacks, findings = read_sheet(tables, options)
        else:
            stacks, findings = read_several(tables, options)
        return _join(stacks, findings, options)

    table = with_tried_remedies(read, reading)
    if len(table.tests) > LARGE:
        # The trials' arrays hang on caches that refer to themselves, and would add to the peak.
        gc.collect(1)
        pa.default_memory_pool().release_unused()
    return table


def _join(stacks: list[Stack], findings: list[Finding], reading: Reading) -> Table:
    """Make one table of all stacks. It is named as a DataFrame is; `read_file` renames it."""
    n_drafts = sum(len(stack.drafts) for stack in stacks)
    check_family_count(n_drafts, "its sheets and groups")
    families, tests = assemble(stacks, reading)
    if not any(family.rows.size for family in families):
        raise Refusal(
            f"column {shown(stacks[0].contrast.name)} has no usable p-value: all are "
            "missing or marked as not tested. Check the analysis.",
            [Remedy("To go by the adjusted values alone,", {"pvalue": NONE})],
        )
    if len(families) < n_drafts:
        findings = _with_joined_halves(findings)
    names = distinct([family.name or WHOLE for family in families])
    families = [replace(family, name=name) for family, name in zip(families, names, strict=True)]
    text_columns = chain.from_iterable(stack.labels for stack in stacks)
    return Table(
        name="table",
        file="DataFrame",
        sha256=None,
        cells=pa.concat_tables([stack.cells for stack in stacks], promote_options="default"),
        tests=tests,
        labels=tuple(dict.fromkeys(text_columns)),
        families=tuple(families),
        findings=tuple(findings),
    )


def _with_joined_halves(findings: list[Finding]) -> list[Finding]:
    """Replace the findings that the table was split by one that its halves were joined."""
    kept = [finding for finding in findings if finding.topic not in ("sheets", "families")]
    reason = "their ids differ, and their adjusted values were made together"
    return [*kept, Finding("halves of one comparison", "joined", reason, notable=True)]
