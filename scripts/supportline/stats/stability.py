"""One family of tests against its samples: the groups, the stable hits and the components."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from . import BoolArray, FloatArray, IntArray
from .designs import Design, Traits
from .moderation import normal_score
from .normalisation import LogMatrix, Values, fullest_rows
from .principal import Components, principal_components
from .shift import FEWEST_RESIDUAL_DF, Dependence, column_with_pattern, shift_of
from .splits import Split
from .stable import stable_lfdr
from .two_groups import Search, find_groups

FEWEST_GENES = 1000  # with fewer, the patterns are measured too roughly to correct for
FEWEST_GENES_FOR_GROUPS = 50  # with fewer, some split may fit by chance
SHIFT_DECIMALS = 6  # further digits depend on how the sums were ordered
CORRELATION_DECIMALS = 4

Obstacle = Literal[
    "no_effects",  # the table has none, or they are all alike
    "few_genes",  # under FEWEST_GENES tests have a row that varies and has no missing value
    "mismatch",  # the effects are no difference between two groups of the samples
    "doubt",  # several splits fit about equally well
    "no_pvalues",  # a cut table, or adjusted values alone
    "few_replicates",  # under FEWEST_RESIDUAL_DF residual degrees of freedom
]


@dataclass(frozen=True)
class Groups:
    """The samples that a table compared. A positive effect means higher in the first group."""

    sides: IntArray  # for each column of the matrix: 1 first group, -1 second group, 0 neither
    columns: tuple[str, ...]  # the one or two of the sheet that define the groups, if any do
    levels: tuple[str, str] | None  # the groups' names in those columns
    adjusted_for: tuple[str, ...]  # the sheet's columns that joined the design


@dataclass(frozen=True)
class Stability:
    """What the samples show about a family. Either `lfdr` or `obstacle` is None."""

    components: Components  # of the compared samples, or of all with values if there are no groups
    n_matched: int  # tests that have a row in the matrix
    obstacle: Obstacle | None = None
    correlation: float | None = None  # of the best split with the effects, whether or not it fits
    groups: Groups | None = None
    candidates: tuple[tuple[str, str], ...] = ()  # in doubt: the pairs of levels that fit
    lfdr: FloatArray | None = None  # `lfdr_sl_stable`, in the order of the tests
    dependence: Dependence | None = None
    pattern_column: str | None = None  # the sheet's column that goes with what was allowed for


def check_stability(
    matrix: LogMatrix,
    rows: IntArray,
    effect: FloatArray | None,
    sorted_p: FloatArray | None,
    eligible: BoolArray | None = None,
    traits: Traits | None = None,
    direction: tuple[str, str] | None = None,
) -> Stability:
    """Check a family. All its arrays are in the order of the ascending p-values.

    `rows` has each test's row in the matrix, or -1. `sorted_p` has the p-values of all the
    family's tests; without them the groups are still sought. `traits` are the sheet's columns, in
    the order of the matrix's samples, and `direction` names two levels, in either order.
    """
    traits = traits or {}
    matched = np.flatnonzero(rows >= 0)
    samples = np.flatnonzero(np.isfinite(matrix.size_factors))
    tests, logs = _expressed_half(matrix, rows, samples)

    search = _search_groups(tests, logs, samples, effect, sorted_p, traits, direction)
    if search is None or search.verdict != "found":
        unchecked = Stability(principal_components(logs, samples), matched.size)
        if search is not None:
            return _with_failed_search(unchecked, search)
        if effect is not None and tests.size < FEWEST_GENES_FOR_GROUPS:
            return replace(unchecked, obstacle="few_genes")
        return replace(unchecked, obstacle="no_effects")

    design = search.best.design
    compared = samples[design.samples]
    stability = Stability(
        principal_components(logs[:, design.samples], compared),
        matched.size,
        correlation=round(search.best.r, CORRELATION_DECIMALS),
        groups=_groups(search.best, samples, matrix.size_factors.size),
    )
    del logs  # a large cohort needs the room
    if sorted_p is None or effect is None:
        return replace(stability, obstacle="no_pvalues")
    design = replace(design, samples=compared)
    return _with_stable_hits(stability, matrix, rows, design, effect, sorted_p, eligible, traits)


def _with_failed_search(unchecked: Stability, search: Search) -> Stability:
    """Record why the search gave no groups, and how close it came."""
    contenders = (search.best, *search.rivals) if search.rivals else ()
    return replace(
        unchecked,
        obstacle="doubt" if search.verdict == "doubt" else "mismatch",
        correlation=round(search.best.r, CORRELATION_DECIMALS),
        candidates=tuple(split.levels for split in contenders if split.levels),
    )


def _expressed_half(
    matrix: LogMatrix, rows: IntArray, samples: IntArray
) -> tuple[IntArray, FloatArray]:
    """The more expressed half of the tests that vary, and their logs.

    Genes with missing values are used only if too few have none, with their means in the gaps.
    """
    tests = np.flatnonzero(rows >= 0)
    logs = matrix.logs[rows[tests]].take(samples, axis=1)
    varies = _varies(logs)
    wanted = min(FEWEST_GENES, int(varies.sum()) // 2 + 1)
    usable = fullest_rows(~np.isnan(logs) & varies[:, None], wanted)
    if not usable.size:
        return usable, np.empty((0, samples.size))
    means = np.asarray(np.nanmean(logs[usable], axis=1, dtype=np.float64))
    is_expressed = means >= np.median(means)
    kept = usable[is_expressed]
    logs = logs[kept]
    filled = np.where(np.isnan(logs), means[is_expressed, None], logs)
    return tests[kept], filled


def _varies(logs: Values) -> BoolArray:
    """Whether each row has two different values."""
    highest = np.fmax.reduce(logs, axis=1, initial=-np.inf)
    lowest = np.fmin.reduce(logs, axis=1, initial=np.inf)
    return np.asarray(highest > lowest)


def _search_groups(
    tests: IntArray,
    logs: FloatArray,
    samples: IntArray,
    effect: FloatArray | None,
    sorted_p: FloatArray | None,
    traits: Traits,
    direction: tuple[str, str] | None,
) -> Search | None:
    """Search among the samples that have values. None if too few effects can be compared."""
    if effect is None:
        return None
    is_finite = np.isfinite(effect[tests])
    tests = tests[is_finite]
    if tests.size < FEWEST_GENES_FOR_GROUPS or np.ptp(effect[tests]) == 0:
        return None
    z = None if sorted_p is None else normal_score(sorted_p[tests])
    traits = {name: [trait[sample] for sample in samples] for name, trait in traits.items()}
    return find_groups(logs[is_finite], effect[tests], z, traits, direction)


def _groups(split: Split, samples: IntArray, n_columns: int) -> Groups:
    """The split for all of the matrix's columns. It was found among `samples` alone."""
    sides = np.zeros(n_columns, np.intp)
    sides[samples] = split.sides
    adjusted_for = tuple(dict.fromkeys(covariate.name for covariate in split.covariates))
    return Groups(sides, split.columns, split.levels, adjusted_for)


