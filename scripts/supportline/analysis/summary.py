"""The rows of summary.tsv."""

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from ..settings.options import Call
from ..settings.procedures import PROCEDURES, STABLE
from ..stats import FloatArray, IntArray
from ..stats.interval import lfdr_interval
from ..stats.rounding import DIGITS, short
from .hits import Analysis, FamilyResult

INTERVAL_DIGITS = 6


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
    """A row for each list of each family."""
    rows = []
    for result in analysis.families:
        rows += [_row(analysis, result, call) for call in analysis.settings.calls]
    return rows


def summary_records(analysis: Analysis) -> list[dict[str, Any]]:
    """The rows by column name. Only a table with counts has the column n_stable."""
    records = list(map(asdict, summarise(analysis)))
    if analysis.counts is None:
        for record in records:
            del record["n_stable"]
    return records


def _row(analysis: Analysis, result: FamilyResult, call: Call) -> SummaryRow:
    family = result.family
    spread = result.tests.spread
    hits = result.hits(call)
    has_list = result.has_list(call.procedure)

    n_up = n_down = None
    if has_list and result.has_effect:
        n_up = int(np.count_nonzero(result.effect[hits] > 0))
        n_down = int(np.count_nonzero(result.effect[hits] < 0))

    # Without n_tests, `sorted_p` holds adjusted values, which give no threshold.
    threshold = None if family.n_tests is None else _at_last_hit(family.sorted_p, hits)
    lfdr_low, lfdr_high = _interval(result, call, threshold)
    return SummaryRow(
        table=analysis.table.name,
        family=family.name,
        procedure=call.procedure,
        level=call.level,
        n_rows=family.n_rows,
        n_tests=family.n_tests,
        pi0=short(result.pi0.value, DIGITS),
        n_hits=hits.size if has_list else None,
        n_up=n_up,
        n_down=n_down,
        p_threshold=threshold,
        last_hit_lfdr=_at_last_hit(result.adjusted["sl_adaptive"], hits),
        bh_equivalent=_at_last_hit(result.adjusted["bh"], hits),
        expected_false=None if threshold is None else _expected_false(result, call, threshold),
        lfdr_low=lfdr_low,
        lfdr_high=lfdr_high,
        warnings=",".join(warning.code for warning in result.warnings),
        spread=None if spread is None else short(spread, DIGITS),
        n_robust=_n_robust(result, call, hits),
        min_effect=analysis.reading.min_effect,
        n_stable=_n_stable(result, call),
    )


def _at_last_hit(values: FloatArray, hits: IntArray) -> float | None:
    return float(values[hits[-1]]) if hits.size else None


def _interval(
    result: FamilyResult, call: Call, threshold: float | None
) -> tuple[float, float] | tuple[None, None]:
    """Bounds on the true lfdr at the threshold. They need a full table, and no `min_effect`."""
    has_min_effect = result.tests.eligible is not None
    if not threshold or has_min_effect or not result.family.is_complete:
        return None, None
    interval = lfdr_interval(
        result.family.sorted_p, threshold, call.procedure, call.level, result.pi0.value
    )
    if interval is None:
        return None, None
    low, high = interval
    return short(low, INTERVAL_DIGITS), short(high, INTERVAL_DIGITS)


def _n_robust(result: FamilyResult, call: Call, hits: IntArray) -> int | None:
    """How many hits of an SL list are also hits of sl_robust at the same level."""
    is_sl = PROCEDURES[call.procedure].rule == "sl"
    if not is_sl or result.tests.spread is None or not result.has_list(call.procedure):
        return None
    return int(np.count_nonzero(result.adjusted["sl_robust"][hits] <= call.level))


def _n_stable(result: FamilyResult, call: Call) -> int | None:
    """How many hits of plain SL are stable, if the family was checked against its samples."""
    if call.procedure != "sl" or not result.has_list(STABLE):
        return None
    return result.hits(Call(STABLE, call.level)).size


def _expected_false(result: FamilyResult, call: Call, threshold: float) -> float:
    """The number of null tests expected below the threshold. Strata have a threshold each."""
    tests = result.tests
    if PROCEDURES[call.procedure].variant != "stratified" or not tests.strata:
        return short(tests.pi0.value * tests.n_tests * threshold, DIGITS)
    p_of_hits = np.where(result.adjusted[call.procedure] <= call.level, tests.sorted_p, 0)
    if_all_were_null = sum(rows.size * p_of_hits[rows].max() for rows in tests.strata)
    return short(tests.pi0.value * if_all_were_null, DIGITS)
