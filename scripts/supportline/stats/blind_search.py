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
    clearly beats each that differs by one sample, and needs none of the samples that it leaves out.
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
            is_settled = is_clear and not target.needs_other_samples(sides)
            in_doubt = r >= LEAST_CORRELATION and not is_settled
            return Split(sides, r), in_doubt
        sides = _moved(target, sides, fits, r)
        r = target.fit(sides)
    return Split(sides, r), True


def _moved(target: Target, sides: IntArray, fits: FloatArray, r: float) -> IntArray:
    """Make the best move. In a large cohort it is quicker to make all that help, if that works."""
    best_sides = fits.argmax(axis=1) - 1  # the columns are for the sides -1, 0 and 1
    best_fits = fits.max(axis=1)
    all_moved = np.where(best_fits > r, best_sides, sides)
    has_both_groups = all_moved.min() == -1 and all_moved.max() == 1
    if has_both_groups and target.fit(all_moved) > fits.max():
        return all_moved
    is_best_mover = np.arange(sides.size) == best_fits.argmax()
    return np.where(is_best_mover, best_sides, sides)


def _sides_from_weights(weights: FloatArray) -> IntArray:
    """A first split: the highest weights form the first group, and the lowest the second."""
    order = np.argsort(-weights, kind="stable")
    descending = weights[order]
    n_up = _leading_group_size(descending[:-1])  # the second group needs a sample too
    rest_from_lowest = descending[n_up:][::-1]
    n_down = _leading_group_size(-rest_from_lowest)
    sides = np.zeros(weights.size, np.intp)
    sides[order[:n_up]] = 1
    sides[order[-n_down:]] = -1
    return sides


def _leading_group_size(descending: FloatArray) -> int:
    """The k for which the first k weights are best replaced by their mean, and the rest by 0."""
    sizes = np.arange(1, descending.size + 1)
    return int(sizes[np.argmax(np.cumsum(descending) / np.sqrt(sizes))])