def _with_stable_hits(
    stability: Stability,
    matrix: LogMatrix,
    rows: IntArray,
    design: Design,
    effect: FloatArray,
    sorted_p: FloatArray,
    eligible: BoolArray | None,
    traits: Traits,
) -> Stability:
    """Add each test's stable lfdr, or the obstacle that prevents it.

    Genes that the matrix lacks, that are constant or that have a gap get a shift of 0.
    """
    tests = np.flatnonzero(rows >= 0)
    logs = matrix.logs[rows[tests]].take(design.samples, axis=1)
    is_fitted = _varies(logs) & ~np.isnan(logs).any(axis=1)
    if is_fitted.sum() < FEWEST_GENES:
        return replace(stability, obstacle="few_genes")
    if design.residual_df < FEWEST_RESIDUAL_DF:
        return replace(stability, obstacle="few_replicates")

    fit = shift_of(logs[is_fitted].astype(np.float64), design)
    stability = replace(stability, dependence=fit.dependence)
    if fit.scores is None or fit.pattern is None:
        return replace(stability, obstacle="few_replicates")
    shift = np.zeros(rows.size)
    shift[tests[is_fitted]] = np.round(fit.scores, SHIFT_DECIMALS)
    return replace(
        stability,
        lfdr=stable_lfdr(sorted_p, effect, shift, sorted_p.size, eligible),
        pattern_column=column_with_pattern(fit.pattern, design, traits),
    )
