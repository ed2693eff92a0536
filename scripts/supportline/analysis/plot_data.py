"""Computing each family's view, so that the figures and the report compute no statistic."""

from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..files import cells
from ..settings.options import Settings
from ..stats import FloatArray, IntArray, pi0
from ..stats.diagnostics import histogram
from ..stats.rounding import short
from .hits import Analysis, FamilyResult, fit_pi0
from .view import FamilyView, Points, choose_points

POINTS_PER_FAMILY = 50_000
POINTS_PER_TABLE = 300_000
LEVELS = (0.001, 0.005, *(step / 100 for step in range(1, 51)))


def make_views(analysis: Analysis) -> list[FamilyView]:
    budget = min(POINTS_PER_FAMILY, POINTS_PER_TABLE // len(analysis.families))
    chosen = [
        choose_points(f.family.sorted_p, f.effect, budget // 2, budget // 2)
        for f in analysis.families
    ]
    rows = np.concatenate(
        [f.family.rows[c] for f, c in zip(analysis.families, chosen, strict=True)]
    )
    text = _text(analysis, rows)
    starts = np.cumsum([0, *map(len, chosen)])
    return [
        _view(found, analysis.settings, _points(found, ranks, text.slice(start, ranks.size)))
        for found, ranks, start in zip(analysis.families, chosen, starts, strict=False)
    ]


def _text(analysis: Analysis, rows: IntArray) -> pa.Table:
    tests = analysis.table.tests
    wanted = np.zeros(len(tests), dtype=bool)
    wanted[rows] = True
    symbol = tests["symbol"]
    if analysis.match and "symbol" in analysis.match.fields.column_names:
        symbol = pc.coalesce(analysis.match.fields["symbol"], symbol)
    # Filtering first spares take() from joining whole columns.
    text = pa.table({"id": tests["id"], "symbol": symbol, "mean": tests["mean"]}).filter(wanted)
    return text.take(np.cumsum(wanted)[rows] - 1)


def _points(found: FamilyResult, positions: IntArray, text: pa.Table) -> Points:
    symbols = pc.if_else(cells.is_missing(text["symbol"]), "", text["symbol"])
    return {
        "rank": (positions + 1).tolist(),
        "p": found.family.sorted_p[positions].tolist(),
        "id": text["id"].to_pylist(),
        "symbol": symbols.to_pylist(),
        "effect": _finite(found.effect[positions]),
        "mean": _finite(cells.numbers(text["mean"]).values),
        **{name: values[positions].tolist() for name, values in found.adjusted.items()},
    }


def _finite(values: FloatArray) -> list[float | None]:
    """Five digits, and None for what cannot be drawn. Cuffdiff writes infinity as 1.8e308."""
    drawable = np.abs(values) < 1e100
    rounded = np.char.mod("%.5g", np.where(drawable, values, 0)).astype(float)
    return pa.array(rounded, mask=~drawable).to_pylist()  # type: ignore[no-any-return]


def _view(found: FamilyResult, settings: Settings, points: Points) -> FamilyView:
    family = found.family
    calls = [(call.procedure, call.level) for call in settings.calls]
    levels = sorted({*LEVELS, *(level for _, level in calls)})
    support, baseline = _loosest(calls, "sl"), _loosest(calls, "bh")
    fits = {method: fit_pi0(family, method, settings.lam) for method in pi0.METHODS}
    lambdas = np.arange(1, 39) / 40 if family.is_complete and family.n_tests else np.empty(0)
    n_bins = 40 if family.rows.size >= 1000 else 20
    means = np.array(points["mean"], dtype=float)
    means = means[~np.isnan(means)]
    return FamilyView(
        name=family.name,
        n_tests=family.n_tests,
        n_listed=family.rows.size,
        pi0=found.pi0.value,
        pi0_method=found.pi0.method,
        lam=found.pi0.lam,
        estimates={m: fit.value if fit.method == m else None for m, fit in fits.items()},
        pi0_curve={
            "lambda": lambdas.tolist(),
            "pi0": [round(pi0.storey(family.sorted_p, lam), 4) for lam in lambdas.tolist()],
        },
        histogram=histogram(family.sorted_p, np.arange(n_bins + 1) / n_bins).tolist(),
        levels=levels,
        curves={procedure: _curve(found, procedure, levels) for procedure in found.adjusted},
        calls=calls,
        support=support,
        baseline=baseline,
        has_effect=any(effect is not None for effect in points["effect"]),
        has_mean=bool(means.size),
        mean_is_count=bool(means.size and means.min() >= 0 and means.max() > 100),
        points=points,
    )


def _loosest(calls: list[tuple[str, float]], base: str) -> tuple[str, float]:
    """The highest configured level of a procedure or its adaptive form; else of any procedure."""
    for procedure in (base, f"{base}_adaptive"):
        if own := [call for call in calls if call[0] == procedure]:
            return max(own)
    return base, max(level for _, level in calls)


def _curve(found: FamilyResult, procedure: str, levels: list[float]) -> dict[str, list[Any]]:
    counts = np.searchsorted(found.adjusted[procedure], levels, side="right").tolist()

    def last(values: FloatArray) -> list[float | None]:
        return [short(values[count - 1]) if count else None for count in counts]

    return {
        "n_hits": counts,
        "p": last(found.family.sorted_p),
        "lfdr": last(found.adjusted["sl_adaptive"]),
    }
