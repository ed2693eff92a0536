"""One sheet's rows as families of tests."""

from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa

from ..errors import InputError, listed, shown
from ..files import cells, limits
from ..files.grid import Grid
from ..notices import Finding, Notice, notice
from ..settings.options import Reading
from ..stats import IntArray
from .columns import Columns, Contrast, find_columns
from .completeness import by_p, count_tests, refuse_if_swapped
from .groups import Groups, check_family_count, find_groups
from .identifiers import count_repeats, date_like_ids, duplicate_ids
from .lookup import NONE
from .table import STATUSES, Family
from .values import Values, read_effect, read_values, strict_numbers

TESTED, NO_PVALUE, FILTERED = range(len(STATUSES))


@dataclass(frozen=True)
class Block:
    """The rows of one sheet for one p-value column. See `Table`; positions are within the block."""

    cells: pa.Table
    tests: pa.Table
    labels: list[str]
    families: list[Family]


def read_blocks(
    grid: Grid, reading: Reading, siblings: int | None = None
) -> tuple[list[Block], list[Finding]]:
    """`siblings` is the number of tests that the workbook's other sheets have shown."""
    columns = find_columns(grid, reading.columns)
    findings = [*grid.findings, *columns.findings]
    grid = _with_decimal_points(grid, columns, findings)
    all_values = [read_values(grid, columns, contrast) for contrast in columns.contrasts]
    ids = {c.id: _ids(grid, c.id) for c in columns.contrasts}
    repeats = {name: count_repeats(column) if name else 0 for name, column in ids.items()}
    groups = find_groups(grid, columns, reading.columns, all_values[0], repeats[columns.id])
    split = ", ".join(groups.columns)
    findings.append(Finding("group columns", split or NONE, groups.reason, notable=bool(split)))
    _check_size(grid, columns, groups)
    blocks = []
    for contrast, values in zip(columns.contrasts, all_values, strict=True):
        status = _status(values, groups, reading)
        if reading.min_effect is not None and not contrast.effect:
            raise InputError(
                f"min_effect is set, but no effect column goes with {shown(contrast.pvalue)}. Name "
                "one with columns.effect (--effect-column), or leave min_effect (--min-effect) out."
            )
        if contrast.covariate and "covariate" in reading.columns:
            strict_numbers(grid, contrast.covariate, "covariate")
        label = contrast.label if len(columns.contrasts) > 1 else ""
        named = {" / ".join(filter(None, (g, label))): rows for g, rows in groups.rows.items()}
        families = []
        for family in _families(
            values, status, named, reading.n_tests, siblings, contrast.covariate
        ):
            refuse_if_swapped(values, family.rows, contrast.pvalue)
            found = _id_warnings(
                grid, contrast, ids[contrast.id], named[family.name], repeats[contrast.id]
            )
            families.append(replace(family, warnings=family.warnings + found))
        tests = _tests(grid, contrast, values, ids[contrast.id], groups, status, findings)
        blocks.append(
            Block(pa.table(grid.columns), tests, columns.names + groups.columns, families)
        )
    return blocks, [replace(finding, sheet=grid.sheet) for finding in findings]


def _with_decimal_points(grid: Grid, columns: Columns, findings: list[Finding]) -> Grid:
    # Only columns that never reach 1,000 can tell a decimal comma from a thousands separator.
    small = [name for c in columns.contrasts for name in (c.pvalue, c.padj, c.effect) if name]
    witness = next((name for name in small if cells.has_decimal_commas(grid.columns[name])), None)
    if witness is None:
        return grid
    findings.append(Finding("decimal mark", "comma", f"column {shown(witness)} is written so"))
    changed = {
        name: column if name in columns.names else cells.with_points(column)
        for name, column in grid.columns.items()
    }
    return replace(grid, columns=changed)


