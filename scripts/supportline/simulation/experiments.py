"""The experiments of `snakemake calibration`. Each gives the rows of its table."""

import zlib
from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import chain, product

import numpy as np
from scipy.special import ndtri

from ..stats import FloatArray, theory
from ..stats.adjustment import PValues, adjust_sorted, count_at_most
from ..stats.batch import count_hits
from ..stats.interval import lfdr_interval
from ..stats.pi0 import auto_lambda, estimate
from ..stats.rounding import short
from . import models
from .extensions import min_effect, strata
from .measures import (
    Call,
    Row,
    at_last_hit,
    error_rates,
    labels,
    last_rank,
    mean_with_error,
    outcomes,
    quantile_with_error,
)
from .models import MAIN, PI0, Model
from .plan import FEWEST_REPLICATES, LARGE, LEVEL, LEVELS, SMALL, Plan, Rng

_REGRET_LEVELS = (0.05, LEVEL)
_QUARTILES = {"q25": 0.25, "q50": 0.5, "q75": 0.75}
_CORRELATIONS = {
    "equicorrelated": (0.0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9),
    "autoregressive": (-0.8, -0.5, -0.2, 0.0, 0.2, 0.5, 0.8, 0.9),
}
_VIOLATIONS = (Model("equicorrelated", 0.5), Model("autoregressive", 0.8), Model("non_monotone"))
_COVERAGE_PROCEDURES = ("sl", "sl_adaptive")
_COVERAGE_LEVELS = (0.1, LEVEL)
_COVERAGE_THINNING = 25  # its experiments run one by one, so it gets this many times fewer


def model(plan: Plan, rng: Rng) -> Iterator[Row]:
    """The density and lfdr in theory, and in bins of simulated p-values."""
    edges = np.geomspace(1e-4, 1, 33)
    p, null = MAIN.draw_unsorted(rng, (plan.replicates, SMALL))
    counts, _ = np.histogram(p, edges)
    null_counts, _ = np.histogram(p[null], edges)
    centres = np.sqrt(edges[1:] * edges[:-1])
    scale = p.size * np.diff(edges)
    share = null_counts / np.maximum(counts, 1)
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
    """The error rates at each level, where the theorem holds."""
    for m in (SMALL, LARGE):
        yield from error_rates(MAIN, rng, plan.replicates_at(m), m, LEVELS)


def dependence(plan: Plan, rng: Rng) -> Iterator[Row]:
    """The error rates when the tests are correlated."""
    for setting, correlations in _CORRELATIONS.items():
        for rho in correlations:
            yield from error_rates(Model(setting, rho), rng, plan.replicates, SMALL, [LEVEL])


def non_monotone(plan: Plan, rng: Rng) -> Iterator[Row]:
    """The error rates when a smaller p-value is not always the stronger evidence."""
    yield from error_rates(Model("non_monotone"), rng, plan.replicates, SMALL, LEVELS)


def spread(plan: Plan, rng: Rng) -> Iterator[Row]:
    """How much the largest lfdr among the hits varies between experiments."""
    yield from _spread(MAIN, plan, rng)


def spread_violations(plan: Plan, rng: Rng) -> Iterator[Row]:
    """The same spread, in models that break the theorem's assumptions."""
    for violated in _VIOLATIONS:
        yield from _spread(violated, plan, rng)


def _spread(source: Model, plan: Plan, rng: Rng) -> Iterator[Row]:
    """Quartiles of the largest lfdr among the hits. The prediction is for independent tests."""
    for m in (SMALL, LARGE):
        replicates = plan.replicates_at(m)
        measured = outcomes(source, rng, replicates, m, LEVELS, ("sl", "bh"))
        for (procedure, level), measures in measured.items():
            row = labels(source, m, level, procedure)
            for name, share in _QUARTILES.items():
                row |= quantile_with_error(name, measures["max_lfdr"], share)
            lower = upper = None
            if procedure == "sl" and source.setting != "non_monotone":
                lower, upper = _predicted_quartiles(level, m)
            yield row | {"q25_theory": lower, "q75_theory": upper, "replicates": replicates}


def _predicted_quartiles(level: float, m: int) -> tuple[float, float]:
    derivative = models.derivative(models.sl_threshold(level))
    half_width = theory.CHERNOFF_75 * theory.relative_spread(level, derivative, m)
    centre = PI0 * level
    return short(centre * (1 - half_width)), short(centre * (1 + half_width))


def regret(plan: Plan, rng: Rng) -> Iterator[Row]:
    """Loss per test beyond that of the best threshold, when a false hit costs 1 / level - 1.

    `regret` is on the experiment's own tests, as the paper defines it. `threshold_regret` is what
    the chosen threshold would lose on new tests; it has the same limit and nears it sooner.
    """
    for m in plan.sizes:
        replicates = 2 * plan.replicates_at(m)
        batches: dict[tuple[float, str], list[FloatArray]] = defaultdict(list)
        for p, _ in MAIN.draw(rng, replicates, m):
            for level in _REGRET_LEVELS:
                for way, regrets in _regrets(p, level).items():
                    batches[level, way].append(regrets)
        for (level, way), parts in batches.items():
            on_same_tests, on_new_tests = np.hstack(parts)
            yield (
                {"m": m, "level": level, "pi0": way}
                | mean_with_error("regret", on_same_tests)
                | mean_with_error("threshold_regret", on_new_tests)
                | {"regret_theory": _predicted_regret(level, way, m), "replicates": replicates}
            )


