"""Which column holds the features' ids."""

from collections.abc import Mapping
from typing import Any

from . import cells
from .formats import ToolFormat, key
from .grid import ROW_NAMES, Grid
from .lookup import GIVEN, named, tool_column
from .vocabulary import (
    GROUPS,
    IDS,
    STABLE_IDS,
    first_known,
)


def choose_id(
    grid: Grid, tool: ToolFormat, given: Mapping[str, Any], pvalues: Mapping[str, str]
) -> tuple[str | None, str]:
    if "id" in given:
        return named(grid, "id", given["id"]), GIVEN
    if own := tool_column(grid, tool.id):
        return own, f"{tool.name} calls it so"
    first = next(iter(grid.columns))
    row_names = [first] if first == ROW_NAMES or key(first) in ("x", "unnamed0", "1", "v1") else []
    counted = [name for name in row_names if cells.share(grid.columns[name], r"^\d+$") == 1]
    # Whole numbers as row names are positions, unless they are too large for that: Entrez ids.
    positions = [n for n in counted if cells.share(grid.columns[n], r"^\d{1,5}$") > 0.9]
    words = [n for n in grid.columns if key(n) not in GROUPS and _tells_rows_apart(grid.columns[n])]
    known = first_known(grid.columns, IDS)
    filled = [name for name in known if _is_filled(grid.columns[name])]
    some = cells.sample(grid.columns[first])
    leading = [first] if first in words and len(some.unique()) > 0.99 * len(some) else []
    reasons = (
        ([name for name in row_names if name not in positions], "it holds the row names"),
        (first_known(filled, STABLE_IDS), "its name says id"),
        (leading, "it is the first column, and its words are distinct"),
        (filled, "its name says id"),
        (known, "its name says id"),
        (words, "it is the first column of distinct text"),
        (positions, "it holds the row names"),
        (
            [first] if cells.share(grid.columns[first], r"^\d+$") == 1 else [],
            "it is the first column",
        ),
    )
    choices = ((name, reason) for names, reason in reasons for name in names if name not in pvalues)
    return next(choices, (None, "no column looks like ids, so rows are numbered"))


def _is_filled(column: cells.Text) -> bool:
    return bool(cells.mask(cells.is_missing(cells.sample(column))).mean() < 0.02)


def _tells_rows_apart(column: cells.Text) -> bool:
    some = column.slice(0, 100)
    return not cells.is_numeric(column) and _is_filled(some) and len(some.unique()) > len(some) / 10
