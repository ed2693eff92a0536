"""Where to end an axis of effects, so that a few extreme ones do not squeeze the rest."""

import numpy as np

from . import BoolArray, FloatArray

INFINITE = 1e100  # and above: Cuffdiff writes infinity as 1.8e308
GAP = 2
LARGE_LOG_FOLD = 3


def effect_edge(effect: FloatArray, is_hit: BoolArray, is_log_fold: bool) -> float | None:
    """The size at which larger effects are drawn; None if all can be drawn where they are.

    Extreme effects lie beyond a gap, or far out in a long tail. The hits' usual size never is
    extreme, since shrunken effects can be near 0 for all other rows.
    """
    size = np.abs(effect)
    finite = size < INFINITE
    sizes = np.sort(size[finite])
    last = sizes[-1] if sizes.size else 0.0
    if sizes.size >= 20:
        of_hits = size[finite & is_hit] if (finite & is_hit).any() else sizes
        usual, high = np.quantile(of_hits, [0.5, 0.9])
        usual = max(min(usual, LARGE_LOG_FOLD if is_log_fold else np.inf), np.median(sizes))
        gaps = (sizes[:-1] >= usual) & (sizes[1:] > np.maximum(GAP * sizes[:-1], 5 * usual))
        bound = min(sizes[:-1][gaps].min(initial=np.inf), 6 * max(high, np.quantile(sizes, 0.95)))
        last = sizes[sizes <= bound][-1] if bound else last
    return float(1.1 * (last or 1)) if np.any(size > last) else None
