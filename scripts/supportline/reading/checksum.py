"""Testing a reading: the adjusted column is a checksum of the p-values, their rows and number.

Correcting the p-values gives the adjusted values only with the right column, the right rows and the
right number of tests. So a match proves all three. Throughout, `p` are raw p-values, `q` adjusted
ones, and the *slack* of a value is how far rounding may have moved it.

Nothing here knows a column's name. Every comparison allows for the rounding of both columns.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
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
FEWEST_COPRIME = 0.3  # of neighbouring ranks; of random whole numbers, 61% of pairs are
# Storey's q-values are BH's times pi0, to within the way in which tools treat ties.
PROPORTION_TOLERANCE = 0.02
# Only the smallest p-values are looked at for these, since they tell most.
COUNTED_ROWS = 10_000
RANKED_ROWS = 1_000
FRACTION_ROWS = 50
LARGEST_DENOMINATOR = 10**7  # with more, ten digits no longer single out one fraction

BH, BONFERRONI, HOLM = "BH", "Bonferroni", "Holm"


@dataclass(frozen=True)
class Proof:
    """The correction and the number of tests that reproduce a family's adjusted values."""

    correction: str
    n_tests: int
    reason: str  # for the user, with {} in place of the adjusted column's name
    left_out: IntArray | None = None  # the checksum's rows that the tool did not correct


class Slack(NamedTuple):
    """How far rounding may have moved each p-value, and each adjusted value."""

    p: FloatArray
    q: FloatArray


class Ratios(NamedTuple):
    """Some rows, and the range that rounding leaves for adjusted / p in each."""

    rows: IntArray
    low: FloatArray
    high: FloatArray


def _running_minimum(values: FloatArray) -> FloatArray:
    """Each value lowered to the smallest that comes after it."""
    return np.minimum.accumulate(values[::-1])[::-1]


# Each takes all of a family's sorted p-values and their ranks, and does not yet cap at 1. They are
# apart from `stats` because they are unrounded, and so that reading need not wait for scipy.
CORRECTIONS: dict[str, Callable[[FloatArray, FloatArray], FloatArray]] = {
    BH: lambda p, rank: _running_minimum(p * (p.size / rank)),
    HOLM: lambda p, rank: np.maximum.accumulate(p * rank[::-1]),
    "Hochberg": lambda p, rank: _running_minimum(p * rank[::-1]),
    "Benjamini-Yekutieli": lambda p, rank: _running_minimum(p * (p.size / rank)) * np.sum(1 / rank),
}


def corrected(correction: str, sorted_p: FloatArray) -> FloatArray:
    """The adjusted values that one of CORRECTIONS gives, if these p-values are all the tests."""
    ranks = np.arange(1.0, sorted_p.size + 1)
    return np.minimum(CORRECTIONS[correction](sorted_p, ranks), 1)


