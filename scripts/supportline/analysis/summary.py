"""The rows of summary.tsv."""

from dataclasses import dataclass

import numpy as np

from ..settings.options import Call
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
    n_tests: int
    pi0: float
    n_hits: int
    n_up: int | None
    n_down: int | None
    p_threshold: float | None
    last_hit_lfdr: float | None
    bh_equivalent: float | None
    expected_false: float | None
    lfdr_low: float | None
    lfdr_high: float | None
    warnings: str


def summarise(analysis: Analysis) -> list[SummaryRow]:
    return [
        _row(analysis.table.name, found, call)
        for found in analysis.families
        for call in analysis.settings.calls
    ]


def _row(table: str, found: FamilyResult, call: Call) -> SummaryRow:
    family, pi0, n_hits = found.family, found.pi0.value, found.n_hits(call)
    effect = found.effect[:n_hits]
    directed = found.has_effect
    threshold = float(family.sorted_p[n_hits - 1]) if n_hits else None
    interval = None
    if threshold and family.is_complete:
        interval = lfdr_interval(family.sorted_p, threshold, call.procedure, call.level, pi0)
    return SummaryRow(
        table=table,
        family=family.name,
        procedure=call.procedure,
        level=call.level,
        n_rows=family.n_rows,
        n_tests=family.n_tests,
        pi0=short(pi0, 12),
        n_hits=n_hits,
        n_up=int(np.count_nonzero(effect > 0)) if directed else None,
        n_down=int(np.count_nonzero(effect < 0)) if directed else None,
        p_threshold=threshold,
        last_hit_lfdr=float(found.adjusted["sl_adaptive"][n_hits - 1]) if n_hits else None,
        bh_equivalent=float(found.adjusted["bh"][n_hits - 1]) if n_hits else None,
        expected_false=None if threshold is None else short(pi0 * family.n_tests * threshold, 12),
        lfdr_low=short(interval[0], 6) if interval else None,
        lfdr_high=short(interval[1], 6) if interval else None,
        warnings=",".join(warning.code for warning in found.warnings),
    )
