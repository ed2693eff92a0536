"""Finding the tables that were pasted side by side in one sheet."""

from collections.abc import Collection
from dataclasses import dataclass, field

import pyarrow.compute as pc

from ...files import cells
from ..sheet import Block, Sheet

MOSTLY_DISTINCT = 0.5  # of a text column's cells, for it to pass as ids
MOVED = 0.2  # of the ids; a join's gaps and repeats move fewer


def find_blocks(sheet: Sheet, anchors: Collection[str]) -> list[Block]:
    """Split the sheet's columns into tables, each with at least one of the `anchors`.

    The anchors are the p-value columns. The header `gene, p, gene.1, p.1` gives two blocks.
    """
    if len(anchors) < 2:
        return [tuple(sheet.columns)]
    first_run, *later_runs = _runs(sheet, anchors)
    blocks = [first_run]
    for run in later_runs:
        is_table = len(run) > 1 and any(column in anchors for column in run)
        if is_table:
            blocks.append(run)
        else:
            blocks[-1] += run
    return [tuple(block) for block in blocks]


@dataclass
class _Run:
    """Neighbouring columns that may be one table. `ids` is the first of them that has ids."""

    columns: list[str] = field(default_factory=list)
    ids: str | None = None
    stems: set[str] = field(default_factory=set)
    has_anchor: bool = False


def _runs(sheet: Sheet, anchors: Collection[str]) -> list[list[str]]:
    """Go through the columns from the left, and start a new run wherever a table seems to end."""
    run = _Run()
    runs = [run]
    for column in sheet.columns:
        is_id = sheet.is_text(column) and sheet.distinct_share(column) > MOSTLY_DISTINCT
        if _ends_before(sheet, run, column, is_id):
            run = _Run() if is_id else _split_off_trailing_text(sheet, run)
            runs.append(run)
        run.columns.append(column)
        run.stems.add(sheet.stem(column))
        if column in anchors:
            run.has_anchor = True
        if is_id and run.ids is None:
            run.ids = column
    return [run.columns for run in runs]


def _ends_before(sheet: Sheet, run: _Run, column: str, is_id: bool) -> bool:
    """Whether the column repeats one of the run's names, or has its ids in another order."""
    if not run.has_anchor:
        return False
    if sheet.stem(column) in run.stems:
        return True
    if is_id and run.ids:
        return _reorders(sheet, run.ids, column)
    return False


def _split_off_trailing_text(sheet: Sheet, run: _Run) -> _Run:
    """Move the text columns at the end of a run into a new run.

    In `up_gene, p, down_gene, p.1` the second table is noticed only at `p.1`, when its ids have
    already been added to the first. This applies where a run's ids are among its first two columns.
    """
    moved: list[str] = []
    while run.ids in run.columns[:2] and sheet.is_text(run.columns[-1]):
        moved.insert(0, run.columns.pop())
    return _Run(moved, ids=moved[0] if moved else None)


def _reorders(sheet: Sheet, first: str, second: str) -> bool:
    """Whether many of the second column's ids are in the first too, but in other rows."""
    earlier = sheet.grid.columns[first]
    sample = cells.sample(sheet.grid.columns[second])
    is_shared = cells.mask(pc.is_in(sample, earlier.combine_chunks()))
    is_elsewhere = cells.mask(pc.not_equal(sample, cells.sample(earlier)))
    is_filled = ~cells.mask(cells.is_missing(sample))
    return bool((is_shared & is_elsewhere & is_filled).sum() > MOVED * is_filled.sum())
