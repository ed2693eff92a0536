"""Finding the tables that were pasted side by side in one sheet."""

import re
from collections.abc import Collection

import pyarrow.compute as pc

from ..files import cells
from .sheet import Sheet

Block = tuple[str, ...]


def find_blocks(sheet: Sheet, anchors: Collection[str]) -> list[Block]:
    """Runs of columns, each with some of the `anchors`, which are the p-value columns.

    A block begins where a name of the last block comes again, or its ids in another order.
    """
    if len(anchors) < 2:
        return [tuple(sheet.names)]
    blocks: list[list[str]] = [[]]
    stems: set[str] = set()
    ids, anchored = None, False
    for name in sheet.names:
        has_ids = sheet.is_text(name) and sheet.distinct_share(name) > 0.5
        if anchored and (
            stem(sheet, name) in stems or (has_ids and ids and reorders(sheet, ids, name))
        ):
            # The new block's ids may have had a name of their own.
            moved: list[str] = []
            while not has_ids and ids in blocks[-1][:2] and sheet.is_text(blocks[-1][-1]):
                moved.insert(0, blocks[-1].pop())
            blocks.append(moved)
            stems, ids, anchored = set(), next(iter(moved), None), False
        blocks[-1].append(name)
        stems.add(stem(sheet, name))
        ids, anchored = ids or (name if has_ids else None), anchored or name in anchors
    found = [blocks[0]]
    for block in blocks[1:]:
        if len(block) > 1 and any(name in anchors for name in block):
            found.append(block)
        else:
            found[-1] += block
    return list(map(tuple, found))


def stem(sheet: Sheet, name: str) -> str:
    """The name without the number that R, pandas, readr or we give a repeated one."""
    if found := re.fullmatch(r"(.*?)(\.\.\.|\.)\d+", name):
        return found[1] if found[1] in sheet.position or found[2] == "..." else name
    return name


def disagree(sheet: Sheet, first: str, second: str) -> bool:
    a, b = (cells.sample(sheet.grid.columns[name]) for name in (first, second))
    both = ~cells.mask(pc.or_(cells.is_missing(a), cells.is_missing(b)))
    return bool((cells.mask(pc.not_equal(a, b)) & both).sum() > 0.1 * both.sum())


def reorders(sheet: Sheet, first: str, second: str) -> bool:
    """Whether many of a column's ids are in the other too, but in other rows."""
    some, other = cells.sample(sheet.grid.columns[second]), sheet.grid.columns[first]
    moved = pc.and_(pc.is_in(some, other.combine_chunks()), pc.not_equal(some, cells.sample(other)))
    filled = ~cells.mask(cells.is_missing(some))
    return bool((cells.mask(moved) & filled).sum() > 0.2 * filled.sum())
