"""The splits that a sample sheet proposes, each with the design that fits the table best."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from .designs import Trait, Traits, covariates_of, levels_of
from .splits import ROUNDING, Split, Target

SHORTLIST = 4  # proposals that are worked out in full; a covariate can change their order
MOST_LEVELS_TO_COMBINE = 24  # a column with more names subjects or samples, not conditions
COVARIATE_GAIN = 0.8  # a column joins the design if it leaves at most this share unexplained
LOOK_AHEAD = 3  # columns that may have to join before the fit clearly improves
MOST_DROPPED_SHARE = 1 / 3  # more are no outliers, but another comparison
IDLE_WEIGHT = 0.2  # of its group's median weight; below this, a sample may have been left out


def plain_splits(target: Target, traits: Traits) -> list[Split]:
    """The best comparisons of one level of a column with another."""
    return _best_first(
        [split for name, trait in traits.items() for split in _pairs(target, (name,), trait)]
    )


def compound_splits(target: Target, traits: Traits, leads: list[Split]) -> list[Split]:
    """The best comparisons of a level with the rest, or of levels of two columns combined.

    One of the two is a column of `leads`, since it explains part of the effects by itself.
    """
    conditions = {
        name: trait
        for name, trait in traits.items()
        if 2 <= len(set(trait) - {None}) <= MOST_LEVELS_TO_COMBINE
    }
    splits = [
        split for name, trait in conditions.items() for split in _against_rest(target, name, trait)
    ]
    lead_names = dict.fromkeys(lead.columns[0] for lead in leads if lead.columns[0] in conditions)
    for lead_name in lead_names:
        lead_trait = conditions.pop(lead_name)
        for name, trait in conditions.items():
            combined = [
                None if first is None or second is None else f"{first}, {second}"
                for first, second in zip(lead_trait, trait, strict=True)
            ]
            splits += _pairs(target, (lead_name, name), combined)
    return _best_first(splits)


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
    """The split without samples that have no part in the effects, if its groups have a few."""
    sides = split.sides.copy()
    for side in (1, -1):
        weights = np.abs(target.free_weights[split.sides == side])
        sides[split.sides == side] = np.where(weights < IDLE_WEIGHT * np.median(weights), 0, side)
    n_dropped = np.sum(sides != split.sides)
    if not 0 < n_dropped <= MOST_DROPPED_SHARE * np.count_nonzero(split.sides):
        return None
    return replace(split, sides=sides, r=target.fit(sides, split.covariates))


def named_by_sheet(split: Split, traits: Traits) -> Split:
    """Name the groups after the column that tells them apart with the fewest levels, if any."""
    namings = []
    for name, trait in traits.items():
        levels, codes = levels_of(trait)
        first, second = set(codes[split.sides == 1]), set(codes[split.sides == -1])
        n_levels = len(first | second)
        has_replicates = n_levels <= max(int(np.count_nonzero(split.sides)) // 2, 2)
        if has_replicates and not first & second and -1 not in first | second:
            names = [" + ".join(levels[code] for code in sorted(side)) for side in (first, second)]
            namings.append((n_levels, replace(split, columns=(name,), levels=(names[0], names[1]))))
    return min(namings, key=lambda naming: naming[0], default=(0, split))[1]


def _pairs(target: Target, columns: tuple[str, ...], trait: Trait) -> Iterator[Split]:
    """The pairs of levels whose mean logs differ most like the effects."""
    levels, codes = levels_of(trait)
    if len(levels) < 2 or len(levels) == np.sum(codes >= 0) > 2:  # names of samples are no groups
        return
    members = codes[:, None] == np.arange(len(levels))
    averaging = members / members.sum(axis=0)
    products = averaging.T @ target.sample_products @ averaging
    with_effects = target.effect_products @ averaging

    squared_lengths = products.diagonal()[:, None] + products.diagonal() - 2 * products
    r = (with_effects[:, None] - with_effects) / np.sqrt(np.maximum(squared_lengths, ROUNDING))
    for place in np.argsort(-r, axis=None, kind="stable")[:SHORTLIST]:
        first, second = divmod(int(place), len(levels))
        if first != second:
            sides = members[:, first].astype(np.intp) - members[:, second]
            yield Split(sides, float(r[first, second]), columns, (levels[first], levels[second]))


def _against_rest(target: Target, name: str, trait: Trait) -> Iterator[Split]:
    levels, codes = levels_of(trait)
    if len(levels) < 3:
        return
    for code, level in enumerate(levels):
        sides = np.where(codes == code, 1, -1) * (codes >= 0)
        weights = (sides == 1) / np.sum(sides == 1) - (sides == -1) / np.sum(sides == -1)
        r = target.weighted_fit(weights)
        yield Split(sides, r, (name,), (level, f"not {level}"))
        yield Split(-sides, -r, (name,), (f"not {level}", level))


def _best_first(splits: list[Split]) -> list[Split]:
    """The shortlist. Columns that give the same split tie, and keep the sheet's order."""
    ranked = sorted(splits, key=lambda split: -round(split.r, 9))
    distinct = list(dict.fromkeys(split.sides.tobytes() for split in ranked))[:SHORTLIST]
    return [split for split in ranked if split.sides.tobytes() in distinct]
