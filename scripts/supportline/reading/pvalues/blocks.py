"""Finding the tables that were pasted side by side in one sheet."""

from collections.abc import Collection

import pyarrow.compute as pc

from ...files import cells
from ..sheet import Block, Sheet

MOSTLY_DISTINCT = 0.5  # of a text column's cells, for it to pass as ids
MOVED = 0.2  # of the ids; a join's gaps and repeats move fewer


def find_blocks(sheet: Sheet, anchors: Collection[str]) -> list[Block]:
    """Runs of columns, each with some of the `anchors`, which are the p-value columns."""
    if len(anchors) < 2:
        return [tuple(sheet.columns)]
    first_run, *later_runs = _runs(sheet, anchors)
    blocks = [first_run]
    for run in later_runs:
        if len(run) > 1 and any(column in anchors for column in run):
            blocks.append(run)
        else:
            blocks[-1] += run
    return list(map(tuple, blocks))


def _runs(sheet: Sheet, anchors: Collection[str]) -> list[list[str]]:
    """A run begins where a name of the last one comes again, or its ids in another order."""
    runs: list[list[str]] = [[]]
    stems: set[str] = set()
    ids: str | None = None
    has_anchor = False
    for column in sheet.columns:
        is_id = sheet.is_text(column) and sheet.distinct_share(column) > MOSTLY_DISTINCT
        repeats_name = sheet.stem(column) in stems
        if has_anchor and (repeats_name or (is_id and ids and _reorders(sheet, ids, column))):
            # The new run's ids may have had a name of their own, and so be in the last one.
            moved: list[str] = []
            while not is_id and ids in runs[-1][:2] and sheet.is_text(runs[-1][-1]):
                moved.insert(0, runs[-1].pop())
            runs.append(moved)
            stems, ids, has_anchor = set(), next(iter(moved), None), False
        runs[-1].append(column)
        stems.add(sheet.stem(column))
        has_anchor = has_anchor or column in anchors
        if is_id and ids is None:
            ids = column
    return runs


def _reorders(sheet: Sheet, first: str, second: str) -> bool:
    """Whether many of the second column's ids are in the first too, but in other rows."""
    earlier, sample = sheet.grid.columns[first], cells.sample(sheet.grid.columns[second])
    is_shared = cells.mask(pc.is_in(sample, earlier.combine_chunks()))
    is_elsewhere = cells.mask(pc.not_equal(sample, cells.sample(earlier)))
    is_filled = ~cells.mask(cells.is_missing(sample))
    return bool((is_shared & is_elsewhere & is_filled).sum() > MOVED * is_filled.sum())
