"""Which samples a table compared: the split whose difference reproduces its effects."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from . import FloatArray
from .blind_search import blind_split
from .designs import Traits, amounts_of
from .sheet_search import (
    compound_splits,
    named_by_sheet,
    plain_splits,
    with_covariates,
    without_outliers,
)
from .shift import FEWEST_RESIDUAL_DF, moderated_residuals
from .splits import CLEARLY_LESS, LEAST_CORRELATION, Split, Target, unexplained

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
    """Search well-expressed genes with finite effects, given in the order of their p-values.

    `z` has the unsigned scores of those p-values. They do not change when effects are shrunken,
    so if the effects give no answer, sign x z x standard deviation stands in for them.
    """
    genes = np.flatnonzero(np.abs(effects) <= np.quantile(np.abs(effects), EXTREME_QUANTILE))
    genes = genes[:: -(-genes.size // MOST_GENES)]
    logs, effects = logs[genes], effects[genes]
    search = _search(Target(logs, effects), traits, direction)
    if search.verdict == "found" or z is None or search.best.r < LEAST_SHRUNKEN_CORRELATION:
        return search

    design = search.best.design
    if design.residual_df < FEWEST_RESIDUAL_DF:
        return search
    sd = moderated_residuals(logs[:, design.samples], design).sd
    stand_ins = np.sign(effects) * z[genes] * sd
    is_weak = z[genes] <= max(WEAK_SCORE, np.median(z[genes]))
    retry = _search(Target(logs[is_weak], stand_ins[is_weak]), traits, direction)
    return retry if retry.verdict == "found" or retry.best.r > search.best.r else search


def _search(target: Target, traits: Traits, direction: tuple[str, str] | None) -> Search:
    """Take the sheet's answer, unless the numbers alone prove a better one or it has none."""
    by_sheet = _search_sheet(target, traits, direction)
    split, in_doubt = blind_split(target)
    if in_doubt:
        search = Search("doubt", split)
    elif split.r < LEAST_CORRELATION:
        search = Search("mismatch", split)
    else:
        search = Search("found", named_by_sheet(split, traits))

    if by_sheet is not None:
        is_overruled = search.verdict == "found" and split.beats(by_sheet.best)
        neither_fits = by_sheet.verdict == "mismatch"
        if not is_overruled and (not neither_fits or by_sheet.best.r >= split.r):
            search = by_sheet
    if _is_trend(target, traits, search.best):
        return Search("mismatch", search.best)
    return search


def _search_sheet(
    target: Target, traits: Traits, direction: tuple[str, str] | None
) -> Search | None:
    """A plain pair of levels stands unless a compound split clearly beats it."""
    leads = plain_splits(target, traits)
    if not leads:
        return None
    splits = _worked_out(target, traits, leads)
    compounds = _worked_out(target, traits, compound_splits(target, traits, leads))
    if compounds and (compounds[0].beats(splits[0]) or splits[0].r < LEAST_CORRELATION):
        splits = sorted(splits + compounds, key=lambda split: -round(split.r, 9))

    if splits[0].r < LEAST_CORRELATION:
        return Search("mismatch", splits[0])
    close = [
        split for split in splits if split.r >= LEAST_CORRELATION and not splits[0].beats(split)
    ]
    named = [split for split in close if direction and set(split.levels or ()) == set(direction)]
    best, *others = named or close
    rivals = tuple(split for split in others if not np.array_equal(split.sides, best.sides))
    return Search("doubt" if rivals else "found", best, rivals)


def _worked_out(target: Target, traits: Traits, proposals: list[Split]) -> list[Split]:
    """The proposals with their covariates and without dropped samples, the best first."""
    splits = []
    for proposal in proposals:
        bare = replace(proposal, r=target.fit(proposal.sides))
        adjusted = with_covariates(target, bare, traits)
        trimmed = without_outliers(target, bare)
        if trimmed is not None:
            trimmed = with_covariates(target, trimmed, traits)
            adjusted = trimmed if trimmed.beats(adjusted) else adjusted
        splits.append(adjusted)
    return sorted(splits, key=lambda split: -round(split.r, 9))


def _is_trend(target: Target, traits: Traits, split: Split) -> bool:
    """Whether the slope along a column of numbers, such as a dose, clearly beats the split."""
    columns = (amounts_of(trait) for trait in traits.values())
    fits = [abs(target.weighted_fit(amounts)) for amounts in columns if amounts is not None]
    return any(unexplained(r) <= CLEARLY_LESS * unexplained(split.r) for r in fits)
