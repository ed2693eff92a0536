"""What the figures and the report show of a family's samples."""

from typing import Any

import numpy as np
import pyarrow.compute as pc

from .hits import Analysis, FamilyResult

HEATMAP_GENES = 40  # as many names as fit beside a figure


def sample_view(analysis: Analysis, result: FamilyResult) -> dict[str, Any] | None:
    """The samples as plain lists, or None without counts. The keys follow `SampleCheck`."""
    check = result.samples
    if check is None:
        return None
    return {
        "names": list(check.names),
        "groups": list(check.groups),
        "levels": check.levels and list(check.levels),
        "traits": {name: list(values) for name, values in check.traits.items()},
        "pc1": np.round(check.components[:, 0], 4).tolist(),
        "pc2": np.round(check.components[:, 1], 4).tolist(),
        "explained": list(check.explained),
        "unit": check.unit,
        "correlation": check.correlation,
        "heatmap": _strongest_hits(analysis, result),
    }


def _strongest_hits(analysis: Analysis, result: FamilyResult) -> dict[str, list[Any]]:
    """The name, effect and values of the first hits that the matrix has; None where unknown."""
    assert result.samples is not None
    hits = result.hits(analysis.settings.main)[: 10 * HEATMAP_GENES]
    values = result.samples.values(hits)
    kept = np.flatnonzero(~np.isnan(values).all(axis=1))[:HEATMAP_GENES]
    names = pc.coalesce(analysis.aliases.symbols, analysis.table.tests["id"])
    return {
        "names": names.take(result.family.rows[hits[kept]]).to_pylist(),
        "effect": _finite_or_none(result.effect[hits[kept]]),
        "values": _finite_or_none(values[kept]),
    }


def _finite_or_none(values: np.ndarray) -> list[Any]:
    listed = np.round(values, 3).astype(object)
    listed[~np.isfinite(values)] = None
    return list(listed.tolist())
