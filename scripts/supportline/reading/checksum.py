"""Testing a reading: the adjusted column is a checksum of the p-values, their rows and number.

Nothing here knows a column's name. Every comparison allows for the rounding of both columns.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import cached_property

import numpy as np

from ..stats import FloatArray, IntArray

CLOSE = 1.5e-5  # enough for six written digits and single precision
NOISE = 1e-12
TINY = 1e-300
MOST = 1e15  # tests
SEVERAL = 3
HANDFUL = 8
DOZENS = 24


class Evidence(IntEnum):
    """How well an adjusted column agrees with some p-values."""

    NONE = 0
    RISES = 1  # on the whole
    FOLLOWS = 2  # in every row
    PROPORTIONAL = 3  # to BH, as q-values and a rounded cut table are
    CUT = 4  # it proves a larger number of tests
    COMPLETE = 5


@dataclass(frozen=True)
class Proof:
    """`support` counts the values that could have refuted it. `left_out` were never corrected."""

    correction: str
    n_tests: int
    reason: str
    support: int
    left_out: IntArray | None = None


def _from_right(values: FloatArray) -> FloatArray:
    return np.minimum.accumulate(values[::-1])[::-1]


# Of all of a family's sorted p-values and their ranks, before the cap at 1. They are apart from
# `stats` because they are unrounded, and so that reading need not wait for scipy.
CORRECTIONS: dict[str, Callable[[FloatArray, FloatArray], FloatArray]] = {
    "BH": lambda p, rank: _from_right(p * (p.size / rank)),
    "Holm": lambda p, rank: np.maximum.accumulate(p * rank[::-1]),
    "Hochberg": lambda p, rank: _from_right(p * rank[::-1]),
    "Benjamini-Yekutieli": lambda p, rank: _from_right(p * (p.size / rank)) * np.sum(1 / rank),
}


def corrected(name: str, sorted_p: FloatArray) -> FloatArray:
    return np.minimum(CORRECTIONS[name](sorted_p, np.arange(1.0, sorted_p.size + 1)), 1)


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
        return Checksum(
            self.p[rows], self.q[rows], lambda: (self.slack[0][rows], self.slack[1][rows])
        )

    @staticmethod
    def pooled(parts: Sequence["Checksum"]) -> "Checksum":
        p, q = np.concatenate([c.p for c in parts]), np.concatenate([c.q for c in parts])
        whole = Checksum(p, q, lambda: tuple(np.hstack([c.slack for c in parts])))
        return whole.part(np.argsort(p, kind="stable"))

    @cached_property
    def support(self) -> int:
        """The distinct p-values whose adjusted values say anything: not 0, 1 or p again."""
        return np.unique(self.p[(self.q > 0) & (self.q < 1) & (self.q != self.p)][:10_000]).size

    @property
    def n_steps(self) -> int:
        return np.unique(self.q[:100_000]).size

    @cached_property
    def follows(self) -> bool:
        """Whether a larger p-value never has a smaller adjusted value."""
        if np.all(self.q[1:] >= self.q[:-1]):
            return True
        p_slack, q_slack = self.slack
        smaller = np.searchsorted(np.maximum.accumulate(self.p + p_slack), self.p - p_slack)
        floor = np.append(0, np.maximum.accumulate(self.q - q_slack))[smaller]
        return bool(np.all(floor <= (self.q + q_slack) * (1 + CLOSE)))

    @cached_property
    def is_proportional(self) -> bool:
        usable = (self.q > 0) & (self.q < 1) & (self.p > TINY)
        if self.support < HANDFUL or not usable.any() or not self.follows:
            return False
        q, bh = self.q[usable], corrected("BH", self.p)[usable]
        near = np.abs(q - np.median(q / bh) * bh) <= 0.02 * q + self.slack[1][usable]
        return bool(near.mean() >= 0.8 and q.max() > 2 * q.min())

    @cached_property
    def proof(self) -> Proof | None:
        """The correction and the number of tests that give the adjusted values, if any do."""
        if not np.any((self.q > TINY) & (self.q != 1)):
            return None  # zeros and ones fit any number of tests
        return self._whole("BH") or self._bonferroni() or self._other() or self._without_ones()

    @cached_property
    def fewest_tests(self) -> float:
        """Under BH, adjusted x rank / p is at most the number of tests."""
        least, most_p = np.minimum(self.q, 1) - self.slack[1], self.p + self.slack[0]
        ranks = np.arange(1, self.p.size + 1)
        return float((least * ranks / np.maximum(most_p, 1e-290)).max(initial=0) * (1 - NOISE))

    def reproduces(self, name: str) -> bool:
        if np.allclose(corrected(name, self.p), self.q, rtol=CLOSE, atol=TINY):
            return True
        p_slack, q_slack = self.slack
        low, high = (
            corrected(name, np.maximum(self.p - p_slack, 0)),
            corrected(name, self.p + p_slack),
        )
        return bool(
            np.all(
                (low * (1 - CLOSE) <= self.q + q_slack) & (self.q - q_slack <= high * (1 + CLOSE))
            )
        )

    def admits(self, proof: Proof) -> bool:
        """Whether the correction and number of tests that another family proves fit this one."""
        m, (_, low, high) = proof.n_tests, self._ratios
        if self.p.size > m or not self.follows:
            return False
        if proof.correction == "BH":
            whole = self._whole_ranks(m)
            return self.fewest_tests <= m and (bool(whole.any()) or whole.size < HANDFUL)
        capped = (self.p + self.slack[0])[self.q == 1]
        least = m if proof.correction == "Bonferroni" else m - self.p.size
        return bool(np.all(capped * m >= 0.99) and np.all((low <= m) & (high >= 0.99 * least)))

    def _whole(self, name: str) -> Proof | None:
        reason = f"{name} over the listed rows reproduces {{}}"
        return Proof(name, self.p.size, reason, self.support) if self.reproduces(name) else None

    def _other(self) -> Proof | None:
        wholes = (self._whole(name) for name in CORRECTIONS if name != "BH")
        return next(filter(None, wholes), None) or self._cut_bh() or self._cut_holm()

    @cached_property
    def _ratios(self) -> tuple[IntArray, FloatArray, FloatArray]:
        """Positions where adjusted / p tells something, and the range that rounding leaves it."""
        p, q, (p_slack, q_slack) = self.p, self.q, self.slack
        usable = np.flatnonzero((p - p_slack > TINY) & (q != 1) & (q > 0) & (q < MOST * p))
        p, q, p_slack, q_slack = (part[usable] for part in (p, q, p_slack, q_slack))
        low, high = (q - q_slack) / (p + p_slack), (q + q_slack) / (p - p_slack)
        return usable, low * (1 - NOISE), high * (1 + NOISE)

    @cached_property
    def constant(self) -> int | None:
        """The whole number that adjusted / p is. Of a narrow range, the top is the safe end."""
        usable, low, high = self._ratios
        if not usable.size or high.min() > MOST:
            return None
        least, most = int(np.ceil(low.max())), int(high.min())
        narrow = most <= 1.01 * least and np.unique(self.p[usable]).size >= DOZENS
        if least > most or (least < most and not narrow):
            return None
        factor = self.p.size if least <= self.p.size <= most else most
        return factor if np.all((self.p + self.slack[0])[self.q == 1] * factor >= 0.99) else None

    def _bonferroni(self) -> Proof | None:
        if self.constant is None or self.constant < self.p.size:
            return None
        reason = "{} is p times that number, a Bonferroni correction"
        return Proof("Bonferroni", self.constant, reason, self.support)

    def _ranked_ratios(self) -> tuple[IntArray, FloatArray, FloatArray]:
        """The same with ranks for positions, once for each distinct p-value."""
        usable, low, high = self._ratios
        last = np.searchsorted(self.p, self.p[usable], side="right") == usable + 1
        return usable[last] + 1, low[last], high[last]

    def _cut_bh(self) -> Proof | None:
        """adjusted x rank / p is the number of tests where a step ends and no row above is cut."""
        ranks, low, high = self._ranked_ratios()
        size, pinned = _pinned(low * ranks, high * ranks)
        # Some tools omit BH's running minimum; then every row ends a step.
        if size < self.p.size or not (self.follows or pinned > max(0.8 * ranks.size, HANDFUL)):
            return None
        # Listing every other row by chance would seem to prove half the tests, but leaves halves
        # among the ranks that this number implies.
        whole = self._whole_ranks(size)
        better = max(self._whole_ranks(size * factor, factor).sum() for factor in (2, 3, 5))
        if better - whole.sum() >= max(2, whole.size / 20):
            return None
        return Proof("BH", size, "{} x rank / p is that number at several ranks", self.support)

    def _cut_holm(self) -> Proof | None:
        ranks, low, high = self._ranked_ratios()
        if not ranks.size or not self.follows:
            return None
        # Holm's running maximum can only raise a value, so here the smallest implied number counts.
        size, pinned = _pinned(-(high + ranks - 1), -(low + ranks - 1))
        if -size < self.p.size or pinned < ranks.size / 2:
            return None
        return Proof("Holm", -size, "{} is Holm's correction for that number", self.support)

    def _whole_ranks(self, n_tests: int, factor: int = 1) -> np.ndarray:
        """Whether the rank that BH implies is whole, in the rows precise enough to tell."""
        _, low, high = self._ratios
        least, most = n_tests / high[:1000], n_tests / low[:1000]
        return np.asarray((np.ceil(least) <= most)[most - least < 0.001 * factor])

    def _without_ones(self) -> Proof | None:
        """Some tools write 1 for the rows that they left out of the correction."""
        ones = self.q == 1
        if not ones.any() or self.follows:
            return None
        rest = self.part(np.flatnonzero(~ones))
        if rest.proof is None or rest.support < HANDFUL:
            return None
        # The largest p-values may have earned their 1.
        earned = np.count_nonzero(self.p > rest.p[-1])
        kept = min(rest.proof.n_tests - rest.p.size, earned)
        return replace(rest.proof, left_out=np.flatnonzero(ones)[: ones.sum() - kept])


def _pinned(low: FloatArray, high: FloatArray) -> tuple[int, int]:
    """The largest whole number that ranges demand, and how many hold it alone; (0, 0) if few do."""
    if not low.size or abs(low.max()) > MOST:
        return 0, 0
    size = np.ceil(low.max())
    count = int(np.count_nonzero((np.ceil(low) == size) & (np.floor(high) == size)))
    return (int(size), count) if count >= max(2, min(SEVERAL, low.size)) else (0, 0)


def prove_all(families: Sequence[Checksum]) -> list[Proof | None]:
    """Each family's own proof, or else that of its cut siblings, if they all agree and it fits."""
    proofs = [family.proof for family in families]
    if len(families) < 2 or all(proofs):
        return proofs
    cut = {
        (proof.correction, proof.n_tests): proof
        for family, proof in zip(families, proofs, strict=True)
        if proof and proof.n_tests > family.p.size
    }
    if factor := Checksum.pooled(families).constant:
        shared = Proof("Bonferroni", factor, "", 0)
    elif len(cut) == 1:
        (shared,) = cut.values()
    else:
        return proofs
    shared = Proof(shared.correction, shared.n_tests, "{} proves that for the other families", 0)
    return [
        proof or (shared if family.p.size and family.admits(shared) else None)
        for family, proof in zip(families, proofs, strict=True)
    ]


