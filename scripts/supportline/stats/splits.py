"""A split of the samples into two groups, and how well it reproduces a table's effects."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from . import BoolArray, FloatArray, IntArray
from .designs import Covariate, Design

LEAST_CORRELATION = 0.9  # sound analyses give 0.98 or more; this leaves room for unusual tools
CLEARLY_LESS = 0.5  # a split beats another if it leaves at most this share as much unexplained
ROUNDING = 1e-6  # what a table's few digits leave unexplained, so that exact fits tie
SLIGHT_SHARE = 1e-4  # of the effects' variance; tools differ by this much in their prior counts
RIDGE = 1e-9  # of the mean square; centring and copied samples leave the regression singular
WIDEST_LOG_RATIO = 30  # keeps sums of unlogged values exact enough to take one of them out again
TIE_DECIMALS = 9  # splits whose r agree to this many decimals fit equally well


@dataclass(frozen=True, eq=False)
class Split:
    """Two groups of samples. A positive effect means higher in the first."""

    sides: IntArray  # for each sample: 1 in the first group, -1 in the second, 0 in neither
    r: float  # the correlation of the groups' difference with the table's effects
    columns: tuple[str, ...] = ()  # those of the sheet that define the groups, if any do
    levels: tuple[str, str] | None = None  # the groups' names in those columns
    covariates: tuple[Covariate, ...] = ()  # the columns that the table was adjusted for

    @property
    def design(self) -> Design:
        return Design.of(self.sides, self.covariates)

    def beats(self, other: "Split", share: float = CLEARLY_LESS) -> bool:
        """Whether this split leaves at most `share` times as much unexplained as the other."""
        return unexplained(self.r) <= share * unexplained(other.r)


def unexplained(r: float) -> float:
    """The share of the effects' variance that a split misses; all of it if r is negative."""
    return 1 - max(r, 0.0) ** 2 + ROUNDING


def best_first(splits: list[Split]) -> list[Split]:
    """The splits by falling r. Those that tie keep their order."""
    return sorted(splits, key=lambda split: -round(split.r, TIE_DECIMALS))


def averaging_weights(sides: IntArray) -> tuple[FloatArray, FloatArray]:
    """For each of the two groups, the weights on all samples that give that group's mean."""
    in_first = sides == 1
    in_second = sides == -1
    return in_first / np.sum(in_first), in_second / np.sum(in_second)


