"""Which samples a table compared: the split whose difference reproduces its effects.

There are two searches, one among the sample sheet's columns and a blind one from the numbers
alone. This module runs both and chooses between them. See "Groups" in docs/method.md.
"""

import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from . import FloatArray, IntArray
from .blind_search import blind_split
from .designs import Design, Traits, amounts_of
from .sheet_search import (
    compound_splits,
    named_by_sheet,
    plain_splits,
    with_covariates,
    without_outliers,
)
from .shift import FEWEST_RESIDUAL_DF, moderated_residuals
from .splits import CLEARLY_LESS, LEAST_CORRELATION, Split, Target, best_first, unexplained

MOST_GENES = 5000  # further genes do not change a correlation
# The largest effects are left out: tools give arbitrary ones where a group has no reads.
EXTREME_QUANTILE = 0.995
# Shrinking the effects lowers r, but a split that gives less than this is simply another one.
LEAST_SHRUNKEN_CORRELATION = 0.3
WEAK_SCORE = 2  # a stand-in's error grows with z, so the weak tests tell splits apart best


@dataclass(frozen=True)
class Search:
    """The outcome of looking for the groups. Only a `found` split may be used as the groups."""

    verdict: Literal["found", "mismatch", "doubt"]
    best: Split
    rivals: tuple[Split, ...] = ()  # in doubt: other splits of the sheet that fit about as well


def find_groups(
    logs: FloatArray,
    effects: FloatArray,
    z: FloatArray | None,
    traits: Traits,
    direction: tuple[str, str] | None = None,
) -> Search:
    """Find the two groups of samples whose difference gives the effects.

    Pass well-expressed genes with finite effects, in the order of their p-values. `z` has the
    unsigned scores of those p-values. They do not change when effects are shrunken, so if the
    effects give no answer, sign x z x standard deviation stands in for them.
    """
    genes = _genes_to_compare(effects)
    logs, effects = logs[genes], effects[genes]
    target = Target(logs, effects)
    search = _search(target, traits, direction)
    if search.verdict == "found":
        return search
    if z is None or search.best.r < LEAST_SHRUNKEN_CORRELATION:
        return search
    design = search.best.design
    if design.residual_df < FEWEST_RESIDUAL_DF:
        return search

    retry = _search(_stand_in_target(logs, effects, z[genes], design), traits, direction)
    if retry.verdict == "found" and target.needs_other_samples(retry.best.sides):
        return search  # the stand-ins are too rough to show that
    is_better = retry.verdict == "found" or retry.best.r > search.best.r
    return retry if is_better else search


def _genes_to_compare(effects: FloatArray) -> IntArray:
    """The positions of at most MOST_GENES evenly spaced genes, without the largest effects."""
    sizes = np.abs(effects)
    ordinary = np.flatnonzero(sizes <= np.quantile(sizes, EXTREME_QUANTILE))
    step = math.ceil(ordinary.size / MOST_GENES)
    return ordinary[::step]


def _stand_in_target(
    logs: FloatArray, effects: FloatArray, z: FloatArray, design: Design
) -> Target:
    """The weaker tests, with sign x z x standard deviation in place of their effects."""
    sd = moderated_residuals(logs[:, design.samples], design).sd
    stand_ins = np.sign(effects) * z * sd
    is_weak = z <= max(WEAK_SCORE, np.median(z))
    return Target(logs[is_weak], stand_ins[is_weak])


def _search(target: Target, traits: Traits, direction: tuple[str, str] | None) -> Search:
    """Search with the sheet and without it. If a trend fits better, neither answer stands."""
    by_sheet = _search_sheet(target, traits, direction)
    blind = _search_blindly(target, traits)
    search = blind if by_sheet is None else _choose(by_sheet, blind)
    if _is_trend(target, traits, search.best):
        return Search("mismatch", search.best)
    return search


def _choose(by_sheet: Search, blind: Search) -> Search:
    """The sheet's answer, unless the blind search beats it, or comes closer where it fails."""
    if blind.verdict == "found" and blind.best.beats(by_sheet.best):
        return blind
    if by_sheet.verdict == "mismatch":
        return by_sheet if by_sheet.best.r >= blind.best.r else blind
    return by_sheet


def _search_blindly(target: Target, traits: Traits) -> Search:
    """Search from the numbers alone. The sheet only names the groups that are found."""
    split, in_doubt = blind_split(target)
    if in_doubt:
        return Search("doubt", split)
    if split.r < LEAST_CORRELATION:
        return Search("mismatch", split)
    return Search("found", named_by_sheet(split, traits))


def _search_sheet(
    target: Target, traits: Traits, direction: tuple[str, str] | None
) -> Search | None:
    """Search among the splits that the sheet proposes. None if it proposes none."""
    splits = _sheet_splits(target, traits)
    if not splits:
        return None
    leader = splits[0]
    if leader.r < LEAST_CORRELATION:
        return Search("mismatch", leader)

    fitting = [split for split in splits if split.r >= LEAST_CORRELATION]
    contenders = [split for split in fitting if not leader.beats(split)]
    best, *others = _narrowed_by_direction(contenders, direction)
    rivals = tuple(split for split in others if not np.array_equal(split.sides, best.sides))
    return Search("doubt" if rivals else "found", best, rivals)


def _sheet_splits(target: Target, traits: Traits) -> list[Split]:
    """The sheet's proposals, the best first.

    Compound splits are included only if they clearly beat the plain pairs of levels, or if none
    of those fits.
    """
    leads = plain_splits(target, traits)
    if not leads:
        return []
    plain = _refined(target, traits, leads)
    compound = _refined(target, traits, compound_splits(target, traits, leads))
    if not compound:
        return plain
    if compound[0].beats(plain[0]) or plain[0].r < LEAST_CORRELATION:
        return best_first(plain + compound)
    return plain


def _narrowed_by_direction(splits: list[Split], direction: tuple[str, str] | None) -> list[Split]:
    """The splits between the two levels that `direction` names, or all if it names none of them."""
    if not direction:
        return splits
    named = [split for split in splits if split.levels and set(split.levels) == set(direction)]
    return named or splits


def _refined(target: Target, traits: Traits, proposals: list[Split]) -> list[Split]:
    """The proposals with covariates added and outliers dropped where that helps, the best first."""
    splits = []
    for proposal in proposals:
        bare = replace(proposal, r=target.fit(proposal.sides))
        split = with_covariates(target, bare, traits)
        trimmed = without_outliers(target, bare)
        if trimmed is not None:
            trimmed = with_covariates(target, trimmed, traits)
            if trimmed.beats(split):
                split = trimmed
        splits.append(split)
    return best_first(splits)


def _is_trend(target: Target, traits: Traits, split: Split) -> bool:
    """Whether the slope along a column of numbers, such as a dose, clearly beats the split."""
    for trait in traits.values():
        amounts = amounts_of(trait)
        if amounts is None:
            continue
        trend_r = abs(target.weighted_fit(amounts))
        if unexplained(trend_r) <= CLEARLY_LESS * unexplained(split.r):
            return True
    return False
