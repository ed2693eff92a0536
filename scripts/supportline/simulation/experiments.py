"""The experiments of `snakemake calibration`. Each gives the rows of its table."""

import zlib
from collections.abc import Callable, Iterator

import numpy as np
from scipy.special import ndtri

from ..stats import theory
from ..stats.adjustment import PValues, adjust_sorted, count_at_most
from ..stats.batch import count_hits
from ..stats.interval import lfdr_interval
from ..stats.pi0 import auto_lambda, estimate
from ..stats.rounding import short
from . import models
from .extensions import min_effect, strata
from .measures import Row, at_last_hit, error_rates, mean_with_error, outcomes, quantile_with_error
from .models import MAIN, PI0, Model
from .plan import LARGE, LEVEL, LEVELS, SMALL, Plan, Rng


def model(plan: Plan, rng: Rng) -> Iterator[Row]:
    """The density and lfdr in theory, and in bins of simulated p-values."""
    edges = np.geomspace(1e-4, 1, 33)
    p, null = MAIN.draw_unsorted(rng, (plan.replicates, SMALL))
    counts, nulls = np.histogram(p, edges)[0], np.histogram(p[null], edges)[0]
    centres, scale = np.sqrt(edges[1:] * edges[:-1]), p.size * np.diff(edges)
    share = nulls / np.maximum(counts, 1)
    columns = {
        "p": centres,
        "density": counts / scale,
        "density_se": np.sqrt(counts) / scale,
        "density_theory": MAIN.density(centres),
        "lfdr": share,
        "lfdr_se": np.sqrt(share * (1 - share) / np.maximum(counts, 1)),
        "lfdr_theory": MAIN.lfdr(centres),
    }
    thresholds = {
        "sl_threshold": models.sl_threshold(LEVEL),
        "bh_threshold": models.bh_threshold(LEVEL),
    }
    for values in zip(*columns.values(), strict=True):
        row = dict(zip(columns, values, strict=True)) | {"level": LEVEL} | thresholds
        yield {name: short(value) for name, value in row.items()}


def levels(plan: Plan, rng: Rng) -> Iterator[Row]:
    for m in (SMALL, LARGE):
        yield from error_rates(MAIN, rng, plan.replicates_at(m), m, LEVELS)


def dependence(plan: Plan, rng: Rng) -> Iterator[Row]:
    for setting, tenths in (
        ("equicorrelated", range(10)),
        ("autoregressive", (-8, -5, -2, 0, 2, 5, 8, 9)),
    ):
        for tenth in tenths:
            yield from error_rates(Model(setting, tenth / 10), rng, plan.replicates, SMALL, [LEVEL])


def non_monotone(plan: Plan, rng: Rng) -> Iterator[Row]:
    yield from error_rates(Model("non_monotone"), rng, plan.replicates, SMALL, LEVELS)


def spread(plan: Plan, rng: Rng) -> Iterator[Row]:
    yield from _spread(MAIN, plan, rng)


def spread_violations(plan: Plan, rng: Rng) -> Iterator[Row]:
    for violated in (
        Model("equicorrelated", 0.5),
        Model("autoregressive", 0.8),
        Model("non_monotone"),
    ):
        yield from _spread(violated, plan, rng)


def _spread(source: Model, plan: Plan, rng: Rng) -> Iterator[Row]:
    """Quartiles of the largest lfdr among the hits. The prediction is for independent tests."""
    for m in (SMALL, LARGE):
        replicates = plan.replicates_at(m)
        for (procedure, level), found in outcomes(
            source, rng, replicates, m, LEVELS, ("sl", "bh")
        ).items():
            row = {
                "setting": source.setting,
                "rho": source.rho,
                "m": m,
                "level": level,
                "procedure": procedure,
            }
            for name, share in (("q25", 0.25), ("q50", 0.5), ("q75", 0.75)):
                row |= quantile_with_error(name, found["max_lfdr"], share)
            slope = models.derivative(models.sl_threshold(level))
            half = theory.CHERNOFF_75 * theory.relative_spread(level, slope, m)
            predicted = procedure == "sl" and source.setting != "non_monotone"
            for name, sign in (("q25_theory", -1), ("q75_theory", 1)):
                row[name] = short(PI0 * level * (1 + sign * half)) if predicted else None
            yield row | {"replicates": replicates}


def regret(plan: Plan, rng: Rng) -> Iterator[Row]:
    """Loss per test beyond that of the best threshold, when a false hit costs 1 / level - 1.

    `regret` is on the experiment's own tests, as the paper defines it. `threshold_regret` is what
    the chosen threshold would lose on new tests; it has the same limit and nears it sooner.
    """
    for m in plan.sizes:
        replicates = 2 * plan.replicates_at(m)
        parts: dict[tuple[float, str], list[np.ndarray]] = {}
        for p, _ in MAIN.draw(rng, replicates, m):
            for level in (0.05, LEVEL):
                counts = {
                    "uncorrected": count_hits(p, "sl", level),
                    "known": count_hits(p, "sl", level / PI0),
                    "estimated": count_hits(p, "sl_adaptive", level, auto_lambda(m)),
                }
                best = np.count_nonzero(p <= models.sl_threshold(level / PI0), axis=1)
                width = max(1, best.max(), *(hits.max() for hits in counts.values()))
                # The expected loss given the p-values has the same mean, and far less noise.
                loss = np.cumsum(MAIN.lfdr(p[:, :width]) / level - 1, axis=1) / m
                for way, hits in counts.items():
                    own = at_last_hit(loss, hits) - at_last_hit(loss, best)
                    new = models.threshold_regret(at_last_hit(p, hits), level)
                    parts.setdefault((level, way), []).append(np.array([own, new]))
        for (level, way), excesses in parts.items():
            own, new = np.hstack(excesses)
            yield (
                {"m": m, "level": level, "pi0": way}
                | mean_with_error("regret", own)
                | mean_with_error("threshold_regret", new)
                | {"regret_theory": _predicted_regret(level, way, m), "replicates": replicates}
            )


