"""Computing each family's view, so that the figures and the report compute no statistic."""

from dataclasses import asdict, replace
from typing import Any

import numpy as np
import pyarrow as pa

from ..annotation.identifiers import only_names
from ..files import cells
from ..settings.options import Call
from ..settings.procedures import PROCEDURES
from ..stats import FloatArray, IntArray, pi0
from ..stats.adjustment import adjust_sorted
from ..stats.diagnostics import histogram
from ..stats.extremes import INFINITE, effect_edge
from ..stats.rounding import short, to_digits
from .gene_rows import GeneRows
from .hits import Analysis, FamilyResult, fit_pi0
from .labelling import labelled_positions
from .page_rows import page_rows, untested_rows
from .sample_view import sample_view
from .thinning import choose_points
from .view import FamilyView, Points, within

POINTS_PER_FAMILY = 50_000
POINTS_PER_TABLE = 300_000
LEVELS = (0.001, 0.005, *(step / 100 for step in range(1, 51)))


def make_views(analysis: Analysis) -> list[FamilyView]:
    half = min(POINTS_PER_FAMILY, POINTS_PER_TABLE // len(analysis.families)) // 2
    tests = analysis.table.tests
    text = {"id": tests["id"], "symbol": analysis.aliases.symbols, "mean": tests["mean"]}
    whole = pa.table(text).combine_chunks()

    def view(result: FamilyResult, untested: IntArray) -> FamilyView:
        edge, labelled = _edge(analysis, result), labelled_positions(analysis, result)
        leading = _ranks(result) <= half
        leading[labelled] = True
        kept = choose_points(result.family.sorted_p, within(result.effect, edge), leading, half)
        kept_text = whole.take(result.family.rows[kept])
        points = _points(result, kept, kept_text["mean"])
        labels = _labels(points, kept_text, np.searchsorted(kept, labelled))
        genes = page_rows(analysis, result, whole, untested, labelled)
        return _view(analysis, result, points, labels, edge, genes)

    return list(map(view, analysis.families, untested_rows(analysis.table)))


def _edge(analysis: Analysis, result: FamilyResult) -> float | None:
    main, effect = analysis.settings.main, result.family.effect
    is_hit = result.adjusted[main.procedure] <= main.level
    edge = effect_edge(result.effect, is_hit, bool(effect and effect.scale))
    return edge and short(max(edge, 1.1 * (analysis.reading.min_effect or 0)), 4)


def _ranks(result: FamilyResult) -> FloatArray:
    """Each row's rank among those that may be hits, which is what the procedures go by."""
    eligible = result.tests.eligible
    if eligible is None:
        return np.arange(1.0, result.family.rows.size + 1)
    return np.where(eligible, np.cumsum(eligible), np.nan)


def _points(result: FamilyResult, positions: IntArray, means: cells.Text) -> Points:
    mean = cells.numbers(means).values
    return {
        "rank": _ranks(result)[positions],
        "p": result.family.sorted_p[positions],
        "effect": _short(result.effect[positions]),
        "mean": _short(np.where(np.abs(mean) < INFINITE, mean, np.nan)),
        **{name: values[positions] for name, values in result.adjusted.items()},
    }


def _labels(points: Points, text: pa.Table, places: IntArray) -> Points:
    """The points at these places, as lists, with their names."""
    labels = {name: _listed(points[name][places]) for name in ("p", "effect", "mean")}
    symbols = only_names(text["symbol"].take(places)).to_pylist()
    ids = text["id"].take(places).to_pylist()
    return labels | {"name": [symbol or id_ for symbol, id_ in zip(symbols, ids, strict=True)]}


def _listed(values: FloatArray) -> list[float | None]:
    return pa.array(values, mask=np.isnan(values)).to_pylist()  # type: ignore[no-any-return]


def _short(values: FloatArray) -> FloatArray:
    """Five digits, and 1e308 for infinity, which JSON lacks."""
    is_infinite = np.abs(values) >= INFINITE
    return np.where(is_infinite, np.sign(values) * 1e308, to_digits(values, 5))


def _view(
    analysis: Analysis,
    result: FamilyResult,
    points: Points,
    labels: Points,
    edge: float | None,
    genes: GeneRows,
) -> FamilyView:
    family, settings = result.family, analysis.settings
    calls = [(call.procedure, call.level) for call in settings.calls]
    levels = sorted({*LEVELS, *(level for _, level in calls)})
    support, baseline = _loosest(calls, "sl"), _loosest(calls, "bh")
    main = settings.main
    marked = main if PROCEDURES[main.procedure].rule == "sl" else Call(*support)
    opposite = {"sl": Call(*baseline), "bh": marked}
    ranks = points["rank"][~np.isnan(points["rank"])]
    fits = {method: fit_pi0(family, method, settings.lam) for method in pi0.METHODS}
    lambdas = np.arange(1, 39) / 40 if family.is_complete and family.n_tests else np.empty(0)
    n_bins = 40 if family.rows.size >= 1000 else 20
    means = points["mean"][~np.isnan(points["mean"])]
    return FamilyView(
        name=family.name,
        n_tests=family.n_tests,
        n_listed=family.rows.size,
        is_nearly_complete=family.is_nearly_complete,
        pi0=result.pi0.value,
        pi0_method=result.pi0.method,
        lam=result.pi0.lam,
        estimates={m: fit.value if fit.method == m else None for m, fit in fits.items()},
        pi0_curve={
            "lambda": lambdas.tolist(),
            "pi0": [round(pi0.storey(family.sorted_p, lam), 4) for lam in lambdas.tolist()],
        },
        histogram=histogram(family.sorted_p, np.arange(n_bins + 1) / n_bins).tolist(),
        levels=levels,
        curves={
            name: _curve(result, name, levels, opposite[PROCEDURES[name].rule])
            for name in result.adjusted
        },
        calls=calls,
        main=main,
        support=support,
        baseline=baseline,
        has_effect=not np.isnan(points["effect"]).all(),
        effect=asdict(family.effect) if family.effect else None,
        edge=edge,
        labels=labels,
        has_mean=bool(means.size),
        mean_is_count=bool(means.size and means.min() >= 0 and means.max() > 100),
        min_effect=analysis.reading.min_effect,
        spread=result.tests.spread,
        covariate=family.covariate,
        strata=_strata(result, marked.level),
        unbroken=int(np.count_nonzero(ranks == np.arange(1, ranks.size + 1))),
        points=points,
        genes=genes,
        samples=sample_view(analysis, result),
        states_risk=all(notice.code != "cells_as_replicates" for notice in result.warnings),
    )


def _loosest(calls: list[tuple[str, float]], base: str) -> tuple[str, float]:
    """The highest configured level of a procedure or its adaptive form; else of any procedure."""
    for procedure in (base, f"{base}_adaptive"):
        if configured := [call for call in calls if call[0] == procedure]:
            return max(configured)
    return base, max(level for _, level in calls)


def _curve(
    result: FamilyResult, procedure: str, levels: list[float], opposite: Call
) -> dict[str, list[Any]]:
    hits = result.hits(Call(procedure, levels[-1]))
    values = result.adjusted[procedure][hits]
    # A list ends at the last row from which on some value is still within the level.
    ends = np.searchsorted(np.minimum.accumulate(values[::-1])[::-1], levels, side="right")

    def count(some: FloatArray) -> list[int]:
        return list(map(int, np.searchsorted(np.sort(some), levels, side="right")))

    def last(column: FloatArray) -> list[float | None]:
        return [short(column[hits[end - 1]], 9) if end else None for end in ends]

    return {
        "n_hits": count(values),
        "n_up": count(values[result.effect[hits] > 0]),
        "n_down": count(values[result.effect[hits] < 0]),
        "n_robust": count(np.maximum(values, result.adjusted["sl_robust"][hits])),
        "n_shared": count(values[result.adjusted[opposite.procedure][hits] <= opposite.level]),
        "rank": [rank and int(rank) for rank in last(_ranks(result))],
        "p": last(result.family.sorted_p),
        "lfdr": last(result.adjusted["sl_adaptive"]),
        "lfdr_sl": last(result.adjusted["sl"]),
    }


def _strata(result: FamilyResult, level: float) -> dict[str, list[Any]]:
    """Each stratum's median covariate, its hits, and its own estimate of lfdr at SL's threshold."""
    tests, hits = result.tests, result.hits(Call("sl", level))
    if tests.covariate is None or not tests.strata:
        return {}

    def lfdr(rows: IntArray) -> float | None:
        # Of all its genes: with a smallest effect, the masked value is only an upper bound.
        part = replace(tests.part(rows), eligible=None)
        ends = part.sorted_p >= tests.sorted_p[hits[-1]]
        values = adjust_sorted(part, "sl")[ends].min(initial=1.0)
        return short(min(pi0.storey(part.sorted_p, 0.5), 1) * values if values < 1 else 1, 3)

    medians = [np.median(tests.covariate[rows]) for rows in tests.strata]
    return {
        "label": ["none" if np.isnan(m) else f"{short(m, 2):,g}" for m in medians],
        "lfdr": [lfdr(rows) if hits.size else None for rows in tests.strata],
        **{
            name: [int(np.sum(result.adjusted[name][rows] <= level)) for rows in tests.strata]
            for name in ("sl", "sl_stratified")
        },
    }
