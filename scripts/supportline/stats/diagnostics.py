"""Signs that p-values do not behave as the guarantees assume.

Sound p-values have a density that never rises. A shape is reported only when a rise is both
unlikely by chance and large, which keeps the checks useful at 200 tests and at millions.
"""

from dataclasses import dataclass, replace
from itertools import product

import numpy as np
from scipy.special import bdtrc

from . import FloatArray, IntArray
from .rounding import runs, significant

FEW_TESTS = 100  # with fewer, the shape of the p-values cannot be checked
LOW_PI0 = 0.25  # an estimate below this gets a warning
N_BINS = 20
EDGES = np.round(np.linspace(0, 1, N_BINS + 1), 2)

FALSE_ALARM_RATE = 0.004  # for each of the four shapes: hill, U, bump and spike
LEAST_RISE = 1.25  # the least ratio of densities that matters
LEAST_EXCESS = 0.01  # the least share of all p-values that a rise must add to a flat density
BUMP_BINS = 3  # the most that a bump spans at half its height
MIDDLE_BINS = slice(6, 14)  # p from 0.3 to 0.7, the bottom of a U

SPIKE_FROM = 0.995
SPIKE_EXCESS = 0.02  # the least share of all p-values that a spike must add to a flat density
BESIDE_SPIKE_FROM = 0.95  # a spike is compared with the p-values from here up to it

# A tie is coarse if enough tests share a value that lies far from the next one.
FEWEST_TIED = 5
WIDE_STEP_SHARE = 0.2  # of the tied value
WIDE_STEP_LEVEL = 0.05  # step x number of tests, which is on the scale of SL's levels
# Ties throughout a table are looked for among its large p-values.
LARGE_P = 0.1
FEWEST_LARGE_P = 50
TWO_DECIMAL_VALUES = 101  # 0, 0.01, ..., 1
MOST_ROUNDED_DIGITS = 6  # a value with more significant digits is taken as not rounded


def _all_pairs_of_ranges() -> IntArray:
    """Every range of 1, 2 or 4 bins, paired with every such range that comes after it."""
    pairs = []
    for early_width, late_width in product((1, 2, 4), repeat=2):
        for early in range(N_BINS):
            for late in range(early + early_width, N_BINS - late_width + 1):
                pairs.append([early, early + early_width, late, late + late_width])
    return np.array(pairs)


# Where to look for a rise. Each row has the start and stop of an earlier range of bins, and then
# those of a later one: [1, 5, 8, 18] compares p from 0.05 to 0.25 with p from 0.4 to 0.9.
_HILL_RANGES = np.array([[1, 5, 8, 18], [0, 4, 8, 18], [1, 8, 10, 20]])
_U_RANGES = np.array([[10, 18, 19, 20], [8, 16, 18, 20]])
_ALL_RANGES = _all_pairs_of_ranges()


@dataclass(frozen=True)
class Shape:
    """A rise in the histogram: p-values are `ratio` times as dense in `high` as in `low`."""

    code: str  # of the notice that reports it
    low: tuple[float, float]  # the earlier range of p-values
    high: tuple[float, float]  # the later one
    ratio: float


@dataclass(frozen=True)
class Tie:
    """A p-value, and the number of tests that share it."""

    value: float
    count: int


def histogram(sorted_p: FloatArray, edges: FloatArray = EDGES) -> IntArray:
    """Counts in bins closed on the right, the first holding p = 0 too."""
    return np.diff(np.searchsorted(sorted_p, edges[1:], side="right"), prepend=0)


def spike_at_one(sorted_p: FloatArray) -> int:
    """The number of p-values at 1 or next to it if they form a spike, else 0."""
    m = sorted_p.size
    spike_start = int(np.searchsorted(sorted_p, SPIKE_FROM, side="right"))
    n_spike = m - spike_start
    flat_share = 1 - SPIKE_FROM
    if n_spike < (flat_share + SPIKE_EXCESS) * m:
        return 0

    # The arm of a U also crowds towards 1, but gradually and without ties.
    n_beside = spike_start - int(np.searchsorted(sorted_p, BESIDE_SPIKE_FROM, side="right"))
    n_ones = np.count_nonzero(sorted_p[spike_start:] == 1)
    is_abrupt = n_spike > 2 * n_beside or n_ones > n_spike / 2
    is_beyond_chance = bdtrc(n_spike - 1, m, flat_share) < FALSE_ALARM_RATE
    return n_spike if is_abrupt and is_beyond_chance else 0


