"""Testing a reading: the adjusted column is a checksum of the p-values, their rows and number.

Nothing here knows a column's name. Every comparison allows for the rounding of both columns.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..stats import BoolArray, FloatArray, IntArray

# Precision.
CLOSE = 1.5e-5  # enough for six written digits and single precision
NOISE = 1e-12  # of arithmetic in double precision
TINY = 1e-300  # below this, numbers lose digits as they underflow
MOST_TESTS = 1e15  # beyond this, floats do not hold every whole number
ALMOST = 0.99  # what a ratio of 1 can become when both columns are rounded to three digits
PRECISE_RANK = 0.001  # a range this narrow seldom holds a whole number by chance
# Amounts of evidence. Fewer rows than these can agree by chance.
MIN_RANKS_FOR_CUT = 3
MIN_ROWS_FOR_PROOF = 8
MIN_ROWS_FOR_ESTIMATE = 24
MOST_ROWS = 0.8
NEARLY_ALL = 0.9
# Storey's q-values are BH's times pi0, to within the way in which tools treat ties.
PROPORTION_TOLERANCE = 0.02
# Only the smallest p-values are looked at for these, since they tell most.
COUNTED_ROWS = 10_000
RANKED_ROWS = 1_000

BH, BONFERRONI, HOLM = "BH", "Bonferroni", "Holm"


@dataclass(frozen=True)
class Proof:
    """`reason` has a place for the adjusted column's name. `left_out` rows were never corrected."""

    correction: str
    n_tests: int
    reason: str
    left_out: IntArray | None = None


class Ratios(NamedTuple):
    """Some rows, and the range that rounding leaves for adjusted / p in each."""

    rows: IntArray
    low: FloatArray
    high: FloatArray


def _running_minimum(values: FloatArray) -> FloatArray:
    return np.minimum.accumulate(values[::-1])[::-1]


# Of all of a family's sorted p-values and their ranks, before the cap at 1. They are apart from
# `stats` because they are unrounded, and so that reading need not wait for scipy.
CORRECTIONS: dict[str, Callable[[FloatArray, FloatArray], FloatArray]] = {
    BH: lambda p, rank: _running_minimum(p * (p.size / rank)),
    HOLM: lambda p, rank: np.maximum.accumulate(p * rank[::-1]),
    "Hochberg": lambda p, rank: _running_minimum(p * rank[::-1]),
    "Benjamini-Yekutieli": lambda p, rank: _running_minimum(p * (p.size / rank)) * np.sum(1 / rank),
}


def corrected(correction: str, sorted_p: FloatArray) -> FloatArray:
    ranks = np.arange(1.0, sorted_p.size + 1)
    return np.minimum(CORRECTIONS[correction](sorted_p, ranks), 1)


