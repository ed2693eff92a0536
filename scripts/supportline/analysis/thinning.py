"""Which points of a scatter plot to keep when there are too many."""

import numpy as np

from ..stats import BoolArray, FloatArray, IntArray


def choose_points(p: FloatArray, effect: FloatArray, leading: BoolArray, others: int) -> IntArray:
    """Positions to keep: the leading ones, an even sample, and one in each patch of the volcano.

    The patches keep the plot's outline and its outliers, which a sample alone would lose.
    """
    rest = np.flatnonzero(~leading)
    if rest.size <= others:
        return np.arange(p.size)
    side = int(np.sqrt(0.8 * others))
    patch = np.zeros(rest.size, np.intp)
    for values in (np.nan_to_num(effect[rest]), np.sqrt(-np.log10(np.maximum(p[rest], 1e-320)))):
        scaled = (values - values.min()) / (np.ptp(values) or 1)
        patch = patch * side + (scaled * (side - 1)).astype(np.intp)
    scattered = np.unique(patch, return_index=True)[1]
    even = np.linspace(0, rest.size - 1, others - scattered.size).astype(np.intp)
    return np.union1d(np.flatnonzero(leading), rest[np.union1d(scattered, even)])
