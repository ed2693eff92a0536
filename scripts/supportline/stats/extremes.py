"""Where to end an axis of effects, so that a few extreme ones do not squeeze the rest."""

import numpy as np

from . import BoolArray, FloatArray

INFINITE = 1e100  # and above: Cuffdiff writes infinity as 1.8e308
_MIN_EFFECTS = 20  # fewer do not show what is usual
_LARGE_LOG_FOLD = 3  # eightfold; caps the hits' usual size, as most hits can be extreme
# A gap is a jump to this many times the size before it, and to this many times the usual size.
_GAP_OVER_PREVIOUS, _GAP_OVER_USUAL = 2, 5
_TAIL_OVER_LARGE = 6  # an axis any longer would squeeze nearly all effects into a sixth of it
_MARGIN = 1.1  # sets the extreme effects apart from the largest ordinary one


def effect_edge(effect: FloatArray, is_hit: BoolArray, is_log_fold: bool) -> float | None:
    """The size at which the axis ends, and extreme effects are drawn. None if none is extreme."""
    size = np.abs(effect)
    is_finite = size < INFINITE
    ordinary = np.sort(size[is_finite])
    if ordinary.size >= _MIN_EFFECTS:
        bound = _ordinary_bound(ordinary, size[is_finite & is_hit], is_log_fold)
        if bound > 0:
            ordinary = ordinary[ordinary <= bound]
    largest = ordinary.max(initial=0.0)
    if not np.any(size > largest):
        return None
    return float(_MARGIN * (largest or 1))


def _ordinary_bound(ascending: FloatArray, of_hits: FloatArray, is_log_fold: bool) -> float:
    """The size above which effects are extreme: beyond a gap, or far out in a long tail.

    The hits' usual size never is extreme, since shrunken effects can be near 0 for all other rows.
    """
    if not of_hits.size:
        of_hits = ascending
    usual_hit, large_hit = np.quantile(of_hits, [0.5, 0.9])
    if is_log_fold:
        usual_hit = min(usual_hit, _LARGE_LOG_FOLD)
    usual = max(usual_hit, np.median(ascending))
    large = max(large_hit, np.quantile(ascending, 0.95))

    lower, upper = ascending[:-1], ascending[1:]
    jumps = upper > np.maximum(_GAP_OVER_PREVIOUS * lower, _GAP_OVER_USUAL * usual)
    before_first_gap = lower[jumps & (lower >= usual)].min(initial=np.inf)
    return float(min(before_first_gap, _TAIL_OVER_LARGE * large))
