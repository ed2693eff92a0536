"""Applying the procedures to each family of a table."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..annotation.genes import Annotation, Match, match
from ..notices import Notice
from ..reading.table import Family, Table
from ..settings.options import Call, Reading, Settings
from ..stats import FloatArray
from ..stats.adjustment import PROCEDURES, adjust_sorted, count_at_most
from ..stats.pi0 import Pi0, estimate
from .checks import check_family

COLUMN_OF = {
    "sl": "lfdr_sl",
    "sl_adaptive": "lfdr_sl_adaptive",
    "bh": "padj_bh",
    "bh_adaptive": "padj_bh_adaptive",
}


@dataclass(frozen=True)
class FamilyResult:
    """`adjusted` and `effect` are in the order of the family's sorted p-values."""

    family: Family
    pi0: Pi0
    adjusted: dict[str, FloatArray]
    effect: FloatArray
    warnings: tuple[Notice, ...]

    def n_hits(self, call: Call) -> int:
        return count_at_most(self.adjusted[call.procedure], call.level)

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
    matched = match(table.tests["id"], annotation) if annotation else None
    effect = table.tests["effect_value"].to_numpy()
    families = tuple(
        FamilyResult(
            family,
            pi0,
            {
                name: adjust_sorted(family.sorted_p, name, family.n_tests, pi0)
                for name in PROCEDURES
            },
            effect[family.rows],
            family.warnings
            + check_family(family, pi0, settings)
            + (matched.warnings if matched else ()),
        )
        for family, pi0 in zip(table.families, fits, strict=True)
    )
    return Analysis(table, reading, settings, families, matched)