@dataclass(frozen=True)
class Checksum:
    """Ascending p-values and their adjusted values. `measure` gives the rounding of each."""

    p: FloatArray
    q: FloatArray
    measure: Callable[[], tuple[FloatArray, FloatArray]]

    @cached_property
    def slack(self) -> tuple[FloatArray, FloatArray]:
        return self.measure()

    def part(self, rows: IntArray) -> "Checksum":
        def measure() -> tuple[FloatArray, FloatArray]:
            return self.slack[0][rows], self.slack[1][rows]

        return Checksum(self.p[rows], self.q[rows], measure)

    @staticmethod
    def pooled(parts: Sequence["Checksum"]) -> "Checksum":
        p = np.concatenate([part.p for part in parts])
        q = np.concatenate([part.q for part in parts])
        whole = Checksum(p, q, lambda: tuple(np.hstack([part.slack for part in parts])))
        return whole.part(np.argsort(p, kind="stable"))

    @cached_property
    def support(self) -> int:
        """The number of distinct p-values whose adjusted values are not 0, 1 or p again."""
        is_telling = (self.q > 0) & (self.q < 1) & (self.q != self.p)
        return np.unique(self.p[is_telling][:COUNTED_ROWS]).size

    @property
    def n_steps(self) -> int:
        """The number of distinct adjusted values."""
        return np.unique(self.q[: 10 * COUNTED_ROWS]).size

    @cached_property
    def follows(self) -> bool:
        """Whether a larger p-value never has a smaller adjusted value."""
        if np.all(self.q[1:] >= self.q[:-1]):
            return True
        p_slack, q_slack = self.slack
        n_smaller = np.searchsorted(np.maximum.accumulate(self.p + p_slack), self.p - p_slack)
        floor = np.append(0, np.maximum.accumulate(self.q - q_slack))[n_smaller]
        return bool(np.all(floor <= (self.q + q_slack) * (1 + CLOSE)))

    @cached_property
    def is_proportional(self) -> bool:
        """Whether the adjusted values are BH's times some constant."""
        usable = (self.q > 0) & (self.q < 1) & (self.p > TINY)
        if self.support < MIN_ROWS_FOR_PROOF or not usable.any() or not self.follows:
            return False
        q, bh = self.q[usable], corrected(BH, self.p)[usable]
        error = np.abs(q - np.median(q / bh) * bh)
        is_near = error <= PROPORTION_TOLERANCE * q + self.slack[1][usable]
        varies = q.max() > 2 * q.min()  # any two flat columns are proportional
        return bool(is_near.mean() >= MOST_ROWS and varies)

    @cached_property
    def proof(self) -> Proof | None:
        """The correction and the number of tests that give the adjusted values, if any do."""
        if not np.any((self.q > TINY) & (self.q != 1)):
            return None  # zeros and ones fit any number of tests
        return (
            self._over_listed_rows([BH])
            or self._bonferroni()
            or self._over_listed_rows([name for name in CORRECTIONS if name != BH])
            or self._cut_bh()
            or self._cut_holm()
            or self._without_ones()
        )

    @property
    def is_whole(self) -> bool:
        """Whether it proves that there were no tests but these rows."""
        return bool(self.proof and self.proof.n_tests <= self.p.size)

    @cached_property
    def fewest_tests(self) -> float:
        """Under BH, adjusted x rank / p is at most the number of tests."""
        least_q = np.minimum(self.q, 1) - self.slack[1]
        most_p = np.maximum(self.p + self.slack[0], TINY * 1e10)  # so that no ratio overflows
        ranks = np.arange(1, self.p.size + 1)
        return float((least_q * ranks / most_p).max(initial=0) * (1 - NOISE))

    @cached_property
    def constant(self) -> int | None:
        """The whole number that adjusted / p is. Of a narrow range, the top is the safe end."""
        rows, low, high = self._ratios
        if not rows.size or high.min() > MOST_TESTS:
            return None
        least, most = int(np.ceil(low.max())), int(high.min())
        has_many_rows = np.unique(self.p[rows]).size >= MIN_ROWS_FOR_ESTIMATE
        is_narrow = ALMOST * most <= least < most and has_many_rows
        if least != most and not is_narrow:
            return None
        factor = self.p.size if least <= self.p.size <= most else most
        return factor if self._explains_ones(factor) else None

    def reproduces(self, correction: str) -> bool:
        """Whether this correction of the listed rows gives the adjusted values."""
        if np.allclose(corrected(correction, self.p), self.q, rtol=CLOSE, atol=TINY):
            return True
        p_slack, q_slack = self.slack
        low = corrected(correction, np.maximum(self.p - p_slack, 0)) * (1 - CLOSE)
        high = corrected(correction, self.p + p_slack) * (1 + CLOSE)
        return bool(np.all((low <= self.q + q_slack) & (self.q - q_slack <= high)))

    def admits(self, proof: Proof) -> bool:
        """Whether the correction and number of tests that another family proves fit this one."""
        n_tests = proof.n_tests
        if self.p.size > n_tests or not self.follows:
            return False
        if proof.correction == BH:
            is_whole = self.whole_ranks(n_tests)
            has_whole_ranks = bool(is_whole.any()) or is_whole.size < MIN_ROWS_FOR_PROOF
            return self.fewest_tests <= n_tests and has_whole_ranks
        least = n_tests if proof.correction == BONFERRONI else n_tests - self.p.size
        in_range = (self._ratios.low <= n_tests) & (self._ratios.high >= ALMOST * least)
        return self._explains_ones(n_tests) and bool(in_range.all())

    def whole_ranks(self, n_tests: int, precision: float = PRECISE_RANK) -> BoolArray:
        """Whether the rank that BH implies is whole, in the rows that are precise enough."""
        least = n_tests / self._ratios.high[:RANKED_ROWS]
        most = n_tests / self._ratios.low[:RANKED_ROWS]
        return np.asarray((np.ceil(least) <= most)[most - least < precision])

    def _explains_ones(self, factor: int) -> bool:
        """Whether multiplying by this factor takes each row to 1 that is written as 1."""
        capped_p = (self.p + self.slack[0])[self.q == 1]
        return bool(np.all(capped_p * factor >= ALMOST))

    @cached_property
    def _ratios(self) -> Ratios:
        """The rows in which adjusted / p tells something."""
        p, q = self.p, self.q
        p_slack, q_slack = self.slack
        rows = np.flatnonzero((p - p_slack > TINY) & (q != 1) & (q > 0) & (q < MOST_TESTS * p))
        low = (q - q_slack)[rows] / (p + p_slack)[rows]
        high = (q + q_slack)[rows] / (p - p_slack)[rows]
        return Ratios(rows, low * (1 - NOISE), high * (1 + NOISE))

    def _ratios_by_rank(self) -> Ratios:
        """The same with ranks for rows, once for each distinct p-value."""
        rows, low, high = self._ratios
        is_last = np.searchsorted(self.p, self.p[rows], side="right") == rows + 1
        return Ratios(rows[is_last] + 1, low[is_last], high[is_last])

    def _over_listed_rows(self, corrections: list[str]) -> Proof | None:
        for name in filter(self.reproduces, corrections):
            return Proof(name, self.p.size, f"{name} over the listed rows reproduces {{}}")
        return None

    def _bonferroni(self) -> Proof | None:
        if self.constant is None or self.constant < self.p.size:
            return None
        reason = "{} is p times that number, a Bonferroni correction"
        return Proof(BONFERRONI, self.constant, reason)

    def _cut_bh(self) -> Proof | None:
        """adjusted x rank / p is the number of tests where a step ends and no row above is cut."""
        ranks, low, high = self._ratios_by_rank()
        n_tests, n_pinned = _pinned(low * ranks, high * ranks)
        # Some tools omit BH's running minimum; then every row ends a step.
        all_end_steps = n_pinned > max(MOST_ROWS * ranks.size, MIN_ROWS_FOR_PROOF)
        if n_tests < self.p.size or not (self.follows or all_end_steps):
            return None
        if self._multiple_fits_better(n_tests):
            return None
        return Proof(BH, n_tests, "{} x rank / p is that number at several ranks")

    def _multiple_fits_better(self, n_tests: int) -> bool:
        """Listing every other row seems to prove half the tests, but implies ranks like 2.5."""
        is_whole = self.whole_ranks(n_tests)
        best = max(self.whole_ranks(n_tests * k, PRECISE_RANK * k).sum() for k in (2, 3, 5))
        chance_gain = max(2, is_whole.size / 20)
        return bool(best - is_whole.sum() >= chance_gain)

    def _cut_holm(self) -> Proof | None:
        ranks, low, high = self._ratios_by_rank()
        if not ranks.size or not self.follows:
            return None
        # Holm's running maximum can only raise a value, so here the smallest implied number counts.
        negated, n_pinned = _pinned(-(high + ranks - 1), -(low + ranks - 1))
        if -negated < self.p.size or n_pinned < ranks.size / 2:
            return None
        return Proof(HOLM, -negated, "{} is Holm's correction for that number")

    def _without_ones(self) -> Proof | None:
        """Some tools write 1 for the rows that they left out of the correction."""
        is_one = self.q == 1
        if not is_one.any() or self.follows:
            return None
        rest = self.part(np.flatnonzero(~is_one))
        if rest.proof is None or rest.support < MIN_ROWS_FOR_PROOF:
            return None
        # The largest p-values may have earned their 1.
        n_larger = np.count_nonzero(self.p > rest.p[-1])
        n_earned = min(rest.proof.n_tests - rest.p.size, n_larger)
        return replace(rest.proof, left_out=np.flatnonzero(is_one)[: is_one.sum() - n_earned])


def _pinned(low: FloatArray, high: FloatArray) -> tuple[int, int]:
    """The largest whole number that ranges demand, and how many hold it alone; (0, 0) if few do."""
    if not low.size or abs(low.max()) > MOST_TESTS:
        return 0, 0
    number = np.ceil(low.max())
    count = int(np.count_nonzero((np.ceil(low) == number) & (np.floor(high) == number)))
    needed = max(2, min(MIN_RANKS_FOR_CUT, low.size))
    return (int(number), count) if count >= needed else (0, 0)
