"""Measuring procedures on simulated experiments, with Monte Carlo standard errors."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..settings.procedures import POOLED
from ..stats import FloatArray, IntArray
from ..stats.batch import count_hits
from ..stats.rounding import short
from .models import Model

Row = dict[str, Any]
Outcomes = dict[tuple[str, float], dict[str, FloatArray]]


def outcomes(
    model: Model,
    rng: np.random.Generator,
    replicates: int,
    m: int,
    levels: Sequence[float],
    procedures: Sequence[str] = POOLED,
) -> Outcomes:
    """Each replicate's error measures, by procedure and level. All are 0 without hits."""
    parts: dict[tuple[str, float], dict[str, list[FloatArray]]] = defaultdict(
        lambda: defaultdict(list)
    )
    for p, null in model.draw(rng, replicates, m):
        counts = {
            (name, level): count_hits(p, name, level) for level in levels for name in procedures
        }
        width = max(1, *(int(hits.max()) for hits in counts.values()))
        p, null = p[:, :width], null[:, :width]
        running = {
            "fdr": np.cumsum(null, axis=1) / np.arange(1, width + 1),
            "last_hit_null": null,
            "max_lfdr": np.maximum.accumulate(model.lfdr(p), axis=1),
        }
        for call, hits in counts.items():
            for measure, values in running.items():
                parts[call][measure].append(at_last_hit(values, hits))
    return {call: {k: np.concatenate(v) for k, v in found.items()} for call, found in parts.items()}


def at_last_hit(values: np.ndarray, hits: IntArray) -> FloatArray:
    return np.where(hits > 0, values[np.arange(hits.size), np.maximum(hits - 1, 0)], 0.0)


def mean_with_error(name: str, values: np.ndarray) -> Row:
    error = values.std(ddof=1) / np.sqrt(values.size)
    return {name: short(values.mean()), f"{name}_se": short(error)}


def quantile_with_error(name: str, values: FloatArray, share: float) -> Row:
    """The error is half the distance between the quantiles one binomial standard error away."""
    step = np.sqrt(share * (1 - share) / values.size)
    low, middle, high = np.quantile(values, [share - step, share, share + step])
    return {name: short(middle), f"{name}_se": short((high - low) / 2)}


def error_rates(
    model: Model, rng: np.random.Generator, replicates: int, m: int, levels: Sequence[float]
) -> list[Row]:
    rows = []
    for (procedure, level), measures in outcomes(model, rng, replicates, m, levels).items():
        row = {
            "setting": model.setting,
            "rho": model.rho,
            "m": m,
            "level": level,
            "procedure": procedure,
        }
        for measure, values in measures.items():
            row |= mean_with_error(measure, values)
        rows.append(row | {"replicates": replicates})
    return rows
