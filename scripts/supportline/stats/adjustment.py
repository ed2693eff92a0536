"""The support line and Benjamini-Hochberg procedures, as adjusted values of sorted p-values."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.optimize import isotonic_regression

from ..settings.procedures import PROCEDURES
from . import BoolArray, FloatArray, IntArray
from .pi0 import INCOMPLETE, Pi0
from .rounding import runs, significant
from .spread import deflated, spread
from .strata import stratify


def support_line(sorted_p: FloatArray, n_tests: int, pi0: float = 1.0) -> FloatArray:
    """Smallest level at which SL rejects each of the ascending p-values.

    That is the slope of the greatest convex minorant of pi0 p(k) against k / n_tests, capped at 1.
    """
    if not sorted_p.size:
        return sorted_p.copy()
    corners = isotonic_regression(n_tests * np.diff(sorted_p, prepend=0.0)).blocks
    lengths = np.diff(corners)
    heights = sorted_p[corners[1:] - 1]
    scale = pi0 * n_tests / lengths
    slopes = np.minimum(np.diff(heights, prepend=0.0) * scale, 1.0)
    # A difference of close p-values loses digits, so far down a long list the noise exceeds what
    # rounding removes. A slope that is a short decimal up to that noise is that decimal.
    noise = 4 * np.finfo(float).eps * heights * scale
    short = significant(slopes, 6)
    slopes = np.where(np.abs(slopes - short) <= noise, short, significant(slopes))
    return np.repeat(_running_minimum_from_right(slopes), lengths)


def benjamini_hochberg(sorted_p: FloatArray, n_tests: int, pi0: float = 1.0) -> FloatArray:
    """Smallest level at which BH rejects each of the ascending p-values."""
    ratios = sorted_p * (pi0 * n_tests / np.arange(1, sorted_p.size + 1))
    values, lengths = runs(_running_minimum_from_right(ratios))
    return np.repeat(significant(np.minimum(values, 1.0)), lengths)


def _running_minimum_from_right(values: FloatArray) -> FloatArray:
    return np.minimum.accumulate(values[::-1])[::-1]


Rule = Callable[[FloatArray, int, float], FloatArray]
RULES: dict[str, Rule] = {"sl": support_line, "bh": benjamini_hochberg}


@dataclass(frozen=True)
class PValues:
    """One family. The arrays are in the order of the ascending p-values.

    Rows that are not `eligible` cannot be hits, but count in `n_tests`, pi0, spread and strata.
    `is_nearly_complete` says that the tests which are not listed are too few to sway the spread.
    """

    sorted_p: FloatArray
    n_tests: int
    pi0: Pi0
    eligible: BoolArray | None = None
    covariate: FloatArray | None = None
    effect: FloatArray | None = None
    is_nearly_complete: bool = False

    @classmethod
    def from_adjusted(cls, sorted_q: FloatArray, eligible: BoolArray | None) -> "PValues":
        """Stand-ins for m p, with m = 1, that give SL's and BH's lists from BH-adjusted values.

        Where a run of equal values ends, rank x q is m p, and these points are all that shapes the
        convex minorant. Within a run it is an upper bound, so a mask cannot flatter a row.
        """
        ranks = np.searchsorted(sorted_q, sorted_q, side="right")
        return cls(ranks * sorted_q, 1, INCOMPLETE, eligible)

    @cached_property
    def spread(self) -> float | None:
        is_complete = self.pi0 != INCOMPLETE and self.sorted_p.size == self.n_tests
        if not (is_complete or self.is_nearly_complete):
            return None
        return spread(self.sorted_p, self.n_tests, self.effect)

    @cached_property
    def strata(self) -> list[IntArray]:
        """Empty where the family is not split. A cut table's strata would have unknown sizes."""
        if self.covariate is None or self.sorted_p.size < self.n_tests:
            return []
        strata = stratify(self.covariate)
        return strata if len(strata) > 1 else []

    def part(self, rows: IntArray) -> "PValues":
        eligible = None if self.eligible is None else self.eligible[rows]
        return PValues(self.sorted_p[rows], rows.size, self.pi0, eligible)


def adjust_sorted(tests: PValues, name: str) -> FloatArray:
    """Adjusted values: the hits at a level are the rows whose value is at most that level."""
    procedure = PROCEDURES[name]
    return VARIANTS[procedure.variant](RULES[procedure.rule], tests)


def _plain(rule: Rule, tests: PValues, pi0: float = 1.0) -> FloatArray:
    if tests.eligible is None:
        return rule(tests.sorted_p, tests.n_tests, pi0)
    adjusted = np.ones_like(tests.sorted_p)
    adjusted[tests.eligible] = rule(tests.sorted_p[tests.eligible], tests.n_tests, pi0)
    return adjusted


def _adaptive(rule: Rule, tests: PValues) -> FloatArray:
    allowed = tests.sorted_p <= tests.pi0.limit
    if tests.eligible is not None:
        allowed &= tests.eligible
    return _plain(rule, replace(tests, eligible=allowed), tests.pi0.value)


def _robust(rule: Rule, tests: PValues) -> FloatArray:
    if tests.spread is None:
        return np.full_like(tests.sorted_p, np.nan)
    return _plain(rule, replace(tests, sorted_p=deflated(tests.sorted_p, tests.spread)))


def _stratified(rule: Rule, tests: PValues) -> FloatArray:
    if not tests.strata:
        return _plain(rule, tests)
    adjusted = np.empty_like(tests.sorted_p)
    for rows in tests.strata:
        adjusted[rows] = _plain(rule, tests.part(rows))
    return adjusted


VARIANTS: dict[str, Callable[[Rule, PValues], FloatArray]] = {
    "plain": _plain,
    "adaptive": _adaptive,
    "robust": _robust,
    "stratified": _stratified,
}


def count_at_most(ascending: FloatArray, bound: float) -> int:
    return int(np.searchsorted(ascending, bound, side="right"))
