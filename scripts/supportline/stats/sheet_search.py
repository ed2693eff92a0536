"""The splits that a sample sheet proposes, each with the design that fits the table best."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import combinations_with_replacement

import numpy as np

from . import IntArray
from .designs import Trait, Traits, covariates_of, levels_of
from .splits import ROUNDING, Split, Target, averaging_weights, best_first

SHORTLIST = 4  # proposals that are worked out in full; a covariate can change their order
MOST_LEVELS_TO_COMBINE = 24  # a column with more names subjects or samples, not conditions
COVARIATE_GAIN = 0.8  # a column joins the design if it leaves at most this share unexplained
LOOK_AHEAD = 3  # columns that may have to join before the fit clearly improves
MOST_DROPPED_SHARE = 1 / 3  # more are no outliers, but another comparison
IDLE_WEIGHT = 0.2  # of its group's median weight; below this, a sample may have been left out


def plain_splits(target: Target, traits: Traits) -> list[Split]:
    """The best comparisons of one level of a column with another."""
    splits: list[Split] = []
    for name, trait in traits.items():
        splits += _pairs(target, (name,), trait)
    return _shortlist(splits)


def compound_splits(target: Target, traits: Traits, leads: list[Split]) -> list[Split]:
    """The best comparisons of a level with the rest, or of levels of two columns combined.

    One of the two is a column of `leads`, since it explains part of the effects by itself.
    """
    conditions = {name: trait for name, trait in traits.items() if _may_be_condition(trait)}
    splits: list[Split] = []
    for name, trait in conditions.items():
        splits += _against_rest(target, name, trait)

    for lead in leads:
        lead_name = lead.columns[0]
        if lead_name not in conditions:
            continue
        lead_trait = conditions.pop(lead_name)  # so that two columns are combined only once
        for name, trait in conditions.items():
            splits += _pairs(target, (lead_name, name), _combined(lead_trait, trait))
    return _shortlist(splits)


def _may_be_condition(trait: Trait) -> bool:
    n_levels = len(set(trait) - {None})
    return 2 <= n_levels <= MOST_LEVELS_TO_COMBINE


def _combined(first_trait: Trait, second_trait: Trait) -> Trait:
    """Two columns as one, with levels such as "knockout, treated". A gap in either stays a gap."""
    return [
        None if first is None or second is None else f"{first}, {second}"
        for first, second in zip(first_trait, second_trait, strict=True)
    ]


def with_covariates(target: Target, split: Split, traits: Traits) -> Split:
    """Add the sheet's columns that clearly improve the fit to the design.

    Two columns may help only together. So they join one by one, the most helpful first, until a
    few in a row have gained little. Then each leaves again unless the fit needs it.
    """
    best = trial = split
    unused = list(covariates_of(traits))
    while unused and len(trial.covariates) < len(best.covariates) + LOOK_AHEAD:
        choices = [(*trial.covariates, covariate) for covariate in unused]
        fits = target.fits_by_design(split.sides, choices)
        trial = replace(split, covariates=choices[fits.argmax()], r=float(fits.max()))
        unused.remove(trial.covariates[-1])
        if trial.beats(best, COVARIATE_GAIN):
            best = trial

    for covariate in best.covariates:
        others = tuple(other for other in best.covariates if other is not covariate)
        simpler = replace(split, covariates=others, r=target.fit(split.sides, others))
        if not best.beats(simpler, COVARIATE_GAIN):
            best = simpler
    return best


def without_outliers(target: Target, split: Split) -> Split | None:
    """The split without the samples that have no part in the effects, such as dropped outliers.

    None if there are no such samples, or too many to be outliers.
    """
    sides = split.sides.copy()
    for side in (1, -1):
        members = np.flatnonzero(split.sides == side)
        weights = np.abs(target.free_weights[members])
        is_idle = weights < IDLE_WEIGHT * np.median(weights)
        sides[members[is_idle]] = 0
    n_dropped = np.sum(sides != split.sides)
    if n_dropped == 0 or n_dropped > MOST_DROPPED_SHARE * np.count_nonzero(split.sides):
        return None
    if target.needs_other_samples(sides, among=split.sides != 0):
        return None  # a covariate has only made them light
    return replace(split, sides=sides, r=target.fit(sides, split.covariates))


def named_by_sheet(split: Split, traits: Traits) -> Split:
    """Name the groups after the column that tells them apart with the fewest levels, if any.

    A group that spans several levels gets a name such as "day 1 + day 2".
    """
    n_compared = int(np.count_nonzero(split.sides))
    most_levels = max(n_compared // 2, 2)  # with more, the levels have no replicates
    named = split
    for name, trait in traits.items():
        levels, codes = levels_of(trait)
        first = set(codes[split.sides == 1])
        second = set(codes[split.sides == -1])
        n_levels = len(first | second)
        has_gap = -1 in first | second
        if has_gap or not first.isdisjoint(second) or n_levels > most_levels:
            continue
        first_name = " + ".join(levels[code] for code in sorted(first))
        second_name = " + ".join(levels[code] for code in sorted(second))
        named = replace(split, columns=(name,), levels=(first_name, second_name))
        most_levels = n_levels - 1  # a later column must do with fewer
    return named


def misaligned_column(sides: IntArray, traits: Traits) -> str | None:
    """A column with two levels of just the groups' sizes, but with other samples in them.

    That happens if a sheet's rows were applied to the matrix's columns in the wrong order. None if
    one or two columns do tell the groups apart, as those of an interaction do.
    """
    conditions = {name: trait for name, trait in traits.items() if _may_be_condition(trait)}
    for first, second in combinations_with_replacement(conditions.values(), 2):
        if _tells_apart(_combined(first, second), sides):
            return None
    group_sizes = Counter([np.sum(sides == 1), np.sum(sides == -1)])
    for name, trait in conditions.items():
        level_sizes = Counter(Counter(trait).values())
        if None not in trait and group_sizes <= level_sizes:
            return name
    return None


def _tells_apart(trait: Trait, sides: IntArray) -> bool:
    """Whether the groups share no level, and the levels have replicates. Gaps are passed over."""
    _, codes = levels_of(trait)
    first = set(codes[sides == 1]) - {-1}
    second = set(codes[sides == -1]) - {-1}
    has_replicates = 2 * len(first | second) <= np.count_nonzero(sides)
    return bool(first and second and has_replicates) and first.isdisjoint(second)


def _pairs(target: Target, columns: tuple[str, ...], trait: Trait) -> Iterator[Split]:
    """The pairs of levels whose mean logs differ most like the effects."""
    levels, codes = levels_of(trait)
    n_with_value = np.sum(codes >= 0)
    members = codes[:, None] == np.arange(len(levels))
    n_alone = np.sum(members.sum(axis=0) == 1)
    tells_samples_apart = len(levels) > 2 and 2 * n_alone > n_with_value  # as names or ages do
    if len(levels) < 2 or tells_samples_apart:
        return
    averaging = members / members.sum(axis=0)
    products = averaging.T @ target.sample_products @ averaging
    with_effects = target.effect_products @ averaging

    # Entry [a, b] is for the mean of level a less the mean of level b.
    squared_lengths = products.diagonal()[:, None] + products.diagonal() - 2 * products
    r = (with_effects[:, None] - with_effects) / np.sqrt(np.maximum(squared_lengths, ROUNDING))
    for place in np.argsort(-r, axis=None, kind="stable")[:SHORTLIST]:
        first, second = divmod(int(place), len(levels))
        if first != second:
            sides = members[:, first].astype(np.intp) - members[:, second]
            yield Split(sides, float(r[first, second]), columns, (levels[first], levels[second]))


def _against_rest(target: Target, name: str, trait: Trait) -> Iterator[Split]:
    """Each level against all the others, in both directions."""
    levels, codes = levels_of(trait)
    if len(levels) < 3:
        return
    for code, level in enumerate(levels):
        sides = np.where(codes == code, 1, -1) * (codes >= 0)
        level_weights, rest_weights = averaging_weights(sides)
        r = target.weighted_fit(level_weights - rest_weights)
        yield Split(sides, r, (name,), (level, f"not {level}"))
        yield Split(-sides, -r, (name,), (f"not {level}", level))


def _shortlist(splits: list[Split]) -> list[Split]:
    """The best few splits, and the best one of each of the best few columns.

    A covariate with many levels, such as a plate, would otherwise crowd out the groups.
    """
    ranked = best_first(splits)
    leaders: dict[tuple[str, ...], Split] = {}
    for split in ranked:
        leaders.setdefault(split.columns, split)
    chosen = _first_divisions(ranked) | _first_divisions(leaders.values())
    return [split for split in ranked if split.sides.tobytes() in chosen]


def _first_divisions(splits: Iterable[Split]) -> set[bytes]:
    """The sides of the first few splits. Columns that divide the samples alike count once."""
    divisions = list(dict.fromkeys(split.sides.tobytes() for split in splits))
    return set(divisions[:SHORTLIST])