class Target:
    """What a split should reproduce: a table's effects, with the same genes' logs in each sample.

    The *fit* of a split is r, the correlation over the genes of the effects with the difference
    between the split's groups.
    """

    def __init__(self, logs: FloatArray, effects: FloatArray) -> None:
        self.logs = logs - logs.mean(axis=1, keepdims=True)
        centred = effects - effects.mean()
        self.effects = centred / (np.linalg.norm(centred) or 1.0)

    @cached_property
    def abundances(self) -> FloatArray:
        """The values unlogged, relative to each gene's largest."""
        relative = self.logs - self.logs.max(axis=1, keepdims=True)
        return np.asarray(np.exp2(np.maximum(relative, -WIDEST_LOG_RATIO)))

    @cached_property
    def sample_products(self) -> FloatArray:
        """Sums over the genes of one sample's logs times another's, both centred."""
        centred = self.logs - self.logs.mean(axis=0)
        return np.asarray(centred.T @ centred)

    @cached_property
    def effect_products(self) -> FloatArray:
        """Sums over the genes of each sample's logs times the effects."""
        return np.asarray(self.effects @ self.logs)

    @cached_property
    def free_weights(self) -> FloatArray:
        """The regression of the effects on the samples: each sample's part in them."""
        return _regression(self.sample_products, self.effect_products)

    def correlations(self, differences: FloatArray) -> FloatArray:
        """The correlation of each column with the effects; 0 for a constant one."""
        centred = differences - differences.mean(axis=0)
        lengths = np.sqrt(np.einsum("ij,ij->j", centred, centred))
        return np.asarray(self.effects @ centred / np.maximum(lengths, ROUNDING))

    def weighted_fit(self, weights: FloatArray) -> float:
        """The correlation of the effects with a weighted sum of the samples' logs."""
        return float(self.correlations(self.logs @ weights[:, None])[0])

    def fit(self, sides: IntArray, covariates: Sequence[Covariate] = ()) -> float:
        """The r of a split, with these covariates in the design."""
        return float(self.fits_by_design(sides, [covariates])[0])

    def fits_by_design(self, sides: IntArray, choices: Sequence[Sequence[Covariate]]) -> FloatArray:
        """The r for each choice of covariates, by the better of two ways to average a group.

        limma takes the mean of logs; DESeq2 and edgeR take the log of means. Covariates give the
        samples the weights that they have in a linear model of the logs.
        """
        weights = np.column_stack([_sample_weights(sides, covariates) for covariates in choices])
        by_mean_of_logs = self.correlations(self.logs @ weights)
        by_log_of_means = self.correlations(self._log_of_means(weights))
        is_testable = weights.any(axis=0)
        return np.where(is_testable, np.maximum(by_mean_of_logs, by_log_of_means), 0.0)

    def _log_of_means(self, weights: FloatArray) -> FloatArray:
        """For each column of weights, the log ratio of the means of its two signs' samples.

        It is off by a constant, which no correlation notices.
        """
        above = self.abundances @ np.maximum(weights, 0)
        below = self.abundances @ np.maximum(-weights, 0)
        ratios = np.divide(above, below, out=np.ones_like(above), where=below > 0)
        return np.asarray(np.log2(ratios))

    def needs_other_samples(self, sides: IntArray, among: BoolArray | None = None) -> bool:
        """Whether the effects need samples that a split leaves out, of all or of `among`.

        A covariate gives a group's samples unequal weights, and then some of them alone can fit
        better than the whole group. With free weights, the others still clearly help.
        """
        own = sides != 0
        if among is None:
            among = np.ones(sides.size, bool)
        if np.array_equal(own, among):
            return False
        first, second = averaging_weights(sides)
        difference = self._log_of_means(first - second)
        missed_by_own = self._least_unexplained(own, difference)
        missed_by_all = self._least_unexplained(among, difference)
        return missed_by_all + SLIGHT_SHARE <= CLEARLY_LESS * missed_by_own

    def _least_unexplained(self, members: BoolArray, difference: FloatArray) -> float:
        """What a regression on `difference` and on the differences among `members` leaves.

        `difference` is a log of means, which no weighted sum of logs can give.
        """
        logs = self.logs[:, members]
        logs -= logs.mean(axis=1, keepdims=True)
        predictors = np.column_stack([logs, difference])
        predictors -= predictors.mean(axis=0)
        with_effects = self.effects @ predictors
        weights = _regression(predictors.T @ predictors, with_effects)
        return float(1 - weights @ with_effects)

    def fits_after_one_move(self, sides: IntArray) -> FloatArray:
        """The r with one sample moved: a row per sample, and a column per new side (-1, 0, 1).

        It is -1 where the sample is on that side already, or is the last of its group.
        """
        fits = np.full((sides.size, 3), -1.0)
        n_on_own_side = np.bincount(sides + 1)[sides + 1]
        is_last = (sides != 0) & (n_on_own_side == 1)
        for new_side in (-1, 0, 1):
            movers = np.flatnonzero((sides != new_side) & ~is_last)
            mean_of_logs = np.subtract(*_means_after_move(self.logs, sides, movers, new_side))
            ratios = np.divide(*_means_after_move(self.abundances, sides, movers, new_side))
            fits[movers, new_side + 1] = np.maximum(
                self.correlations(mean_of_logs), self.correlations(np.log2(ratios))
            )
        return fits


def _regression(products: FloatArray, with_effects: FloatArray) -> FloatArray:
    """Least-squares weights, from the predictors' products with each other and with the effects."""
    ridge = RIDGE * (products.diagonal().mean() or 1.0) * np.eye(len(products))
    return np.asarray(np.linalg.solve(products + ridge, with_effects), dtype=np.float64)


def _sample_weights(sides: IntArray, covariates: Sequence[Covariate]) -> FloatArray:
    """Each sample's weight in the groups' difference. All 0 if the covariates leave no test."""
    design = Design.of(sides, covariates)
    weights = np.zeros(sides.size)
    is_saturated = bool(covariates) and design.residual_df <= 0
    if design.contrast.any() and not is_saturated:
        weights[design.samples] = design.contrast
        weights /= weights[sides == 1].sum()
    return weights


def _means_after_move(
    values: FloatArray, sides: IntArray, movers: IntArray, new_side: int
) -> tuple[FloatArray, FloatArray]:
    """The means of the two groups, with a column for each sample that might move."""
    moving = values.take(movers, axis=1)
    means = []
    for side in (1, -1):
        is_member = (sides == side).astype(np.float64)
        change = (new_side == side) - is_member[movers]  # 1 if it joins, -1 if it leaves
        sums = (values @ is_member)[:, None] + moving * change
        means.append(sums / (is_member.sum() + change))
    return means[0], means[1]