def _ids(grid: Grid, column: str | None) -> cells.Text:
    if column is None:
        return pa.chunked_array([np.arange(1, grid.n_rows + 1)]).cast(pa.string())
    return cells.trimmed(grid.columns[column])


def _check_size(grid: Grid, columns: Columns, groups: Groups) -> None:
    n_contrasts = len(columns.contrasts)
    check_family_count(n_contrasts * len(groups.rows), "its p-value columns and groups")
    if n_contrasts > 1 and n_contrasts * grid.n_rows * len(grid.columns) > limits.STACKED_CELLS:
        raise InputError(
            f"stacked once for each of {listed([c.pvalue for c in columns.contrasts], 3)}, it "
            f"would have more than the limit of {limits.STACKED_CELLS:,} cells. Choose one column "
            "with columns.pvalue (--pvalue-column), or give one row per feature and comparison."
        )


def _id_warnings(
    grid: Grid, contrast: Contrast, ids: cells.Text, rows: IntArray, repeats: int
) -> tuple[Notice, ...]:
    def part(column: cells.Text) -> cells.Text:
        return column if rows.size == grid.n_rows else column.take(rows)

    warnings = duplicate_ids(part(ids)) if repeats else ()
    for name in dict.fromkeys(filter(None, (contrast.id, contrast.symbol))):
        if dates := date_like_ids(part(ids if name == contrast.id else grid.columns[name]), name):
            return warnings + dates
    return warnings


def _status(values: Values, groups: Groups, reading: Reading) -> np.ndarray:
    status = np.where(values.failed, np.int8(FILTERED), np.int8(TESTED))
    if values.padj is not None and reading.filter == "upstream":
        unadjusted = np.isnan(values.padj.values)
        for rows in groups.rows.values():
            # An adjusted column that is empty throughout is no filter.
            if not unadjusted[rows].all():
                status[rows[unadjusted[rows]]] = FILTERED
    status[np.isnan(values.p)] = NO_PVALUE
    return status


def _families(
    values: Values,
    status: np.ndarray,
    members: dict[str, IntArray],
    given: int | None,
    siblings: int | None,
    covariate: str | None,
) -> list[Family]:
    tested = {name: by_p(values, rows[status[rows] == TESTED]) for name, rows in members.items()}
    counts = count_tests(values, tested, given, siblings)
    families = []
    for name, rows in members.items():
        count, warnings = counts[name], counts[name].warnings
        if filtered := int(np.count_nonzero(status[rows] == FILTERED)):
            sign = values.failed_sign or f"they have a p-value but no {shown(values.padj_name)}"
            warnings = (notice("upstream_filter", count=filtered, sign=sign), *warnings)
        sorted_p = values.p[tested[name]] + 0.0  # so that -0 becomes 0
        families.append(
            Family(
                name,
                rows.size,
                tested[name],
                sorted_p,
                count.n_tests,
                count.reason,
                warnings,
                covariate,
                count.is_proven,
            )
        )
    return families


def _tests(
    grid: Grid,
    contrast: Contrast,
    values: Values,
    ids: cells.Text,
    groups: Groups,
    status: np.ndarray,
    findings: list[Finding],
) -> pa.Table:
    nothing = pa.chunked_array([pa.nulls(grid.n_rows, pa.string())])
    effect = (
        read_effect(grid, contrast.effect, findings) if contrast.effect else cells.numbers(nothing)
    )
    family = np.empty(grid.n_rows, np.int16)
    for index, rows in enumerate(groups.rows.values()):
        family[rows] = index
    return pa.table(
        {
            "id": ids,
            "symbol": grid.columns[contrast.symbol] if contrast.symbol else nothing,
            "p": values.text,
            "effect": effect.text,
            "mean": grid.columns[contrast.mean] if contrast.mean else nothing,
            "covariate": grid.columns[contrast.covariate] if contrast.covariate else nothing,
            "effect_value": effect.values,
            "family": family,
            "status": status,
        }
    )
