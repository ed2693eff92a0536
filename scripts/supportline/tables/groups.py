"""Splitting a table's rows by the columns that tell its comparisons apart."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..errors import InputError, listed, shown
from ..stats import IntArray
from . import cells, limits
from .columns import GIVEN, Columns, named, tool_column
from .completeness import by_p, reproduces_bh
from .grid import Grid, distinct
from .values import Values
from .vocabulary import GROUPS, MAYBE_GROUPS, first_known


@dataclass(frozen=True)
class Groups:
    """The rows of each group, in order of first appearance. Without columns, one unnamed group."""

    columns: list[str]
    rows: dict[str, IntArray]
    reason: str


def find_groups(
    grid: Grid, columns: Columns, given: Mapping[str, Any], values: Values, repeats: int
) -> Groups:
    """`repeats` is the number of rows whose id an earlier row has."""
    if "group" in given:
        wanted = [given["group"]] if isinstance(given["group"], str) else given["group"]
        return _split(grid, [n for name in wanted if (n := named(grid, "group", name))], GIVEN)
    taken = {columns.id, columns.symbol}
    taken |= {name for c in columns.contrasts for name in (c.pvalue, c.padj, c.effect, c.mean)}
    free = [name for name in grid.columns if name not in taken]
    own = [name for template in columns.tool.group if (name := tool_column(grid, template))]
    own = [name for name in own if _varies(grid, name)]
    clear = [name for name in first_known(free, GROUPS) if name not in own and _varies(grid, name)]
    others = [name for name in free if name not in own + clear and _has_few_values(grid, name)]
    likely = first_known(others, MAYBE_GROUPS)
    if columns.id is None:
        clear += likely
    many_repeats = repeats >= max(2, 0.05 * grid.n_rows)
    if not own and not (many_repeats and (clear or likely)):
        whole = _split(grid, [], "no column tells comparisons apart")
        if not clear and not others:
            return whole
        if _each_reproduces_bh(values, whole):
            return _split(grid, [], "BH over all rows reproduces the adjusted column")
    chosen = own + clear
    reason = f"{columns.tool.name} tests these separately" if own else "its name says comparison"
    if not repeats and len(clear) > 1 and not own:
        chosen = clear[:1]
    groups = _split(grid, chosen, reason if chosen else "no column tells comparisons apart")
    candidates = [name for name in dict.fromkeys(likely + others) if name not in chosen][:20]
    if values.padj is not None and candidates and not _each_reproduces_bh(values, groups):
        for name in candidates:
            if _count(grid, [*chosen, name]) <= limits.FAMILIES:
                finer = _split(
                    grid, [*chosen, name], "BH within each reproduces the adjusted column"
                )
                if _each_reproduces_bh(values, finer):
                    return finer
    return _resolve_repeats(grid, columns.id, groups, candidates) if many_repeats else groups


def _resolve_repeats(
    grid: Grid, id_column: str | None, groups: Groups, others: list[str]
) -> Groups:
    """Split further where ids still repeat within the groups, and other columns explain that."""
    assert id_column is not None
    present = ~cells.mask(cells.is_missing(grid.columns[id_column]))

    def repeats_within(names: list[str]) -> int:
        return int(present.sum() - np.unique(_codes(grid, [id_column, *names])[present]).size)

    left = repeats_within(groups.columns)
    if left < 0.05 * grid.n_rows:
        return groups
    likely = first_known(others, MAYBE_GROUPS)
    for names in ([name] for name in likely), [likely], ([name] for name in others), [others]:
        for extra in names:
            if repeats_within(groups.columns + extra) > left / 10:
                continue
            if set(extra) <= set(likely):
                return _split(grid, groups.columns + extra, "each id occurs once in each")
            options = " ".join(f"--group-column {shown(name)}" for name in groups.columns + extra)
            raise InputError(
                f"the ids in {shown(id_column)} repeat, once for each value of {listed(extra)}. "
                f"If those are separate comparisons, say so with columns.group ({options}); "
                "to correct all rows together, use --group-column none."
            )
    return groups


def _varies(grid: Grid, name: str) -> bool:
    return len(grid.columns[name].unique()) > 1


def _has_few_values(grid: Grid, name: str) -> bool:
    some = cells.sample(grid.columns[name])
    return len(some.unique()) <= min(len(some) / 2, 200) and _varies(grid, name)


def _each_reproduces_bh(values: Values, groups: Groups) -> bool:
    usable = ~(np.isnan(values.p) | values.failed)
    tested = (rows[usable[rows]] for rows in groups.rows.values())
    return all(reproduces_bh(values, by_p(values, rows)) for rows in tested if rows.size)


def _codes(grid: Grid, names: list[str]) -> IntArray:
    """A number for each combination of values, counted from 0 in order of first appearance."""
    codes = np.zeros(grid.n_rows, np.intp)
    for name in names:
        column = cells.trimmed(grid.columns[name])
        values = column.unique()
        combined = pa.array(codes * len(values) + pc.index_in(column, values).to_numpy())
        codes = combined.dictionary_encode().indices.to_numpy().astype(np.intp)
    return codes


def _count(grid: Grid, names: list[str]) -> int:
    return int(_codes(grid, names).max()) + 1


def check_family_count(count: int, cause: str) -> None:
    if count > limits.FAMILIES:
        raise InputError(
            f"{cause} would give {count:,} families; the limit is {limits.FAMILIES:,}. Choose "
            "other columns with columns.group (--group-column, or none), or split the table."
        )


def _split(grid: Grid, names: list[str], reason: str) -> Groups:
    if not names:
        return Groups([], {"": np.arange(grid.n_rows)}, reason)
    codes = _codes(grid, names)
    check_family_count(int(codes.max()) + 1, f"grouping by {listed(names)}")
    parts = np.split(np.argsort(codes, kind="stable"), np.cumsum(np.bincount(codes))[:-1])
    labels = [
        " / ".join(grid.columns[name][int(rows[0])].as_py().strip() or "NA" for name in names)
        for rows in parts
    ]
    return Groups(names, dict(zip(distinct(labels), parts, strict=True)), reason)
