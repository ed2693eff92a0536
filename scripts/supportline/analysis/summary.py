"""The rows of summary.tsv."""

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from ..settings.options import Call
from ..settings.procedures import PROCEDURES, STABLE
from ..stats import BoolArray, FloatArray
from ..stats.interval import lfdr_interval
from ..stats.rounding import short
from .hits import Analysis, FamilyResult


@dataclass(frozen=True)
class SummaryRow:
    """The fields are the file's columns, in order. None is written as NA."""

    table: str
    family: str
    procedure: str
    level: float
    n_rows: int
    n_tests: int | None
    pi0: float
    n_hits: int | None
    n_up: int | None
    n_down: int | None
    p_threshold: float | None
    last_hit_lfdr: float | None
    bh_equivalent: float | None
    expected_false: float | None
    lfdr_low: float | None
    lfdr_high: float | None
    warnings: str
    spread: float | None
    n_robust: int | None
    min_effect: float | None
    n_stable: int | None


def summarise(analysis: Analysis) -> list[SummaryRow]:
    return [
        _row(analysis, result, call)
        for result in analysis.families
        for call in analysis.settings.calls
    ]


def summary_records(analysis: Analysis) -> list[dict[str, Any]]:
    """The rows by column name. Only a table with counts has the column n_stable."""
    records = list(map(asdict, summarise(analysis)))
    if analysis.counts is None:
        for record in records:
            del record["n_stable"]
    return records


def _row(analysis: Analysis, result: FamilyResult, call: Call) -> SummaryRow:
    family, tests, pi0 = result.family, result.tests, result.pi0.value
    hits = result.hits(call)
    has_list = result.has_list(call.procedure)

    def at_last_hit(values: FloatArray) -> float | None:
        return float(values[hits[-1]]) if hits.size else None

    def among_hits(flags: BoolArray, known: bool) -> int | None:
        return int(np.count_nonzero(flags)) if known and has_list else None

    threshold = None if family.n_tests is None else at_last_hit(family.sorted_p)
    interval = None
    if threshold and family.is_complete and tests.eligible is None:
        interval = lfdr_interval(family.sorted_p, threshold, *call, pi0)
    has_robust = PROCEDURES[call.procedure].rule == "sl" and tests.spread is not None
    n_stable = None
    if call.procedure == "sl" and result.has_list(STABLE):
        n_stable = result.hits(Call(STABLE, call.level)).size
    return SummaryRow(
        table=analysis.table.name,
        family=family.name,
        procedure=call.procedure,
        level=call.level,
        n_rows=family.n_rows,
        n_tests=family.n_tests,
        pi0=short(pi0, 12),
        n_hits=hits.size if has_list else None,
        n_up=among_hits(result.effect[hits] > 0, result.has_effect),
        n_down=among_hits(result.effect[hits] < 0, result.has_effect),
        p_threshold=threshold,
        last_hit_lfdr=at_last_hit(result.adjusted["sl_adaptive"]),
        bh_equivalent=at_last_hit(result.adjusted["bh"]),
        expected_false=None if threshold is None else _expected_false(result, call, threshold),
        lfdr_low=short(interval[0], 6) if interval else None,
        lfdr_high=short(interval[1], 6) if interval else None,
        warnings=",".join(warning.code for warning in result.warnings),
        spread=tests.spread and short(tests.spread, 12),
        n_robust=among_hits(result.adjusted["sl_robust"][hits] <= call.level, has_robust),
        min_effect=analysis.reading.min_effect,
        n_stable=n_stable,
    )


def _expected_false(result: FamilyResult, call: Call, threshold: float) -> float:
    """The number of null tests expected below the threshold. Strata have a threshold each."""
    tests = result.tests
    if PROCEDURES[call.procedure].variant != "stratified" or not tests.strata:
        return short(tests.pi0.value * tests.n_tests * threshold, 12)
    p_of_hits = np.where(result.adjusted[call.procedure] <= call.level, tests.sorted_p, 0)
    if_all_were_null = sum(rows.size * p_of_hits[rows].max() for rows in tests.strata)
    return short(tests.pi0.value * if_all_were_null, 12)
