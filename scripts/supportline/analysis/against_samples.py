"""Checking one family against its samples, and putting the outcome in the samples' own names."""

from dataclasses import dataclass, replace

import numpy as np

from ..notices import Notice
from ..reading.table import Family
from ..settings.options import Call
from ..stats import FloatArray, IntArray
from ..stats.adjustment import PValues
from ..stats.stability import Groups, Stability, check_stability
from .counts import Counts
from .sample_check import SampleCheck
from .sample_notices import are_swapped, sample_notices

UNNAMED_GROUPS = ("group A", "group B")
NO_TRAIT = "NA"


@dataclass(frozen=True)
class Checked:
    """The outcome of checking a family against its samples."""

    family: Family  # with the direction that the samples give
    lfdr: FloatArray  # of sl_stable; all NaN if the family could not be checked
    samples: SampleCheck
    warnings: tuple[Notice, ...]


def check_against_samples(
    family: Family, tests: PValues, counts: Counts, lfdr_sl: FloatArray, level: float
) -> Checked:
    """Find a family's groups and its stable hits.

    `level` is that of the main list, at which the share of stable hits is judged.
    """
    rows = counts.samples.rows[family.rows]
    stability = _stability(family, tests, rows, counts)
    lfdr = np.full(rows.size, np.nan)
    if stability.lfdr is not None:
        lfdr = stability.lfdr[: rows.size]  # without the tests that the table does not list
    n_hits = int(np.count_nonzero(lfdr_sl <= level))
    n_stable = int(np.count_nonzero(lfdr <= level))
    warnings = sample_notices(
        family, stability, counts.samples, Call("sl", level), n_hits, n_stable
    )
    family = _with_direction(family, stability)
    return Checked(family, lfdr, _sample_check(family, stability, rows, counts), tuple(warnings))


def _stability(family: Family, tests: PValues, rows: IntArray, counts: Counts) -> Stability:
    """Run the check. Of a cut table it gets no p-values, and so finds only the groups."""
    effect = tests.effect
    if effect is not None and np.isnan(effect).all():
        effect = None
    eligible = tests.eligible
    sorted_p = None

    if family.is_nearly_complete:
        # The few tests that are not listed count as p = 1, and cannot be hits.
        unlisted = (0, tests.n_tests - rows.size)
        sorted_p = np.pad(tests.sorted_p, unlisted, constant_values=1)
        if eligible is None:
            eligible = np.ones(rows.size, bool)
        eligible = np.pad(eligible, unlisted, constant_values=False)
        if effect is not None:
            effect = np.pad(effect, unlisted, constant_values=np.nan)
        rows = np.pad(rows, unlisted, constant_values=-1)

    direction = family.effect.direction if family.effect else None
    traits = counts.samples.traits
    return check_stability(counts.matrix, rows, effect, sorted_p, eligible, traits, direction)


def _with_direction(family: Family, stability: Stability) -> Family:
    """The family, with the sheet's names for its groups as the direction of its effects.

    If the table has names of its own they stay, unless the samples show them to be swapped.
    """
    levels = stability.groups.levels if stability.groups else None
    if family.effect is None or levels is None:
        return family
    if family.effect.direction and not are_swapped(family.effect.direction, levels):
        return family
    return replace(family, effect=replace(family.effect, direction=levels))


def _sample_check(
    family: Family, stability: Stability, rows: IntArray, counts: Counts
) -> SampleCheck:
    """What the plots show of the samples. Those of the first group come first."""
    groups = stability.groups
    components = stability.components
    sample_groups: tuple[str | None, ...]
    if groups is None:
        levels = None
        order = np.arange(components.samples.size)
        sample_groups = (None,) * order.size
    else:
        levels = _group_names(family, groups)
        sides = groups.sides[components.samples]
        order = np.argsort(-sides, kind="stable")
        sample_groups = tuple(levels[0] if side > 0 else levels[1] for side in sides[order])
    drawn = components.samples[order]

    group_columns = groups.columns if groups else ()
    other_traits = {}
    for name, trait in counts.samples.traits.items():
        if name not in group_columns:
            other_traits[name] = tuple(trait[sample] or NO_TRAIT for sample in drawn)

    def values(positions: IntArray) -> FloatArray:
        wanted = rows[positions]
        logs = counts.matrix.logs[np.ix_(wanted, drawn)].astype(np.float64)
        logs[wanted < 0] = np.nan
        return logs

    return SampleCheck(
        names=tuple(counts.samples.names[sample] for sample in drawn),
        groups=sample_groups,
        levels=levels,
        traits=other_traits,
        components=components.scores[order],
        explained=components.explained,
        unit=counts.unit,
        correlation=stability.correlation,
        values=values,
        n_matched=stability.n_matched,
        group_columns=group_columns,
        adjusted_for=groups.adjusted_for if groups else (),
    )


def _group_names(family: Family, groups: Groups) -> tuple[str, str]:
    """The sheet's names for the two groups, or else the table's, or else placeholders."""
    if groups.levels:
        return groups.levels
    if family.effect and family.effect.direction:
        return family.effect.direction
    return UNNAMED_GROUPS
