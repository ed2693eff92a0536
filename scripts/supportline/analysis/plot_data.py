"""Computing each family's view, so that the figures and the report compute no statistic."""

from dataclasses import asdict, replace
from typing import Any

import numpy as np
import pyarrow as pa

from ..annotation.identifiers import only_names
from ..files import cells
from ..reading.table import Family
from ..settings.options import Call
from ..settings.procedures import PROCEDURES
from ..stats import FloatArray, IntArray, pi0
from ..stats.adjustment import PValues, adjust_sorted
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
LEVELS = (0.001, 0.005, *(step / 100 for step in range(1, 51)))  # at which curves are given
LAMBDAS = np.arange(1, 39) / 40  # at which Storey's estimate is plotted
FEW_BINS, MANY_BINS = 20, 40  # of the histogram
TESTS_FOR_MANY_BINS = 1000
LARGEST_LOG_MEAN = 100  # means beyond this are counts or intensities, and need a logarithmic axis


def make_views(analysis: Analysis) -> list[FamilyView]:
    tests = analysis.table.tests
    columns = {"id": tests["id"], "symbol": analysis.aliases.symbols, "mean": tests["mean"]}
    text = pa.table(columns).combine_chunks()
    families = zip(analysis.families, untested_rows(analysis.table), strict=True)
    return [_family_view(analysis, result, text, untested) for result, untested in families]