def weigh(families: Sequence[Checksum]) -> Evidence:
    """What holds for nine rows in ten, and in enough rows to mean something."""
    sizes = np.array([family.p.size for family in families])
    if sum(family.support for family in families) < HANDFUL:
        return Evidence.NONE
    levels = np.array([_level(*pair) for pair in zip(families, prove_all(families), strict=True)])
    return max(level for level in Evidence if sizes[levels >= level].sum() >= 0.9 * sizes.sum())


def _level(family: Checksum, proof: Proof | None) -> Evidence:
    if proof:
        return Evidence.CUT if proof.n_tests > family.p.size else Evidence.COMPLETE
    if family.is_proportional:
        return Evidence.PROPORTIONAL
    return Evidence.FOLLOWS if family.follows else Evidence.NONE


def rank_correlation(first: FloatArray, second: FloatArray) -> tuple[float, int]:
    """Spearman's, and the number of rows that have both values."""
    both = ~(np.isnan(first) | np.isnan(second))
    ranks = [
        np.searchsorted(order := np.sort(x[both]), x[both])
        + np.searchsorted(order, x[both], "right")
        for x in (first, second)
    ]
    varies = both.any() and all(np.ptp(rank) for rank in ranks)
    return float(np.corrcoef(np.array(ranks, dtype=float))[0, 1]) if varies else 0.0, int(
        both.sum()
    )
