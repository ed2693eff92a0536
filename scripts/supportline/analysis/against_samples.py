"""Checking one family against its samples, and putting the outcome in the samples' own names."""

from dataclasses import dataclass, replace

import numpy as np

from ..notices import Notice
from ..reading.table import Family
from ..settings.options import Call
from ..stats import FloatArray, IntArray
from ..stats.adjustment import PValues
from ..stats.stability import Stability, check_stability
from .counts import Counts
from .sample_check import SampleCheck
from .sample_notices import are_swapped, sample_notices

UNNAMED_GROUPS = ("group A", "group B")
NO_TRAIT = "NA"


@dataclass(frozen=True)
class Checked:
    family: Family  # with the direction that the samples give
    lfdr: FloatArray  # of sl_stable; all NaN if the family could not be checked
    samples: SampleCheck
    warnings: tuple[Notice, ...]


def check_against_samples(
    family: Family, tests: PValues, counts: Counts, lfdr_sl: FloatArray, level: float
) -> Checked:
    """`level` is that of the main list, at which the share of stable hits is judged."""
    rows = counts.samples.rows[family.rows]
    stability = _stability(family, tests, rows, counts)
    lfdr = np.full(rows.size, np.nan) if stability.lfdr is None else stability.lfdr[: rows.size]
    n_hits, n_stable = (int(np.count_nonzero(values <= level)) for values in (lfdr_sl, lfdr))
    warnings = sample_notices(
        family, stability, counts.samples, Call("sl", level), n_hits, n_stable
    )
    family = _with_direction(family, stability)
    return Checked(family, lfdr, _sample_check(family, stability, rows, counts), tuple(warnings))


def _stability(family: Family, tests: PValues, rows: IntArray, counts: Counts) -> Stability:
    effect = None if tests.effect is None or np.isnan(tests.effect).all() else tests.effect
    sorted_p, eligible = None, tests.eligible
    if family.is_nearly_complete:
        # The few tests that are not listed count as p = 1, and cannot be hits.
        unlisted = (0, tests.n_tests - rows.size)
        sorted_p = np.pad(tests.sorted_p, unlisted, constant_values=1)
        eligible = np.pad(np.ones(rows.size, bool) if eligible is None else eligible, unlisted)
        effect = None if effect is None else np.pad(effect, unlisted, constant_values=np.nan)
        rows = np.pad(rows, unlisted, constant_values=-1)
    direction = family.effect.direction if family.effect else None
    traits = counts.samples.traits
    return check_stability(counts.matrix, rows, effect, sorted_p, eligible, traits, direction)


def _with_direction(family: Family, stability: Stability) -> Family:
    """The sheet's names for the groups, unless the table has names that do not contradict them."""
    levels = stability.groups.levels if stability.groups else None
    if family.effect is None or levels is None:
        return family
    if family.effect.direction and not are_swapped(family.effect.direction, levels):
        return family
    return replace(family, effect=replace(family.effect, direction=levels))


def _sample_check(
    family: Family, stability: Stability, rows: IntArray, counts: Counts
) -> SampleCheck:
    groups, components = stability.groups, stability.components
    levels, order = None, np.arange(components.samples.size)
    if groups is not None:
        levels = groups.levels or (family.effect and family.effect.direction) or UNNAMED_GROUPS
        order = np.argsort(-groups.sides[components.samples], kind="stable")
    drawn = components.samples[order]
    group_columns = groups.columns if groups else ()

    def group_of(sample: int) -> str | None:
        if groups is None or levels is None:
            return None
        return levels[0] if groups.sides[sample] > 0 else levels[1]

    def values(positions: IntArray) -> FloatArray:
        wanted = rows[positions]
        logs = counts.matrix.logs[np.ix_(wanted, drawn)].astype(np.float64)
        logs[wanted < 0] = np.nan
        return logs

    return SampleCheck(
        names=tuple(counts.samples.names[sample] for sample in drawn),
        groups=tuple(map(group_of, drawn)),
        levels=levels,
        traits={
            name: tuple(trait[sample] or NO_TRAIT for sample in drawn)
            for name, trait in counts.samples.traits.items()
            if name not in group_columns
        },
        components=components.scores[order],
        explained=components.explained,
        unit=counts.unit,
        correlation=stability.correlation,
        values=values,
        n_matched=stability.n_matched,
        group_columns=group_columns,
        adjusted_for=groups.adjusted_for if groups else (),
    )