def _family_view(
    analysis: Analysis, result: FamilyResult, text: pa.Table, untested: IntArray
) -> FamilyView:
    """`text` has the id, symbol and mean of every row of the table."""
    edge = _edge(analysis, result)
    labelled = labelled_positions(analysis, result)

    # Half of the points are the strongest rows, and half keep the shape of the rest.
    most_points = min(POINTS_PER_FAMILY, POINTS_PER_TABLE // len(analysis.families))
    half = most_points // 2
    is_leading = _ranks(result) <= half
    is_leading[labelled] = True
    drawn = choose_points(result.family.sorted_p, within(result.effect, edge), is_leading, half)

    drawn_text = text.take(result.family.rows[drawn])
    points = _points(result, drawn, drawn_text["mean"])
    labels = _labels(points, drawn_text, np.searchsorted(drawn, labelled))
    genes = page_rows(analysis, result, text, untested, labelled)
    return _view(analysis, result, points, labels, edge, genes)


def _edge(analysis: Analysis, result: FamilyResult) -> float | None:
    """Where the axis of effects ends, if a few would stretch it. It holds the smallest effect."""
    main, effect = analysis.settings.main, result.family.effect
    is_hit = result.adjusted[main.procedure] <= main.level
    is_log_fold_change = bool(effect and effect.scale)
    edge = effect_edge(result.effect, is_hit, is_log_fold_change)
    if not edge:
        return edge
    smallest_effect = analysis.reading.min_effect or 0
    return short(max(edge, 1.1 * smallest_effect), 4)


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
    support = _loosest(calls, "sl")
    baseline = _loosest(calls, "bh")
    main = settings.main
    marked = main if PROCEDURES[main.procedure].rule == "sl" else Call(*support)
    # The plots show how many hits an SL list shares with the BH list, and the reverse.
    opposite = {"sl": Call(*baseline), "bh": marked}
    n_bins = MANY_BINS if family.rows.size >= TESTS_FOR_MANY_BINS else FEW_BINS
    means = points["mean"][~np.isnan(points["mean"])]
    return FamilyView(
        name=family.name,
        n_tests=family.n_tests,
        n_listed=family.rows.size,
        is_nearly_complete=family.is_nearly_complete,
        pi0=result.pi0.value,
        pi0_method=result.pi0.method,
        lam=result.pi0.lam,
        estimates=_other_estimates(family, settings.lam),
        pi0_curve=_pi0_curve(family),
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
        mean_is_count=bool(means.size and means.min() >= 0 and means.max() > LARGEST_LOG_MEAN),
        min_effect=analysis.reading.min_effect,
        covariate=family.covariate,
        strata=_strata(result, marked.level),
        points=points,
        genes=genes,
        samples=sample_view(analysis, result),
        states_risk=all(notice.code != "cells_as_replicates" for notice in result.warnings),
    )


def _other_estimates(family: Family, lam: str | float) -> dict[str, float | None]:
    """pi0 by each estimator, or None where that one gives nothing usable."""
    fits = {method: fit_pi0(family, method, lam) for method in pi0.METHODS}
    return {method: fit.value if fit.method == method else None for method, fit in fits.items()}


def _pi0_curve(family: Family) -> dict[str, list[float]]:
    """Storey's estimate at each lambda. A cut table has none."""
    lambdas = LAMBDAS.tolist() if family.is_complete and family.n_tests else []
    estimates = [round(pi0.storey(family.sorted_p, lam), 4) for lam in lambdas]
    return {"lambda": lambdas, "pi0": estimates}


def _loosest(calls: list[tuple[str, float]], base: str) -> tuple[str, float]:
    """The highest configured level of a procedure or its adaptive form; else of any procedure."""
    for procedure in (base, f"{base}_adaptive"):
        if configured := [call for call in calls if call[0] == procedure]:
            return max(configured)
    return base, max(level for _, level in calls)


def _curve(
    result: FamilyResult, procedure: str, levels: list[float], opposite: Call
) -> dict[str, list[Any]]:
    """At each level, the counts of a procedure's hits, and the values of its last one."""
    hits = result.hits(Call(procedure, levels[-1]))
    values = result.adjusted[procedure][hits]
    # A list ends at the last row from which on some value is still within the level.
    least_from_here_on = np.minimum.accumulate(values[::-1])[::-1]
    ends = np.searchsorted(least_from_here_on, levels, side="right")

    def count_by_level(adjusted: FloatArray) -> list[int]:
        return list(map(int, np.searchsorted(np.sort(adjusted), levels, side="right")))

    def of_last_hit(column: FloatArray) -> list[float | None]:
        return [short(column[hits[end - 1]], 9) if end else None for end in ends]

    effects = result.effect[hits]
    is_shared = result.adjusted[opposite.procedure][hits] <= opposite.level
    return {
        "n_hits": count_by_level(values),
        "n_up": count_by_level(values[effects > 0]),
        "n_down": count_by_level(values[effects < 0]),
        "n_shared": count_by_level(values[is_shared]),
        "p": of_last_hit(result.family.sorted_p),
        "lfdr_sl": of_last_hit(result.adjusted["sl"]),
    }


def _strata(result: FamilyResult, level: float) -> dict[str, list[Any]]:
    """Each stratum's median covariate, its hits, and its own estimate of lfdr at SL's threshold."""
    tests = result.tests
    if tests.covariate is None or not tests.strata:
        return {}
    hits = result.hits(Call("sl", level))
    columns: dict[str, list[Any]] = {"label": [], "lfdr": [], "sl": [], "sl_stratified": []}
    for rows in tests.strata:
        median = np.median(tests.covariate[rows])
        columns["label"].append("none" if np.isnan(median) else f"{short(median, 2):,g}")
        lfdr = _lfdr_at(tests.sorted_p[hits[-1]], tests.part(rows)) if hits.size else None
        columns["lfdr"].append(lfdr)
        for procedure in ("sl", "sl_stratified"):
            columns[procedure].append(int(np.sum(result.adjusted[procedure][rows] <= level)))
    return columns


def _lfdr_at(threshold: float, stratum: PValues) -> float:
    """The chance that a gene of this stratum with this p-value is false, by its own pi0."""
    # Of all its genes: with a smallest effect, the masked value is only an upper bound.
    stratum = replace(stratum, eligible=None)
    from_threshold_on = stratum.sorted_p >= threshold
    bound = adjust_sorted(stratum, "sl")[from_threshold_on].min(initial=1.0)
    if bound >= 1:
        return 1.0
    null_share = min(pi0.storey(stratum.sorted_p, 0.5), 1)
    return short(null_share * bound, 3)