def _regrets(p: FloatArray, level: float) -> dict[str, FloatArray]:
    """For each way to allow for pi0, the experiments' regrets on the same and on new tests."""
    m = p.shape[1]
    counts = {
        "uncorrected": count_hits(p, "sl", level),
        "known": count_hits(p, "sl", level / PI0),
        "estimated": count_hits(p, "sl_adaptive", level, auto_lambda(m)),
    }
    best = np.count_nonzero(p <= models.sl_threshold(level / PI0), axis=1)
    longest = max(1, best.max(), *(hits.max() for hits in counts.values()))
    # The expected loss given the p-values has the same mean, and far less noise.
    loss = np.cumsum(MAIN.lfdr(p[:, :longest]) / level - 1, axis=1) / m
    regrets = {}
    for way, hits in counts.items():
        on_same_tests = at_last_hit(loss, hits) - at_last_hit(loss, best)
        on_new_tests = models.threshold_regret(at_last_hit(p, hits), level)
        regrets[way] = np.array([on_same_tests, on_new_tests])
    return regrets


def _predicted_regret(level: float, way: str, m: int) -> float:
    if way == "uncorrected":
        threshold = np.array(models.sl_threshold(level))
        return short(float(models.threshold_regret(threshold, level)))
    derivative = models.derivative(models.sl_threshold(level / PI0))
    return short(theory.regret_limit(level, derivative, PI0) * m ** (-2 / 3))


def global_null(plan: Plan, rng: Rng) -> Iterator[Row]:
    """SL's hits and regret when every test is null.

    The best rule then calls nothing, so m x regret is the cost of a false hit times the hits.
    """
    for m in plan.sizes:
        replicates = plan.replicates_at(m)
        batches = []
        for p, _ in Model("global_null").draw(rng, replicates, m):
            batches.append([count_hits(p, "sl", level) for level in _REGRET_LEVELS])
        for level, hits in zip(_REGRET_LEVELS, np.hstack(batches), strict=True):
            cost = 1 / level - 1
            limit = theory.null_hits_limit(level)
            yield (
                {"m": m, "level": level}
                | mean_with_error("hits", hits)
                | {"hits_theory": short(limit)}
                | mean_with_error("m_regret", cost * hits)
                | {"m_regret_theory": short(cost * limit), "replicates": replicates}
            )


def coverage(plan: Plan, rng: Rng) -> Iterator[Row]:
    """How often the interval in summary.tsv holds the true lfdr at the threshold, pi0 estimated."""
    replicates = max(plan.replicates // _COVERAGE_THINNING, FEWEST_REPLICATES)
    sizes = [m for m in plan.sizes if m >= LARGE]
    for m in sizes:
        batches = (p for p, _ in MAIN.draw(rng, replicates, m))
        experiments = [_intervals_that_hold(p) for p in chain.from_iterable(batches)]
        for call in product(_COVERAGE_PROCEDURES, _COVERAGE_LEVELS):
            procedure, level = call
            covered = [holds[call] for holds in experiments if call in holds]
            yield (
                {"m": m, "level": level, "procedure": procedure}
                | mean_with_error("coverage", np.array(covered))
                | {"intervals": len(covered), "replicates": replicates}
            )


def _intervals_that_hold(p: FloatArray) -> dict[Call, bool]:
    """For each list of one experiment that gets an interval, whether that holds the true lfdr."""
    pi0 = estimate(p, p.size, "storey", 0.5)
    holds = {}
    for procedure in _COVERAGE_PROCEDURES:
        adjusted = adjust_sorted(PValues(p, p.size, pi0), procedure)
        for level in _COVERAGE_LEVELS:
            n_hits = count_at_most(adjusted, level)
            if not n_hits:
                continue
            threshold = p[n_hits - 1]
            if interval := lfdr_interval(p, threshold, procedure, level, pi0.value):
                lower, upper = interval
                holds[procedure, level] = lower <= float(MAIN.lfdr(threshold)) <= upper
    return holds


def misuse(plan: Plan, rng: Rng) -> Iterator[Row]:
    """Outside the theorem: discrete p-values, and keeping only the hits with large effects."""
    p, null = MAIN.draw_unsorted(rng, (plan.replicates, SMALL))
    # Null features are the noisier ones here, as genes with low counts often are.
    effect = -ndtri(p) * np.where(null, 2.0, 1.0)
    everything = np.ones_like(null)
    # For each case, the p-values as reported, and the tests that are kept if they are hits.
    cases: dict[str, tuple[np.ndarray, np.ndarray]] = {
        "as intended": (p, everything),
        "rounded to 2 decimals": (np.round(p, 2), everything),
        "319 permutations": (np.ceil(320 * p) / 320, everything),
        "large effects kept": (p, effect > 4),
    }
    for case, (reported, kept) in cases.items():
        # A stable sort leaves tied tests in their random order.
        order = np.argsort(reported, axis=1, kind="stable")
        is_null = np.take_along_axis(null, order, 1)
        is_kept = np.take_along_axis(kept, order, 1)
        n_hits = count_hits(np.sort(reported), "sl", LEVEL)
        is_hit = np.arange(SMALL) < n_hits[:, None]
        yield (
            {"case": case, "m": SMALL, "level": LEVEL}
            | mean_with_error("last_hit_null", at_last_hit(is_null, last_rank(is_hit & is_kept)))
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
    """The rows of one experiment. Each has its own random numbers, whichever others are run."""
    rng = np.random.default_rng([plan.seed, zlib.crc32(name.encode())])
    return list(EXPERIMENTS[name](plan, rng))
