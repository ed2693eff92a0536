"""Signs that p-values do not behave as the guarantees assume.

Sound p-values have a density that never rises. A shape is reported only when a rise is both
unlikely by chance and large, which keeps the checks useful at 200 tests and at millions.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import bdtrc

from . import FloatArray, IntArray
from .rounding import runs, significant

FEW_TESTS = 100
LOW_PI0 = 0.25
CHANCE = 0.004  # of a false alarm, for each of the four shapes
RISE = 1.25  # the least ratio of densities that matters
BUMP_BINS = 3  # the most that a bump spans at half its height
SPIKE_FROM = 0.995
SPIKE_SHARE = 0.02
N_BINS = 20
EDGES = np.round(np.linspace(0, 1, N_BINS + 1), 2)

# Each row compares an earlier range of bins with a later one: start, stop, start, stop.
_HILL = np.array([[1, 5, 8, 18], [0, 4, 8, 18], [1, 8, 10, 20]])
_U = np.array([[10, 18, 19, 20], [8, 16, 18, 20]])
_ANY = np.array(
    [
        [first, first + before, second, second + after]
        for before in (1, 2, 4)
        for after in (1, 2, 4)
        for first in range(N_BINS)
        for second in range(first + before, N_BINS - after + 1)
    ]
)


@dataclass(frozen=True)
class Shape:
    """p-values in `high` are `ratio` times as dense as those in `low`, which lie before them."""

    code: str
    low: tuple[float, float]
    high: tuple[float, float]
    ratio: float


def histogram(sorted_p: FloatArray, edges: FloatArray = EDGES) -> IntArray:
    """Counts in bins closed on the right, the first holding p = 0 too."""
    return np.diff(np.searchsorted(sorted_p, edges[1:], side="right"), prepend=0)


def spike_at_one(sorted_p: FloatArray) -> int:
    """The number of p-values at 1 or next to it if they form a spike, else 0."""
    m = sorted_p.size
    count = m - int(np.searchsorted(sorted_p, SPIKE_FROM, side="right"))
    beside = m - count - int(np.searchsorted(sorted_p, 0.95, side="right"))
    expected = 1 - SPIKE_FROM
    large = count >= (expected + SPIKE_SHARE) * m
    # The arm of a U also crowds towards 1, but gradually and without ties.
    abrupt = count > 2 * beside or np.count_nonzero(sorted_p[m - count :] == 1) > count / 2
    return count if large and abrupt and bdtrc(count - 1, m, expected) < CHANCE else 0


def rising_shape(sorted_p: FloatArray) -> Shape | None:
    """The way in which the density rises, if it does. Pass the p-values without any spike at 1."""
    counts = histogram(sorted_p)
    arm = _strongest_rise("u_shape", counts, _U)
    hill = _strongest_rise("hill_shape", counts, _HILL)
    if arm and counts[0] > RISE * counts[6:14].mean() and (not hill or arm.ratio > hill.ratio):
        return arm
    if arm and not hill:
        return Shape("hill_shape", arm.low, arm.high, arm.ratio)
    rise = hill or _strongest_rise("not_monotone", counts, _ANY)
    return rise and (rise if hill or _is_narrow(counts, rise) else replace(rise, code="hill_shape"))


def _is_narrow(counts: IntArray, rise: Shape) -> bool:
    """A bump is narrow, where the flank of a hill leads up to a broad summit or a plateau."""
    low, high = (slice(*np.searchsorted(EDGES, ends)) for ends in (rise.low, rise.high))
    halfway = (counts[low].mean() + counts[high].mean()) / 2
    return bool(np.count_nonzero(counts[low.stop :] > halfway) <= BUMP_BINS)


def _strongest_rise(code: str, counts: IntArray, ranges: IntArray) -> Shape | None:
    totals = np.concatenate([[0], np.cumsum(counts)])[ranges]
    before, after = totals[:, 1] - totals[:, 0], totals[:, 3] - totals[:, 2]
    width_before, width_after = ranges[:, 1] - ranges[:, 0], ranges[:, 3] - ranges[:, 2]
    # Given the two ranges' total, a flat density splits it binomially by their widths.
    chance = bdtrc(after - 1, before + after, width_after / (width_before + width_after))
    ratio = (after / width_after) / (np.maximum(before, 1) / width_before)
    excess = (after - before * width_after / width_before) / max(counts.sum(), 1)
    is_rise = (chance < CHANCE / len(ranges)) & (ratio >= RISE) & (excess >= 0.01)
    if not is_rise.any():
        return None
    best = int(np.argmax(np.where(is_rise, ratio, 0)))
    a, b, c, d = EDGES[ranges[best]].tolist()
    return Shape(code, (a, b), (c, d), float(ratio[best]))


def coarse_tie(sorted_p: FloatArray) -> tuple[float, int] | None:
    """A shared p-value and its count, if ties are heavy enough to move a list's end."""
    m = sorted_p.size
    values, counts = runs(sorted_p[: np.searchsorted(sorted_p, 1.0)])
    tied = np.flatnonzero(counts >= 5)
    # The step below each value; zero, which has none, takes the step above it.
    below = np.where(tied > 0, values[tied - 1], 0.0)
    steps = np.where(values[tied] > 0, values[tied] - below, values[1:2].sum())
    wide = tied[(steps >= 0.2 * values[tied]) & (steps * m >= 0.05)]
    if wide.size:
        return float(values[wide[0]]), int(counts[wide[0]])
    large = slice(int(np.searchsorted(values, 0.1)), None)
    n_large = counts[large].sum()
    if n_large < 50 or values[large].size > n_large / 2:
        return None
    # Three or more digits are fine however many tests share them. Ties among long values are
    # not rounding: they come from a discrete test or from values that are already adjusted.
    long = np.mean(significant(values[large], 6) != values[large]) > 0.5
    commonest = int(np.argmax(counts))
    return (
        (float(values[commonest]), int(counts[commonest])) if long or values.size <= 101 else None
    )
