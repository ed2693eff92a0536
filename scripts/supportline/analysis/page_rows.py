"""Gathering the rows of a family for the report's table, search and filters."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa

from ..annotation.identifiers import only_names
from ..files import cells
from ..reading.table import STATUSES, Table
from ..stats import FloatArray, IntArray
from ..stats.adjustment import support_line
from ..stats.extremes import INFINITE
from ..stats.rounding import runs
from .gene_rows import FILTERED, NO_PVALUE, VALUES_PER_ROW, GeneRows
from .hits import Analysis, FamilyResult

# About what fills the report, so that more would only be dropped later.
ROWS_PER_FAMILY = 200_000
ROWS_PER_TABLE = 300_000
FEWEST_ROWS = 16
HIGHEST_LEVEL = 0.5  # of the report's slider, unless a higher one is configured
USUAL_FOLDS = (1.5, 2, 4)
LOGARITHMS = {"log2": math.log2, "log10": math.log10, "ln": math.log}


def untested_rows(table: Table) -> list[IntArray]:
    """For each family, the rows of genes that it lists but did not test."""
    statuses = [STATUSES.index(name) for name in ("no_pvalue", "filtered_upstream")]
    rows = np.flatnonzero(np.isin(table.tests["status"].to_numpy(), statuses))
    families = table.tests["family"].to_numpy()[rows]
    sizes = np.bincount(families, minlength=len(table.families))
    return np.split(rows[np.argsort(families, kind="stable")], np.cumsum(sizes)[:-1])


def page_rows(
    analysis: Analysis, result: FamilyResult, text: pa.Table, untested: IntArray, labelled: IntArray
) -> GeneRows:
    """The rows of a family that the report may hold.

    `text` has the id, symbol and mean of every row of the table. `untested` are rows of the table,
    and `labelled` are positions among the family's sorted p-values.
    """
    fair_share = ROWS_PER_TABLE // len(analysis.families)
    most_rows = max(min(ROWS_PER_FAMILY, fair_share), FEWEST_ROWS)
    rows = _all_rows(analysis.table, result, untested, labelled).thinned(most_rows)

    # The rest is looked up only for the rows that are left.
    columns = dict(rows.columns)
    positions = columns.pop("position")
    means = cells.numbers(text["mean"].take(columns["name"])).values
    columns["mean"] = np.where(np.abs(means) < np.finfo(np.float32).max, means, np.nan)
    configured = {call.procedure for call in analysis.settings.calls}
    for procedure, adjusted in result.adjusted.items():
        if procedure in {"bh", "sl_stable", *configured}:
            columns[procedure] = adjusted[positions]
    if result.family.n_tests is None:
        columns["stand_in"] = result.tests.sorted_p[positions]
    values = None
    if result.samples is not None:
        n_with_values = max(VALUES_PER_ROW * most_rows // len(result.samples.names), 1)
        values = result.samples.values(positions[:n_with_values]).astype(np.float32)

    table_rows = rows.names_in_use
    names = text.take(table_rows)
    columns["name"] = np.searchsorted(table_rows, columns["name"])
    return replace(
        rows,
        columns=columns,
        other_names=np.searchsorted(table_rows, rows.other_names),
        ids=only_names(names["id"]).fill_null("").to_pylist(),
        symbols=only_names(names["symbol"]).fill_null("").to_pylist(),
        values=values,
        corners=fold_corners(analysis, result),
    )


def _all_rows(
    table: Table, result: FamilyResult, untested: IntArray, labelled: IntArray
) -> GeneRows:
    """Every row, with just what thinning needs. Names are still the table's row numbers."""
    order = _strongest_first(result.family.sorted_p, result.effect)
    effect, eligible = result.effect[order], result.tests.eligible
    is_labelled = np.zeros(order.size, dtype=bool)
    is_labelled[labelled] = True
    statuses = table.tests["status"].take(untested).to_numpy()
    reasons = np.where(statuses == STATUSES.index("no_pvalue"), NO_PVALUE, FILTERED)
    return GeneRows(
        columns={
            "position": order,
            "name": result.family.rows[order],
            "p": result.family.sorted_p,
            "effect": np.where(np.abs(effect) >= INFINITE, np.copysign(np.inf, effect), effect),
            "is_eligible": np.ones(order.size, bool) if eligible is None else eligible[order],
            "is_labelled": is_labelled[order],
            "sl": result.adjusted["sl"][order],
        },
        other_names=untested,
        other_reasons=reasons.astype(np.uint8),
        has_all_names=True,
        n_unbroken=order.size,
        complete_below=2.0,  # above any risk
        ids=[],
        symbols=[],
        values=None,
        corners=[],
    )


def _strongest_first(sorted_p: FloatArray, effect: FloatArray) -> IntArray:
    """Positions in an order that puts the larger effect first where p-values are equal."""
    _, lengths = runs(sorted_p)
    tied = np.flatnonzero(np.repeat(lengths > 1, lengths))
    order = np.arange(sorted_p.size)
    order[tied] = tied[np.lexsort((-np.abs(effect[tied]), sorted_p[tied]))]
    return order


def fold_corners(analysis: Analysis, result: FamilyResult) -> list[dict[str, Any]]:
    """For each usual fold change, the ranks and p-values at which an SL list can end.

    With these, a report that holds only the first hits can still find where its list ends.
    """
    effect, tests = result.family.effect, result.tests
    if effect is None or effect.scale is None:
        return []
    highest_level = max(HIGHEST_LEVEL, *(call.level for call in analysis.settings.calls))
    # A smallest effect only ever removes hits, so no other row can matter.
    candidates = np.flatnonzero(result.adjusted["sl"] <= highest_level)
    sizes = np.abs(result.effect[candidates])
    corners = []
    for fold in USUAL_FOLDS:
        sorted_p = tests.sorted_p[candidates[sizes >= LOGARITHMS[effect.scale](fold)]]
        risks, lengths = runs(support_line(sorted_p, tests.n_tests))
        ranks = np.cumsum(lengths)[risks <= highest_level]
        corners.append({"fold": fold, "ranks": ranks.tolist(), "p": sorted_p[ranks - 1].tolist()})
    return corners
