"""Which points of a scatter plot to keep when there are too many."""

import numpy as np

from ..stats import BoolArray, FloatArray, IntArray

PATCH_SHARE = 0.8  # of the points beyond the leading ones, the most that are chosen by patch
SMALLEST_DRAWN_P = 1e-320  # a p-value of 0 has no logarithm


def choose_points(p: FloatArray, effect: FloatArray, leading: BoolArray, others: int) -> IntArray:
    """Positions to keep: the leading ones, an even sample, and one in each patch of the volcano.

    The patches keep the plot's outline and its outliers, which a sample alone would lose.
    `others` is the most points to keep besides the leading ones.
    """
    rest = np.flatnonzero(~leading)
    if rest.size <= others:
        return np.arange(p.size)

    patches_per_side = int(np.sqrt(PATCH_SHARE * others))
    heights = np.sqrt(-np.log10(np.maximum(p[rest], SMALLEST_DRAWN_P)))
    column = _grid_positions(np.nan_to_num(effect[rest]), patches_per_side)
    row = _grid_positions(heights, patches_per_side)
    _, one_per_patch = np.unique(column * patches_per_side + row, return_index=True)

    evenly_spaced = np.linspace(0, rest.size - 1, others - one_per_patch.size).astype(np.intp)
    is_kept = leading.copy()
    is_kept[rest[one_per_patch]] = True
    is_kept[rest[evenly_spaced]] = True
    return np.flatnonzero(is_kept)


def _grid_positions(values: FloatArray, n_positions: int) -> IntArray:
    """The values on an even grid, from 0 for the smallest to n_positions - 1 for the largest."""
    scaled = (values - values.min()) / (np.ptp(values) or 1)
    return np.asarray(scaled * (n_positions - 1)).astype(np.intp)
