"""Applying the procedures to each family of a table."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..annotation.genes import Annotation
from ..annotation.matching import Match, match
from ..files import cells
from ..files.threads import in_order
from ..notices import Notice, notice
from ..reading.table import Family, Table
from ..settings.options import Call, Reading, Settings
from ..settings.procedures import PROCEDURES
from ..stats import FloatArray, IntArray
from ..stats.adjustment import PValues, adjust_sorted
from ..stats.pi0 import Pi0, estimate
from .aliases import Aliases, real_ids, unsigned
from .checks import check_family
from .sample_check import SampleCheck

LARGE = 100_000  # tests, from which threads pay


@dataclass(frozen=True)
class FamilyResult:
    """`adjusted` and `effect` are in the order of the family's sorted p-values."""

    family: Family
    tests: PValues
    adjusted: dict[str, FloatArray]
    effect: FloatArray
    warnings: tuple[Notice, ...]
    samples: SampleCheck | None = None

    def hits(self, call: Call) -> IntArray:
        """Positions among the sorted p-values. They need not be the first ones."""
        return np.flatnonzero(self.adjusted[call.procedure] <= call.level)

    @property
    def pi0(self) -> Pi0:
        return self.tests.pi0

    @property
    def has_effect(self) -> bool:
        return not np.isnan(self.effect).all()


@dataclass(frozen=True)
class Analysis:
    table: Table
    reading: Reading
    settings: Settings
    families: tuple[FamilyResult, ...]
    match: Match | None
    aliases: Aliases

    def hit_rows(self, call: Call) -> IntArray:
        """The table's rows that are hits, by family and then by p-value."""
        return np.concatenate([found.family.rows[found.hits(call)] for found in self.families])

    def by_row(self, procedure: str) -> FloatArray:
        """A procedure's adjusted values in the table's order, NaN for untested rows."""
        values = np.full(len(self.table.tests), np.nan)
        for found in self.families:
            values[found.family.rows] = found.adjusted[procedure]
        return values


def fit_pi0(family: Family, method: str | float, lam: str | float) -> Pi0:
    return estimate(family.sorted_p, family.n_tests, method, lam)


def analyse(
    table: Table,
    reading: Reading,
    settings: Settings,
    annotation: Annotation | None = None,
    fits: Sequence[Pi0] | None = None,
) -> Analysis:
    """`fits` are each family's pi0, where an earlier step has estimated them."""
    fits = fits or [fit_pi0(family, settings.pi0, settings.lam) for family in table.families]
    has_ids = any(family.has_ids for family in table.families)
    matched = match(real_ids(table), annotation) if annotation and has_ids else None
    aliases = Aliases(table, matched, settings.labels)
    effects = table.tests["effect_value"].to_numpy()
    covariates = cells.numbers(table.tests["covariate"]).values

    def result(family: Family, pi0: Pi0) -> FamilyResult:
        effect = effects[family.rows]
        eligible = None if reading.min_effect is None else np.abs(effect) >= reading.min_effect
        covariate = covariates[family.rows] if family.covariate else None
        if family.n_tests is None:
            tests = PValues.from_adjusted(family.sorted_p, eligible)
        else:
            tests = PValues(
                family.sorted_p,
                family.n_tests,
                pi0,
                eligible,
                covariate,
                effect,
                family.is_nearly_complete,
            )
        apply = in_order if family.rows.size > LARGE else map
        values = apply(lambda name: adjust_sorted(tests, name), PROCEDURES)
        adjusted = dict(zip(PROCEDURES, values, strict=True))
        warnings = family.warnings + check_family(family, tests, adjusted, settings)
        warnings += matched.warnings if matched and family.has_ids else ()
        main = settings.main
        is_hit = adjusted[main.procedure] <= main.level
        warnings += (
            *aliases.list_notes(family, family.rows[is_hit], main),
            *aliases.unknown_labels,
        )
        if (lost := unsigned(family.sorted_p, effect)).any():
            counts = {"count": lost.sum(), "hits": (lost & is_hit).sum()}
            warnings += (notice("unranked", call=main.label, **counts),)
        return FamilyResult(family, tests, adjusted, effect, warnings)

    families = tuple(map(result, table.families, fits))
    return Analysis(table, reading, settings, families, matched, aliases)
