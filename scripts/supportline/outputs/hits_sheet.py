"""The workbook's sheet `hits`: the main list as a person reads it, under headings in words."""

from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..annotation.identifiers import ENSEMBL, only_names, unless
from ..files import cells
from ..stats import FloatArray
from ..stats.extremes import INFINITE
from .phrases import effect_name, up_means
from .xlsx import TEXT, Worksheet

RISK_FORMAT = '[<0.001]"under 0.1%";0.0%'
NO_RISK = "No risk is given: the test took cells as replicates"
LARGEST_LOG_MEAN = 100  # larger means are counts, which need fewer decimals


class Column(NamedTuple):
    heading: str
    values: cells.Text | pa.Array
    number_format: str = TEXT


def hits_sheet(hits: pa.Table, record: dict[str, Any], level: float) -> Worksheet:
    """`hits` is the main list as text, with at least one row, and `record` is run.json."""
    hits = _strongest_first(hits)
    family_names = pa.array([family["name"] for family in record["families"]])
    family_of_row = pc.index_in(hits["test_family"], family_names).to_numpy()
    columns = [
        *_names(hits, record, family_of_row),
        *_effects(hits, record["families"], family_of_row),
        _expression(hits, record["families"], family_of_row),
        *_trust(hits, record["warnings"], level),
    ]
    filled = [column for column in columns if column.values.null_count < len(hits)]
    table = pa.table({column.heading: column.values for column in filled})
    return Worksheet("hits", table, {column.heading: column.number_format for column in filled})


def _strongest_first(hits: pa.Table) -> pa.Table:
    """By family, then by p-value, then by the size of the effect."""
    families = hits["test_family"].combine_chunks().dictionary_encode().indices.to_numpy()
    p = _numbers(hits["test_p"])
    p = np.where(np.isnan(p), _numbers(hits["padj_bh"]), p)  # a table of adjusted values alone
    return hits.take(np.lexsort((-np.abs(_numbers(hits["test_effect"])), p, families)))


def _names(hits: pa.Table, record: dict[str, Any], family_of_row: np.ndarray) -> list[Column]:
    families = record["families"]
    sources = [_input_column(hits, families, "symbol", family_of_row)]
    if record["annotation"] and "symbol" in hits.column_names:
        sources.insert(0, hits["symbol"])
    symbols = pc.coalesce(*map(_only_symbols, sources))
    columns = []
    if len(families) > 1:
        columns.append(Column("Comparison", hits["test_family"]))
    if not pc.all(pc.equal(symbols, hits["feature_id"])).as_py():
        columns.append(Column("Symbol", symbols))
    has_ids = any(family["has_ids"] for family in families)
    return [*columns, Column("Id" if has_ids else "Row number", only_names(hits["feature_id"]))]


def _only_symbols(text: cells.Text) -> cells.Text:
    text = only_names(cells.trimmed(text))
    return unless(pc.match_substring_regex(text, ENSEMBL), text)


def _effects(hits: pa.Table, families: list[Any], family_of_row: np.ndarray) -> list[Column]:
    """The heading says what an effect means. If the families differ in that, a column does."""
    effects = _numbers(hits["test_effect"])
    effects = np.where(np.abs(effects) >= INFINITE, np.copysign(np.inf, effects), effects)
    values = pa.array(effects, from_pandas=True)
    is_log_fold = all(family["effect"]["scale"] for family in families if family["effect"])
    number_format = "0.00" if is_log_fold else "General"
    meanings = [_meaning(family["effect"]) for family in families]
    distinct = set(filter(None, meanings))
    if len(distinct) == 1:
        return [Column(f"Effect: {distinct.pop()}", values, number_format)]
    meaning_of_row = pa.array(meanings, pa.string()).take(family_of_row)
    return [Column("Effect", values, number_format), Column("The effect is", meaning_of_row)]


def _meaning(effect: dict[str, Any] | None) -> str | None:
    if effect is None:
        return None
    name = effect_name(effect["column"], effect["scale"])
    return f"{name} (positive: {up})" if (up := up_means(effect)) else name


def _expression(hits: pa.Table, families: list[Any], family_of_row: np.ndarray) -> Column:
    means = _numbers(_input_column(hits, families, "mean", family_of_row))
    number_format = "#,##0.0" if np.any(means > LARGEST_LOG_MEAN) else "0.00"
    return Column("Mean expression", pa.array(means, from_pandas=True), number_format)


def _trust(hits: pa.Table, warnings: list[Any], level: float) -> list[Column]:
    """Each hit's risk, where that holds, and whether it is stable, where that was checked."""
    of_cells = [entry["family"] for entry in warnings if entry["code"] == "cells_as_replicates"]
    has_no_risk = cells.mask(pc.is_in(hits["test_family"], pa.array(of_cells, pa.string())))
    risks = np.where(has_no_risk, np.nan, _numbers(hits["lfdr_sl"]))
    columns = [Column("Risk of being false", pa.array(risks, from_pandas=True), RISK_FORMAT)]
    if "lfdr_sl_stable" in hits.column_names:
        stable_from = pa.array(_numbers(hits["lfdr_sl_stable"]), from_pandas=True)
        if stable_from.null_count < len(hits):
            verdicts = pc.if_else(pc.less_equal(stable_from, level), "yes", "no")
            columns.append(Column("Stable", verdicts.fill_null("not checked")))
    return [*columns, Column("Note", pc.if_else(has_no_risk, NO_RISK, None))]


def _input_column(
    hits: pa.Table, families: list[Any], role: str, family_of_row: np.ndarray
) -> cells.Text:
    """Each row's cell in the input column that has this role in its family, or null."""
    names = [family[role] for family in families]
    merged = pa.chunked_array([pa.nulls(len(hits), pa.string())])
    for name in dict.fromkeys(filter(None, names)):
        # An input column is renamed in our files if we write one of the same name.
        written = f"{name}_input" if f"{name}_input" in hits.column_names else name
        uses_it = np.array([other == name for other in names])[family_of_row]
        if written in hits.column_names:
            merged = pc.if_else(uses_it, hits[written], merged)
    return merged


def _numbers(text: cells.Text) -> FloatArray:
    return cells.numbers(text).values