def rising_shape(sorted_p: FloatArray) -> Shape | None:
    """The U, hill or narrow bump in the histogram, or None if it never rises.

    Pass the p-values without any spike at 1.
    """
    counts = histogram(sorted_p)
    right_arm = _strongest_rise("u_shape", counts, _U_RANGES)
    hill = _strongest_rise("hill_shape", counts, _HILL_RANGES)
    has_left_arm = counts[0] > LEAST_RISE * counts[MIDDLE_BINS].mean()

    if right_arm and has_left_arm:
        is_hill_steeper = hill is not None and hill.ratio >= right_arm.ratio
        return hill if is_hill_steeper else right_arm
    if hill:
        return hill
    if right_arm:  # without a peak near 0 it makes no U
        return replace(right_arm, code="hill_shape")

    bump = _strongest_rise("not_monotone", counts, _ALL_RANGES)
    if bump and not _is_narrow(counts, bump):
        return replace(bump, code="hill_shape")
    return bump


def _is_narrow(counts: IntArray, rise: Shape) -> bool:
    """Whether few bins stay high after the rise, as in a bump and unlike a hill or a plateau."""
    low_start, low_stop = np.searchsorted(EDGES, rise.low)
    high_start, high_stop = np.searchsorted(EDGES, rise.high)
    halfway = (counts[low_start:low_stop].mean() + counts[high_start:high_stop].mean()) / 2
    return bool(np.count_nonzero(counts[low_stop:] > halfway) <= BUMP_BINS)


def _strongest_rise(code: str, counts: IntArray, ranges: IntArray) -> Shape | None:
    """Among the pairs of ranges, the steepest rise that is both large and unlikely by chance."""
    early_start, early_stop, late_start, late_stop = ranges.T
    n_before_bin = np.concatenate([[0], np.cumsum(counts)])
    n_early = n_before_bin[early_stop] - n_before_bin[early_start]
    n_late = n_before_bin[late_stop] - n_before_bin[late_start]
    early_width = early_stop - early_start
    late_width = late_stop - late_start

    # Given the two ranges' total, a flat density splits it binomially by their widths.
    chance = bdtrc(n_late - 1, n_early + n_late, late_width / (early_width + late_width))
    ratio = (n_late / late_width) / (np.maximum(n_early, 1) / early_width)
    excess = (n_late - n_early * late_width / early_width) / max(counts.sum(), 1)
    is_beyond_chance = chance < FALSE_ALARM_RATE / len(ranges)
    is_rise = is_beyond_chance & (ratio >= LEAST_RISE) & (excess >= LEAST_EXCESS)
    if not is_rise.any():
        return None

    steepest = int(np.argmax(np.where(is_rise, ratio, 0)))
    low_from, low_to, high_from, high_to = EDGES[ranges[steepest]].tolist()
    return Shape(code, (low_from, low_to), (high_from, high_to), float(ratio[steepest]))


def coarse_tie(sorted_p: FloatArray) -> Tie | None:
    """An example of the ties, if they are heavy enough to move a list's end.

    Ties at p = 1 are left to `spike_at_one`.
    """
    below_one = sorted_p[: np.searchsorted(sorted_p, 1.0)]
    values, counts = runs(below_one)
    isolated = _isolated_ties(values, counts, sorted_p.size)
    if isolated.size:
        example = isolated[0]
    elif _is_coarse_throughout(values, counts):
        example = np.argmax(counts)
    else:
        return None
    return Tie(float(values[example]), int(counts[example]))


def _isolated_ties(values: FloatArray, counts: IntArray, n_tests: int) -> IntArray:
    """The positions of the distinct values that are tied and lie far from their neighbour.

    An example is the least p-value of a permutation test, 1/1001, with nothing below it.
    """
    tied = np.flatnonzero(counts >= FEWEST_TIED)
    value_below = np.where(tied > 0, values[tied - 1], 0.0)
    # Zero has no step below it, so it takes the step above.
    step_above_zero = values[1] if values.size > 1 else 0.0
    steps = np.where(values[tied] > 0, values[tied] - value_below, step_above_zero)
    is_wide = (steps >= WIDE_STEP_SHARE * values[tied]) & (steps * n_tests >= WIDE_STEP_LEVEL)
    return tied[is_wide]


def _is_coarse_throughout(values: FloatArray, counts: IntArray) -> bool:
    """Whether most large p-values are tied, other than by rounding to three or more digits."""
    first_large = int(np.searchsorted(values, LARGE_P))
    large_values = values[first_large:]
    n_large = counts[first_large:].sum()
    if n_large < FEWEST_LARGE_P or large_values.size > n_large / 2:
        return False
    if values.size <= TWO_DECIMAL_VALUES:
        return True
    # Ties among long values are not rounding: they come from a discrete test or from values that
    # are already adjusted.
    is_long = significant(large_values, MOST_ROUNDED_DIGITS) != large_values
    return bool(np.mean(is_long) > 0.5)
