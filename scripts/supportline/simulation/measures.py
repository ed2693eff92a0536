"""Measuring procedures on simulated experiments, with Monte Carlo standard errors."""

from collections.abc import Sequence
from itertools import product
from typing import Any

import numpy as np

from ..settings.procedures import POOLED
from ..stats import BoolArray, FloatArray, IntArray
from ..stats.batch import count_hits
from ..stats.rounding import short
from .models import Model

Row = dict[str, Any]
Call = tuple[str, float]  # a procedure and a level
Outcomes = dict[Call, dict[str, FloatArray]]


def outcomes(
    model: Model,
    rng: np.random.Generator,
    replicates: int,
    m: int,
    levels: Sequence[float],
    procedures: Sequence[str] = POOLED,
) -> Outcomes:
    """Each replicate's error measures, by procedure and level. All are 0 without hits."""
    calls = [(procedure, level) for level, procedure in product(levels, procedures)]
    batches = [_measure(model, p, null, calls) for p, null in model.draw(rng, replicates, m)]
    joined: Outcomes = {call: {} for call in calls}
    for call in calls:
        for measure in batches[0][call]:
            joined[call][measure] = np.concatenate([batch[call][measure] for batch in batches])
    return joined


def _measure(model: Model, p: FloatArray, null: BoolArray, calls: list[Call]) -> Outcomes:
    """The outcomes of one batch of experiments."""
    counts = {call: count_hits(p, *call) for call in calls}
    longest = max(1, *(int(hits.max()) for hits in counts.values()))
    p, null = p[:, :longest], null[:, :longest]
    # Column k holds the measure for a list that ends there.
    running = {
        "fdr": np.cumsum(null, axis=1) / np.arange(1, longest + 1),
        "last_hit_null": null,
        "max_lfdr": np.maximum.accumulate(model.lfdr(p), axis=1),
    }
    measured = {}
    for call, hits in counts.items():
        measured[call] = {name: at_last_hit(values, hits) for name, values in running.items()}
    return measured


def at_last_hit(values: np.ndarray, hits: IntArray) -> FloatArray:
    """Each row's value at its last hit, given the numbers of hits; 0 for a row without any."""
    last = values[np.arange(hits.size), np.maximum(hits - 1, 0)]
    return np.where(hits > 0, last, 0.0)


def last_rank(is_hit: BoolArray) -> IntArray:
    """The rank of each row's last hit, counted from 1; 0 for a row without any."""
    ranks = np.arange(1, is_hit.shape[1] + 1)
    return np.asarray(np.where(is_hit, ranks, 0).max(axis=1))


def mean_with_error(name: str, values: np.ndarray) -> Row:
    """The mean and its standard error, as two cells of a row."""
    error = values.std(ddof=1) / np.sqrt(values.size)
    return {name: short(values.mean()), f"{name}_se": short(error)}


def quantile_with_error(name: str, values: FloatArray, share: float) -> Row:
    """A quantile and its standard error, as two cells of a row.

    The error is half the distance between the quantiles one binomial standard error away.
    """
    step = np.sqrt(share * (1 - share) / values.size)
    low, middle, high = np.quantile(values, [share - step, share, share + step])
    return {name: short(middle), f"{name}_se": short((high - low) / 2)}


def labels(model: Model, m: int, level: float, procedure: str) -> Row:
    """The cells that say what a row measured."""
    return {
        "setting": model.setting,
        "rho": model.rho,
        "m": m,
        "level": level,
        "procedure": procedure,
    }


def error_rates(
    model: Model, rng: np.random.Generator, replicates: int, m: int, levels: Sequence[float]
) -> list[Row]:
    """A row of mean error measures for each procedure and level."""
    rows = []
    for (procedure, level), measures in outcomes(model, rng, replicates, m, levels).items():
        row = labels(model, m, level, procedure)
        for measure, values in measures.items():
            row |= mean_with_error(measure, values)
        rows.append(row | {"replicates": replicates})
    return rows
