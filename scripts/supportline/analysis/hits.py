"""Applying the procedures to each family of a table."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from ..annotation.genes import Annotation
from ..annotation.matching import Match, match
from ..files import cells
from ..files.threads import in_order
from ..notices import Notice, notice
from ..reading.table import Family, Table
from ..settings.options import Call, Reading, Settings
from ..settings.procedures import FROM_TABLE, STABLE
from ..stats import FloatArray, IntArray
from ..stats.adjustment import PValues, adjust_sorted
from ..stats.pi0 import Pi0, estimate
from .aliases import Aliases, real_ids
from .checks import check_family
from .features import unsigned
from .sample_check import SampleCheck

if TYPE_CHECKING:
    from .counts import Counts

THREADS_PAY_ABOVE = 100_000  # tests in a family


@dataclass(frozen=True)
class FamilyResult:
    """All that was computed for one family.

    `adjusted` has each procedure's adjusted values. They and `effect` are in the order of the
    family's sorted p-values.
    """

    family: Family
    tests: PValues
    adjusted: dict[str, FloatArray]
    effect: FloatArray
    warnings: tuple[Notice, ...]
    samples: SampleCheck | None = None

    def hits(self, call: Call) -> IntArray:
        """The hits' positions among the sorted p-values. They need not be the first ones."""
        return np.flatnonzero(self.adjusted[call.procedure] <= call.level)

    def has_list(self, procedure: str) -> bool:
        """Whether a procedure's hits are known. The stable ones of an unchecked family are not."""
        if procedure != STABLE:
            return True
        return STABLE in self.adjusted and not np.isnan(self.adjusted[STABLE]).all()

    @property
    def pi0(self) -> Pi0:
        return self.tests.pi0

    @property
    def has_effect(self) -> bool:
        return not np.isnan(self.effect).all()


@dataclass(frozen=True)
class Analysis:
    """A table with the results of its families, and all that went into them."""

    table: Table
    reading: Reading
    settings: Settings
    families: tuple[FamilyResult, ...]
    match: Match | None
    aliases: Aliases
    counts: "Counts | None" = None

    def hit_rows(self, call: Call) -> IntArray:
        """The table's rows that are hits, by family and then by p-value."""
        return np.concatenate([result.family.rows[result.hits(call)] for result in self.families])

    def by_row(self, procedure: str) -> FloatArray:
        """A procedure's adjusted values in the table's order, NaN for untested rows."""
        values = np.full(len(self.table.tests), np.nan)
        for result in self.families:
            values[result.family.rows] = result.adjusted[procedure]
        return values


def fit_pi0(family: Family, method: str | float, lam: str | float) -> Pi0:
    return estimate(family.sorted_p, family.n_tests, method, lam)


def analyse(
    table: Table,
    reading: Reading,
    settings: Settings,
    annotation: Annotation | None = None,
    fits: Sequence[Pi0] | None = None,
    counts: "Counts | None" = None,
) -> Analysis:
    """Apply every procedure to each family, and gather its warnings.

    `fits` are each family's pi0, where an earlier step has estimated them.
    """
    if counts:
        settings = settings.with_counts()
    if not fits:
        fits = [fit_pi0(family, settings.pi0, settings.lam) for family in table.families]
    has_ids = any(family.has_ids for family in table.families)
    matched = match(real_ids(table), annotation) if annotation and has_ids else None
    aliases = Aliases(table, matched, settings.labels)
    effects = table.tests["effect_value"].to_numpy()
    covariates = cells.numbers(table.tests["covariate"]).values

    results = []
    for family, pi0 in zip(table.families, fits, strict=True):
        effect = effects[family.rows]
        covariate = covariates[family.rows] if family.covariate else None
        tests = _tests(family, pi0, effect, covariate, reading.min_effect)
        result = FamilyResult(family, tests, _adjusted(tests), effect, family.warnings)
        if counts:
            result = _checked(result, counts, settings.main.level)
        notices = check_family(family, tests, result.adjusted, settings)
        notices += tuple(_list_notices(result, aliases, settings.main))
        results.append(replace(result, warnings=result.warnings + notices))
    return Analysis(table, reading, settings, tuple(results), matched, aliases, counts)


def _tests(
    family: Family,
    pi0: Pi0,
    effect: FloatArray,
    covariate: FloatArray | None,
    min_effect: float | None,
) -> PValues:
    """The family as the procedures take it. Without n_tests, it has only adjusted values."""
    eligible = None if min_effect is None else np.abs(effect) >= min_effect
    if family.n_tests is None:
        return replace(PValues.from_adjusted(family.sorted_p, eligible), effect=effect)
    return PValues(
        family.sorted_p, family.n_tests, pi0, eligible, covariate, effect, family.is_nearly_complete
    )


def _adjusted(tests: PValues) -> dict[str, FloatArray]:
    """The adjusted values of every procedure that needs only the table."""
    apply = in_order if tests.sorted_p.size > THREADS_PAY_ABOVE else map
    values = apply(lambda name: adjust_sorted(tests, name), FROM_TABLE)
    return dict(zip(FROM_TABLE, values, strict=True))


def _checked(result: FamilyResult, counts: "Counts", level: float) -> FamilyResult:
    """The result with what its samples show: the stable list, the groups and their warnings."""
    from .against_samples import check_against_samples

    lfdr_sl = result.adjusted["sl"]
    checked = check_against_samples(result.family, result.tests, counts, lfdr_sl, level)
    return replace(
        result,
        family=checked.family,
        adjusted=result.adjusted | {STABLE: checked.lfdr},
        warnings=result.warnings + checked.warnings,
        samples=checked.samples,
    )


def _list_notices(result: FamilyResult, aliases: Aliases, main: Call) -> Iterator[Notice]:
    """Notes on the hits that the gene lists leave out, and on labels that name no row."""
    family = result.family
    if aliases.match and family.has_ids:
        yield from aliases.match.warnings
    is_hit = result.adjusted[main.procedure] <= main.level
    yield from aliases.list_notes(family, family.rows[is_hit], main)
    yield from aliases.unknown_labels
    is_unsigned = unsigned(family.sorted_p, result.effect)
    if is_unsigned.any():
        n_hits = (is_unsigned & is_hit).sum()
        yield notice("unranked", call=main.label, count=is_unsigned.sum(), hits=n_hits)
