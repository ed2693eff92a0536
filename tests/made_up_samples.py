"""Samples for an analysis, so that their pictures can be tested without a count matrix."""

from dataclasses import replace

import numpy as np
from supportline.analysis.sample_check import SampleCheck


def with_samples(analysis, n_samples, levels=("treated", "control"), traits=None, missing=0.0):
    """The first component parts the groups, and the second the odd from the even samples."""
    rng = np.random.default_rng(0)
    (result,) = analysis.families
    is_first = np.arange(n_samples) < n_samples // 2
    is_odd = np.arange(n_samples) % 2
    components = np.column_stack((20 * is_first - 10, 8 * is_odd - 4))
    values = rng.normal(8, 0.3, (result.effect.size, n_samples))
    values += np.outer(np.nan_to_num(result.effect).clip(-9, 9), is_first)
    values[rng.random(values.shape) < missing] = np.nan
    check = SampleCheck(
        names=tuple(f"SRR10395{n:02}" for n in range(n_samples)),
        groups=tuple(levels and levels[0 if first else 1] for first in is_first),
        levels=levels,
        traits={name: tuple(map(str, column)) for name, column in (traits or {}).items()},
        components=components + rng.normal(0, 1.5, components.shape),
        explained=(0.48, 0.23),
        unit="log2 normalised count",
        correlation=0.99,
        values=lambda positions: values[positions],
    )
    return replace(analysis, families=(replace(result, samples=check),))


def with_stable(view, values):
    """The view as it is with counts. `values` has each point's stable value, or None."""
    known = np.array(values, dtype=float)
    curve = view.curves["sl"] | {"n_hits": [int(np.sum(known <= level)) for level in view.levels]}
    return replace(
        view,
        points=view.points | {"sl_stable": values},
        curves=view.curves | {"sl_stable": curve},
    )
