"""Splitting a table's rows by the columns that tell its comparisons apart."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..errors import InputError, listed, shown
from ..files import cells, limits
from ..files.grid import Grid, distinct
from ..stats import IntArray
from .columns import Columns
from .completeness import by_p, reproduces_bh
from .formats import key
from .lookup import GIVEN, named, tool_column
from .values import Values
from .vocabulary import GENE_GROUPS, GROUPS, MAYBE_GROUPS, first_known

MANY = 0.05  # of the rows; a few ids repeat in any table keyed by symbols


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
    own, clear, others = _candidates(grid, columns)
    many_repeats = repeats >= max(2, MANY * grid.n_rows)
    whole = _split(grid, [], "no column tells comparisons apart")
    if not own and not clear and not others:
        return whole
    by_name = own or (many_repeats and (clear or first_known(others, MAYBE_GROUPS)))
    if not by_name and _each_reproduces_bh(values, whole):
        return replace(whole, reason="BH over all rows reproduces the adjusted column")
    chosen = list(own)
    for name in clear:
        # Beside a column that separates the ids, a "cluster" only describes the genes.
        if (not chosen and not many_repeats) or (
            repeats
            and _repeats(grid, columns.id, [*chosen, name]) < _repeats(grid, columns.id, chosen)
        ):
            chosen.append(name)
    reason = f"{columns.tool.name} tests these separately" if own else "its name says comparison"
    groups = _split(grid, chosen, reason) if chosen else whole
    if others and values.padj is not None and not _each_reproduces_bh(values, groups):
        for name in others:
            if _count(grid, [*chosen, name]) <= limits.FAMILIES and _is_labelled(grid, name):
                finer = _split(grid, [*chosen, name], "BH within each gives the adjusted column")
                if _each_reproduces_bh(values, finer):
                    return finer
    if many_repeats:
        return _resolve_repeats(grid, columns.id, groups, others)
    descriptive = chosen and not own and columns.id and key(chosen[0]) in GENE_GROUPS
    # Marker tables repeat few ids too, but they hold only small p-values.
    one_test = repeats < MANY * grid.n_rows and np.any(values.p > 0.5)
    if descriptive and one_test and not _each_reproduces_bh(values, groups):
        raise InputError(
            f"column {shown(chosen[0])} could separate comparisons or only describe the features, "
            f"whose ids hardly repeat. Use columns.group: --group-column {shown(chosen[0])} to "
            "correct each separately, or --group-column none to correct all rows together."
        )
    return groups


def _candidates(grid: Grid, columns: Columns) -> tuple[list[str], list[str], list[str]]:
    """The tool's own group columns, those named like one, and others with few values."""
    own = [name for template in columns.tool.group if (name := tool_column(grid, template))]
    taken: set[str | None] = {*columns.names, *own}
    taken |= {name for c in columns.contrasts for name in (c.pvalue, c.padj, c.effect, c.mean)}
    free = [name for name in grid.columns if name not in taken]
    # Without ids nothing shows whether features repeat, so the name must do.
    clear = first_known(free, GROUPS if columns.id else GROUPS + MAYBE_GROUPS)
    others = dict.fromkeys(first_known(free, MAYBE_GROUPS) + free)
    few = [name for name in others if name not in clear and _has_few_values(grid, name)]
    return [n for n in own if _varies(grid, n)], [n for n in clear if _varies(grid, n)], few[:20]


def _repeats(grid: Grid, id_column: str | None, names: list[str]) -> int:
    """The number of rows whose id an earlier row of the same group has."""
    assert id_column is not None
    present = ~cells.mask(cells.is_missing(grid.columns[id_column]))
    return int(present.sum() - np.unique(_codes(grid, [id_column, *names])[present]).size)


def _resolve_repeats(
    grid: Grid, id_column: str | None, groups: Groups, others: list[str]
) -> Groups:
    """Split further where ids still repeat within the groups, and other columns explain that."""
    left = _repeats(grid, id_column, groups.columns)
    if left < MANY * grid.n_rows:
        return groups
    likely = first_known(others, MAYBE_GROUPS)
    for extra in (*([name] for name in likely), likely, *([name] for name in others), others):
        names = groups.columns + extra
        # Enough columns together tell any rows apart, which explains nothing.
        if _repeats(grid, id_column, names) > left / 10 or _count(grid, names) > grid.n_rows / 2:
            continue
        if set(extra) <= set(likely):
            return _split(grid, names, "each id occurs once in each")
        options = " ".join(f"--group-column {shown(name)}" for name in names)
        raise InputError(
            f"the ids in {shown(id_column)} repeat, once for each value of {listed(extra)}. "
            f"If those are separate comparisons, say so with columns.group ({options}); "
            "to correct all rows together, use --group-column none."
        )
    return groups


def _is_labelled(grid: Grid, name: str) -> bool:
    return bool(cells.mask(pc.equal(grid.columns[name], "")).mean() <= 0.5)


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
    for name in names:
        if not _is_labelled(grid, name):
            raise InputError(
                f"group column {shown(name)} is empty in most rows, as merged cells leave it. "
                "Give every row its group, or use --group-column none."
            )
    codes = _codes(grid, names)
    check_family_count(int(codes.max()) + 1, f"grouping by {listed(names)}")
    parts = np.split(np.argsort(codes, kind="stable"), np.cumsum(np.bincount(codes))[:-1])
    labels = [
        " / ".join(grid.columns[name][int(rows[0])].as_py().strip() or "NA" for name in names)
        for rows in parts
    ]
    return Groups(names, dict(zip(distinct(labels), parts, strict=True)), reason)