@dataclass(frozen=True)
class Checksum:
    """A family's ascending p-values and their adjusted values, and what the two show together.

    `measure` gives the slack of both. It is called only if a comparison needs it.
    """

    p: FloatArray
    q: FloatArray
    measure: Callable[[], tuple[FloatArray, FloatArray]]

    @cached_property
    def slack(self) -> Slack:
        return Slack(*self.measure())

    def part(self, rows: IntArray) -> "Checksum":
        """The checksum of some of its rows."""

        def measure() -> Slack:
            return Slack(self.slack.p[rows], self.slack.q[rows])

        return Checksum(self.p[rows], self.q[rows], measure)

    @staticmethod
    def pooled(parts: Sequence["Checksum"]) -> "Checksum":
        """The checksum of several families' rows, as if they were one family."""

        def measure() -> Slack:
            p_slack = np.concatenate([part.slack.p for part in parts])
            q_slack = np.concatenate([part.slack.q for part in parts])
            return Slack(p_slack, q_slack)

        p = np.concatenate([part.p for part in parts])
        q = np.concatenate([part.q for part in parts])
        return Checksum(p, q, measure).part(np.argsort(p, kind="stable"))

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
        # For each row, the number of rows whose p-value is smaller beyond any doubt of rounding,
        # and the largest adjusted value that one of those surely has.
        n_smaller = np.searchsorted(np.maximum.accumulate(self.p + p_slack), self.p - p_slack)
        largest_before = np.append(0, np.maximum.accumulate(self.q - q_slack))[n_smaller]
        return bool(np.all(largest_before <= (self.q + q_slack) * (1 + CLOSE)))

    @cached_property
    def is_proportional(self) -> bool:
        """Whether the adjusted values are BH's times some constant."""
        usable = (self.q > 0) & (self.q < 1) & (self.p > TINY)
        if self.support < MIN_ROWS_FOR_PROOF or not usable.any() or not self.follows:
            return False
        q = self.q[usable]
        bh = corrected(BH, self.p)[usable]
        factor = np.median(q / bh)
        is_near = np.abs(q - factor * bh) <= PROPORTION_TOLERANCE * q + self.slack.q[usable]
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

    @property
    def proves_cut(self) -> bool:
        """Whether it proves that there were more tests than these rows."""
        return self.proof is not None and not self.is_whole

    @cached_property
    def fewest_tests(self) -> float:
        """A lower bound on the number of tests, if the adjusted values are BH's.

        Under BH, adjusted x rank / p is at most the number of tests.
        """
        least_q = np.minimum(self.q, 1) - self.slack.q
        most_p = np.maximum(self.p + self.slack.p, TINY * 1e10)  # so that no ratio overflows
        ranks = np.arange(1, self.p.size + 1)
        return float((least_q * ranks / most_p).max(initial=0) * (1 - NOISE))

    @cached_property
    def bonferroni_factor(self) -> int | None:
        """The whole number that adjusted / p is in every row, if there is one.

        Where rounding leaves a narrow range, it is the row count if that fits, or else the top of
        the range, which is the safe end.
        """
        rows, low, high = self._ratios
        if not rows.size or high.min() > MOST_TESTS:
            return None
        least = int(np.ceil(low.max()))
        most = int(high.min())
        is_exact = least == most
        is_narrow = ALMOST * most <= least < most
        has_many_rows = np.unique(self.p[rows]).size >= MIN_ROWS_FOR_ESTIMATE
        if not (is_exact or (is_narrow and has_many_rows)):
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
            is_whole_rank = self.whole_ranks(n_tests)
            too_few_to_tell = is_whole_rank.size < MIN_ROWS_FOR_PROOF
            ranks_fit = too_few_to_tell or bool(is_whole_rank.any())
            return self.fewest_tests <= n_tests and ranks_fit
        # Bonferroni multiplies each p-value by the number of tests, and Holm by one less per rank.
        least_factor = n_tests if proof.correction == BONFERRONI else n_tests - self.p.size
        in_range = (self._ratios.low <= n_tests) & (self._ratios.high >= ALMOST * least_factor)
        return self._explains_ones(n_tests) and bool(in_range.all())

    def whole_ranks(self, n_tests: int, precision: float = PRECISE_RANK) -> BoolArray:
        """For each row with enough digits, whether the rank that BH implies is a whole number.

        That rank is n_tests x p / adjusted. With a wrong number of tests it is seldom whole.
        """
        least, most = self._implied_ranks(n_tests)
        holds_whole_number = np.ceil(least) <= most
        is_precise = most - least < precision
        return np.asarray(holds_whole_number[is_precise])

    def proof_despite_gaps(self) -> Proof | None:
        """The proof that BH was made over more tests, whichever of their rows are listed.

        In the last row of a step, p / adjusted is rank / n_tests. So the number of tests is the
        common denominator of these fractions. It takes about ten digits to see that. Any part of a
        family has this proof, so it says nothing about which rows belong together.
        """
        if self.support < MIN_ROWS_FOR_PROOF or not self.follows:
            return None
        n_tests = self._common_denominator()
        if n_tests <= self.p.size or n_tests < self.fewest_tests:
            return None
        ranks = self._exact_ranks(n_tests)
        if ranks.size < MIN_ROWS_FOR_PROOF or self._multiple_fits_better(n_tests):
            return None
        # Ranks with a common factor come from BH times a fraction, as Storey's q-values can be.
        is_coprime = np.gcd(ranks[1:], ranks[:-1]) == 1
        if is_coprime.mean() < FEWEST_COPRIME:
            return None
        return Proof(BH, n_tests, "with that number, {} implies whole ranks")

    def _common_denominator(self) -> int:
        """The least denominator of a p / adjusted that suits about as many rows as any does."""
        rows = self._ratios.rows[:RANKED_ROWS]
        shares = np.unique(self.p[rows] / self.q[rows])[:FRACTION_ROWS]
        fractions = [Fraction(share).limit_denominator(LARGEST_DENOMINATOR) for share in shares]
        denominators = {fraction.denominator for fraction in fractions}
        n_suited = {number: self._exact_ranks(number).size for number in denominators}
        # A multiple of the right number suits the same rows, and by chance a few more.
        enough = MOST_ROWS * max(n_suited.values(), default=0)
        return min((number for number in denominators if n_suited[number] >= enough), default=0)

    def _exact_ranks(self, n_tests: int) -> IntArray:
        """The distinct whole ranks that BH implies in the rows with enough digits."""
        least, most = self._implied_ranks(n_tests)
        is_exact = (np.ceil(least) <= most) & (most - least < PRECISE_RANK)
        return np.unique(np.ceil(least[is_exact]).astype(np.int64))

    def _implied_ranks(self, n_tests: int) -> tuple[FloatArray, FloatArray]:
        """The least and the most that n_tests x p / adjusted can be, in each of the first rows."""
        _, low, high = self._ratios
        return n_tests / high[:RANKED_ROWS], n_tests / low[:RANKED_ROWS]

    def _explains_ones(self, factor: int) -> bool:
        """Whether p times this factor reaches 1 in each row whose adjusted value is 1."""
        capped_p = (self.p + self.slack.p)[self.q == 1]
        return bool(np.all(capped_p * factor >= ALMOST))

    @cached_property
    def _ratios(self) -> Ratios:
        """The range of adjusted / p in each row where neither is 0 and the cap at 1 is not hit."""
        p, q = self.p, self.q
        p_slack, q_slack = self.slack
        is_telling = (p - p_slack > TINY) & (q != 1) & (q > 0) & (q < MOST_TESTS * p)
        rows = np.flatnonzero(is_telling)
        low = (q - q_slack)[rows] / (p + p_slack)[rows]
        high = (q + q_slack)[rows] / (p - p_slack)[rows]
        return Ratios(rows, low * (1 - NOISE), high * (1 + NOISE))

    def _ratios_by_rank(self) -> Ratios:
        """`_ratios` with ranks in place of rows. Of tied p-values, only the last is kept."""
        rows, low, high = self._ratios
        is_last = np.searchsorted(self.p, self.p[rows], side="right") == rows + 1
        return Ratios(rows[is_last] + 1, low[is_last], high[is_last])

    def _over_listed_rows(self, corrections: list[str]) -> Proof | None:
        """The proof that one of these corrections was made over just the listed rows."""
        for name in corrections:
            if self.reproduces(name):
                return Proof(name, self.p.size, f"{name} over the listed rows reproduces {{}}")
        return None

    def _bonferroni(self) -> Proof | None:
        factor = self.bonferroni_factor
        if factor is None or factor < self.p.size:
            return None
        return Proof(BONFERRONI, factor, "{} is p times that number, a Bonferroni correction")

    def _cut_bh(self) -> Proof | None:
        """The proof that BH was made over more tests than are listed.

        BH's values rise in steps. In the last row of a step, adjusted x rank / p is the number of
        tests, provided that no row with a smaller p-value is missing. Elsewhere it is less.
        """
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
        """Whether two, three or five times this number of tests gives clearly more whole ranks.

        Listing every other row seems to prove half the tests, but implies ranks like 2.5.
        """
        is_whole_rank = self.whole_ranks(n_tests)
        most_whole_ranks = max(
            self.whole_ranks(n_tests * multiple, PRECISE_RANK * multiple).sum()
            for multiple in (2, 3, 5)
        )
        gain = most_whole_ranks - is_whole_rank.sum()
        beyond_chance = max(2, is_whole_rank.size / 20)
        return bool(gain >= beyond_chance)

    def _cut_holm(self) -> Proof | None:
        """The proof that Holm's correction was made over more tests than are listed.

        It multiplies p by n_tests - rank + 1, so adjusted / p + rank - 1 is the number of tests.
        """
        ranks, low, high = self._ratios_by_rank()
        if not ranks.size or not self.follows:
            return None
        # Holm's running maximum can only raise a value, so here the smallest implied number counts.
        # `_pinned` finds the largest, so the signs are turned round.
        negated, n_pinned = _pinned(-(high + ranks - 1), -(low + ranks - 1))
        n_tests = -negated
        if n_tests < self.p.size or n_pinned < ranks.size / 2:
            return None
        return Proof(HOLM, n_tests, "{} is Holm's correction for that number")

    def _without_ones(self) -> Proof | None:
        """A proof for the rows whose adjusted value is not 1.

        Some tools write 1 for the rows that they left out of the correction.
        """
        is_one = self.q == 1
        if not is_one.any() or self.follows:
            return None
        rest = self.part(np.flatnonzero(~is_one))
        if rest.proof is None or rest.support < MIN_ROWS_FOR_PROOF:
            return None
        # The largest p-values may have earned their 1.
        n_larger = np.count_nonzero(self.p > rest.p[-1])
        n_earned = min(rest.proof.n_tests - rest.p.size, n_larger)
        n_left_out = is_one.sum() - n_earned
        return replace(rest.proof, left_out=np.flatnonzero(is_one)[:n_left_out])


def _pinned(low: FloatArray, high: FloatArray) -> tuple[int, int]:
    """The whole number that the highest of some ranges points to, and how many ranges pin it.

    A range pins a number if it holds no other whole number, as 99.8 to 100.3 pins 100. If too few
    do, the result is (0, 0).
    """
    if not low.size or abs(low.max()) > MOST_TESTS:
        return 0, 0
    number = np.ceil(low.max())
    count = int(np.count_nonzero((np.ceil(low) == number) & (np.floor(high) == number)))
    needed = max(2, min(MIN_RANKS_FOR_CUT, low.size))
    if count < needed:
        return 0, 0
    return int(number), count
