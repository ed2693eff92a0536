"""What the figures and the report show of a family's samples."""

from typing import Any

import numpy as np
import pyarrow as pa

from ..files import cells
from ..stats import FloatArray
from ..stats.extremes import INFINITE
from .hits import Analysis, FamilyResult
from .labelling import from_both_sides, names_of, strongest_named_hits
from .sample_check import SampleCheck

HEATMAP_GENES = 40  # as many names as fit beside a figure
MOST_CATEGORIES = 12  # as many as colours and shapes can tell apart


def sample_view(analysis: Analysis, result: FamilyResult) -> dict[str, Any] | None:
    """The samples as plain lists, or None without counts.

    The keys follow `SampleCheck`. `colourings` has the traits that are worth a picture.
    """
    check = result.samples
    if check is None:
        return None
    return {
        "names": list(check.names),
        "groups": list(check.groups),
        "levels": list(check.levels) if check.levels else None,
        "traits": {name: list(values) for name, values in check.traits.items()},
        "colourings": _colourings(check),
        "pc1": np.round(check.components[:, 0], 4).tolist(),
        "pc2": np.round(check.components[:, 1], 4).tolist(),
        "explained": list(check.explained),
        "unit": check.unit,
        "correlation": check.correlation,
        "heatmap": _strongest_hits(analysis, result),
    }


def _colourings(check: SampleCheck) -> list[dict[str, Any]]:
    """The traits to colour the samples by, first those that best explain the two components.

    Each has a `name`. One with many values has them as `numbers`, and is left out if it is text.
    So is a trait that is the same in all samples, or that only repeats the groups.
    """
    colourings: list[dict[str, Any]] = []
    unexplained = {}
    for name, values in check.traits.items():
        categories, codes = np.unique(values, return_inverse=True)
        if categories.size < 2 or _repeats_groups(values, check.groups):
            continue
        is_categorical = categories.size <= MOST_CATEGORIES and categories.size < len(values)
        if is_categorical:
            predictors = np.eye(categories.size)[codes]
            numbers = None
        else:
            amounts = _as_numbers(values)
            if amounts is None:
                continue
            is_known = np.isfinite(amounts)
            filled = np.where(is_known, amounts, amounts[is_known].mean())
            predictors = np.column_stack((np.ones(filled.size), filled))
            numbers = pa.array(amounts, mask=~is_known).to_pylist()
        colourings.append({"name": name, "numbers": numbers})
        unexplained[name] = _unexplained_variance(check.components, predictors)
    return sorted(colourings, key=lambda colouring: unexplained[colouring["name"]])


def _repeats_groups(values: tuple[str, ...], groups: tuple[str | None, ...]) -> bool:
    """Whether a trait divides the samples exactly as the groups do."""
    pairings = set(zip(values, groups, strict=True))
    return len(pairings) == len(set(values)) == len(set(groups))


def _as_numbers(values: tuple[str, ...]) -> FloatArray | None:
    """A trait as numbers, with NaN for a gap. None if it has words, or no finite number."""
    parsed = cells.numbers(pa.chunked_array([values], pa.string()))
    if parsed.words.size or not np.isfinite(parsed.values).any():
        return None
    return parsed.values


def _unexplained_variance(components: FloatArray, predictors: FloatArray) -> float:
    """What a least-squares fit leaves, per degree of freedom, so many categories gain nothing."""
    coefficients = np.linalg.lstsq(predictors, components, rcond=None)[0]
    residuals = components - predictors @ coefficients
    n_samples, n_predictors = predictors.shape
    return float(np.sum(residuals**2) / max(n_samples - n_predictors, 1))


def _strongest_hits(analysis: Analysis, result: FamilyResult) -> dict[str, list[Any]]:
    """The name, effect and values of the first hits up and down that the matrix has."""
    assert result.samples is not None
    hits = strongest_named_hits(analysis, result)
    values = result.samples.values(hits)
    in_matrix = np.flatnonzero(np.isfinite(values).any(axis=1))
    is_down = result.effect[hits[in_matrix]] < 0
    kept = in_matrix[from_both_sides(is_down, HEATMAP_GENES)]
    return {
        "names": names_of(analysis, result, hits[kept]).to_pylist(),
        "effect": _finite_or_none(np.clip(result.effect[hits[kept]], -INFINITE, INFINITE)),
        "values": _finite_or_none(values[kept]),
    }


def _finite_or_none(values: np.ndarray) -> list[Any]:
    """The values as rounded lists for JSON, with None for any that is not finite."""
    listed = np.round(values, 3).astype(object)
    listed[~np.isfinite(values)] = None
    return list(listed.tolist())