def _predicted_regret(level: float, way: str, m: int) -> float:
    if way == "uncorrected":
        return short(float(models.threshold_regret(np.array(models.sl_threshold(level)), level)))
    slope = models.derivative(models.sl_threshold(level / PI0))
    return short(theory.regret_limit(level, slope, PI0) * m ** (-2 / 3))


def global_null(plan: Plan, rng: Rng) -> Iterator[Row]:
    """The best rule calls nothing, so m x regret is the cost of a false hit times the hits."""
    for m in plan.sizes:
        replicates = plan.replicates_at(m)
        batches = Model("global_null").draw(rng, replicates, m)
        counts = np.hstack(
            [[count_hits(p, "sl", level) for level in (0.05, LEVEL)] for p, _ in batches]
        )
        for level, hits in zip((0.05, LEVEL), counts, strict=True):
            cost, limit = 1 / level - 1, theory.null_hits_limit(level)
            yield (
                {"m": m, "level": level}
                | mean_with_error("hits", hits)
                | {"hits_theory": short(limit)}
                | mean_with_error("m_regret", cost * hits)
                | {"m_regret_theory": short(cost * limit), "replicates": replicates}
            )


def coverage(plan: Plan, rng: Rng) -> Iterator[Row]:
    """How often the interval in summary.tsv holds the true lfdr at the threshold, pi0 estimated."""
    for m in (size for size in plan.sizes if size >= LARGE):
        replicates = max(plan.replicates // 25, 50)
        held: dict[tuple[str, float], list[bool]] = {
            (procedure, level): [] for procedure in ("sl", "sl_adaptive") for level in (0.1, LEVEL)
        }
        for p in (row for batch, _ in MAIN.draw(rng, replicates, m) for row in batch):
            pi0 = estimate(p, m, "storey", 0.5)
            adjusted = {
                name: adjust_sorted(PValues(p, m, pi0), name) for name in ("sl", "sl_adaptive")
            }
            for (procedure, level), covered in held.items():
                hits = count_at_most(adjusted[procedure], level)
                if hits and (
                    interval := lfdr_interval(p, p[hits - 1], procedure, level, pi0.value)
                ):
                    covered.append(interval[0] <= float(MAIN.lfdr(p[hits - 1])) <= interval[1])
        for (procedure, level), covered in held.items():
            yield (
                {"m": m, "level": level, "procedure": procedure}
                | mean_with_error("coverage", np.array(covered))
                | {"intervals": len(covered), "replicates": replicates}
            )


def misuse(plan: Plan, rng: Rng) -> Iterator[Row]:
    """Outside the theorem: discrete p-values, and keeping only the hits with large effects."""
    p, null = MAIN.draw_unsorted(rng, (plan.replicates, SMALL))
    # Null features are the noisier ones here, as genes with low counts often are.
    effect = -ndtri(p) * np.where(null, 2.0, 1.0)
    everything = np.ones_like(null)
    cases: dict[str, tuple[np.ndarray, np.ndarray]] = {
        "as intended": (p, everything),
        "rounded to 2 decimals": (np.round(p, 2), everything),
        "319 permutations": (np.ceil(320 * p) / 320, everything),
        "large effects kept": (p, effect > 4),
    }
    for case, (reported, wanted) in cases.items():
        # A stable sort leaves tied tests in their random order.
        order = np.argsort(reported, axis=1, kind="stable")
        is_null, wanted = (np.take_along_axis(x, order, 1) for x in (null, wanted))
        hits = count_hits(np.sort(reported), "sl", LEVEL)
        last = (np.arange(1, SMALL + 1) * (wanted & (np.arange(SMALL) < hits[:, None]))).max(axis=1)
        yield (
            {"case": case, "m": SMALL, "level": LEVEL}
            | mean_with_error("last_hit_null", at_last_hit(is_null, last))
            | {"replicates": plan.replicates}
        )


EXPERIMENTS: dict[str, Callable[[Plan, Rng], Iterator[Row]]] = {
    experiment.__name__: experiment
    for experiment in (
        model,
        levels,
        spread,
        regret,
        dependence,
        non_monotone,
        spread_violations,
        global_null,
        coverage,
        misuse,
        min_effect,
        strata,
    )
}


def run_experiment(name: str, plan: Plan) -> list[Row]:
    rng = np.random.default_rng([plan.seed, zlib.crc32(name.encode())])
    return list(EXPERIMENTS[name](plan, rng))
