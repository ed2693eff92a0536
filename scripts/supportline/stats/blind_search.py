"""Finding the two groups from the numbers alone."""

import numpy as np

from . import FloatArray, IntArray
from .splits import CLEARLY_LESS, LEAST_CORRELATION, Split, Target, unexplained

HOPELESS_CORRELATION = 0.7  # if free weights give less, no split reaches the least correlation
MOST_ROUNDS = 10  # a start that is further off than this comes from weights too noisy to trust


def blind_split(target: Target) -> tuple[Split, bool]:
    """The best split that was found, and whether it is in doubt.

    The effects are regressed on the samples, the weights sort the samples into up, down and
    unused, and single samples move while that helps. A split that fits is in doubt unless it
    clearly beats each that differs by one sample.
    """
    sides = _sides_from_weights(target.free_weights)
    r = target.fit(sides)
    if target.weighted_fit(target.free_weights) < HOPELESS_CORRELATION:
        return Split(sides, r), False

    for _ in range(MOST_ROUNDS):
        fits = target.fits_after_one_move(sides)
        rival_r = float(fits.max())
        if rival_r <= r:
            is_clear = unexplained(r) <= CLEARLY_LESS * unexplained(rival_r)
            return Split(sides, r), r >= LEAST_CORRELATION and not is_clear
        sides = _moved(target, sides, fits, r)
        r = target.fit(sides)
    return Split(sides, r), True


def _moved(target: Target, sides: IntArray, fits: FloatArray, r: float) -> IntArray:
    """Make the best move. In a large cohort it is quicker to make all that help, if that works."""
    new_sides, new_fits = fits.argmax(axis=1) - 1, fits.max(axis=1)
    all_moved = np.where(new_fits > r, new_sides, sides)
    has_both_groups = all_moved.min() == -1 and all_moved.max() == 1
    if has_both_groups and target.fit(all_moved) > fits.max():
        return all_moved
    return np.where(np.arange(sides.size) == new_fits.argmax(), new_sides, sides)


def _sides_from_weights(weights: FloatArray) -> IntArray:
    """At each end, the samples whose weights are best replaced by one value, and the rest by 0."""
    order = np.argsort(-weights, kind="stable")
    n_up = _leading_group_size(weights[order][:-1])
    n_down = _leading_group_size(-weights[order][n_up:][::-1])
    sides = np.zeros(weights.size, np.intp)
    sides[order[:n_up]] = 1
    sides[order[-n_down:]] = -1
    return sides


def _leading_group_size(descending: FloatArray) -> int:
    sizes = np.arange(1, descending.size + 1)
    return int(sizes[np.argmax(np.cumsum(descending) / np.sqrt(sizes))])
