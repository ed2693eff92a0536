"""Which column holds the features' ids."""

from collections.abc import Iterable, Mapping
from typing import Any

import pyarrow.compute as pc

from ..files import cells
from ..files.grid import ROW_NAMES, Grid
from .formats import ToolFormat, key
from .lookup import GIVEN, named, tool_column
from .vocabulary import GROUPS, IDS, STABLE_IDS, first_known


def choose_id(
    grid: Grid, tool: ToolFormat, given: Mapping[str, Any], pvalues: Mapping[str, str]
) -> tuple[str | None, str]:
    if "id" in given:
        return named(grid, "id", given["id"]), GIVEN
    if own := tool_column(grid, tool.id):
        return own, f"{tool.name} calls it so"
    first = next(iter(grid.columns))
    row_names = [first] if first == ROW_NAMES or key(first) in ("x", "unnamed0", "1", "v1") else []
    counted = [first] if cells.share(grid.columns[first], r"^\d+$") == 1 else []
    # Whole numbers as row names are positions, unless they are too large for that: Entrez ids.
    positions = (
        row_names if counted and cells.share(grid.columns[first], r"^\d{1,5}$") > 0.9 else []
    )
    varied = [name for name in grid.columns if _could_be_ids(grid.columns[name])]
    words = [n for n in varied if key(n) not in GROUPS and not cells.is_numeric(grid.columns[n])]
    leading = [first] if first in words and _distinct_share(grid.columns[first]) > 0.99 else []
    reasons = (
        ([n for n in row_names if n in varied and not positions], "it holds the row names"),
        (first_known(varied, STABLE_IDS), "its name says id"),
        (leading, "it is the first column, and its words are distinct"),
        (first_known(varied, IDS), "its name says id"),
        (words, "it is the first column of distinct text"),
        (first_known(grid.columns, IDS), "its name says id"),
        (row_names + counted, "it is the first column"),
    )
    choices = ((name, reason) for names, reason in reasons for name in names if name not in pvalues)
    return next(choices, (None, "no column looks like ids, so rows are numbered"))


def own_ids(grid: Grid, label: str, labels: Iterable[str]) -> dict[str, str]:
    """The id columns of a contrast whose block of columns is in an order of its own.

    Side by side, as in 0_names, 0_pvals, 1_names, 1_pvals, a row is about several features.
    Gives the columns by their names without the label, the likeliest id first.
    """
    own = _unlabelled(grid, label)
    others = [_unlabelled(grid, other) for other in labels if key(other) != key(label)]
    found = {
        stem: name
        for stem, name in own.items()
        if any(stem in other for other in others)
        and (stem in IDS or not cells.is_numeric(grid.columns[name]))
        and _distinct_share(grid.columns[name]) > 0.5
        and any(_disagree(grid, name, other[stem]) for other in others if stem in other)
    }
    return {stem: found[stem] for stem in first_known(found, IDS) + list(found)}


def _unlabelled(grid: Grid, label: str) -> dict[str, str]:
    """The columns that carry the label, by what is left of their names."""
    affix, keys = key(label), {name: key(name) for name in grid.columns}
    before = {k.removeprefix(affix): name for name, k in keys.items() if k.startswith(affix)}
    return before | {k.removesuffix(affix): name for name, k in keys.items() if k.endswith(affix)}


def _disagree(grid: Grid, first: str, second: str) -> bool:
    a, b = cells.sample(grid.columns[first]), cells.sample(grid.columns[second])
    both = ~cells.mask(pc.or_(cells.is_missing(a), cells.is_missing(b)))
    return bool((cells.mask(pc.not_equal(a, b)) & both).sum() > 0.1 * both.sum())


def _distinct_share(column: cells.Text) -> float:
    some = cells.sample(column)
    some = some.filter(pc.invert(cells.is_missing(some)))
    return len(some.unique()) / max(len(some), 1)


def _could_be_ids(column: cells.Text) -> bool:
    filled = cells.mask(cells.is_missing(cells.sample(column))).mean() < 0.02
    return bool(filled) and _distinct_share(column) >= 0.1
