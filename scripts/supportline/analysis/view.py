"""What the figures and the report show of a family: small, whatever the size of the table."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..settings.procedures import PROCEDURES
from ..stats import FloatArray
from .gene_rows import GeneRows

IN_USE = {"given": "given", "incomplete": "set for a cut table", "fallback": "fallback"}
Points = dict[str, Any]  # columns by name


@dataclass(frozen=True)
class FamilyView:
    """Plain lists, dicts and arrays, so that whatever draws them computes no statistic."""

    name: str
    n_tests: int | None  # None where adjusted values stand in for p
    n_listed: int
    is_nearly_complete: bool
    pi0: float
    pi0_method: str
    lam: float | None
    estimates: dict[str, float | None]  # of pi0, by estimator
    pi0_curve: dict[str, list[float]]
    histogram: list[int]
    levels: list[float]
    # By procedure and measure, with a value for each of `levels`. The measures are `n_hits`,
    # `n_up`, `n_down`, `n_shared` with the plots' opposite list, and the last hit's `p` and
    # `lfdr_sl`.
    curves: dict[str, dict[str, list[Any]]]
    calls: list[tuple[str, float]]  # the configured lists, as procedure and level
    main: tuple[str, float]  # the list of the headline
    support: tuple[str, float]  # the list whose SL line is drawn
    baseline: tuple[str, float]  # the list whose BH line is drawn
    has_effect: bool
    effect: dict[str, Any] | None
    edge: float | None  # larger effects are drawn here
    labels: Points  # the name, p, effect and mean of the rows to label
    has_mean: bool
    mean_is_count: bool
    min_effect: float | None
    covariate: str | None
    strata: dict[str, list[Any]]
    # The rows to draw, by ascending p: rank, p, effect, mean and each procedure's adjusted value.
    # What is unknown is NaN, as is the rank of a row that cannot be a hit. Infinity is 1e308.
    points: Points
    genes: GeneRows  # the rows that the report holds
    samples: dict[str, Any] | None = None
    states_risk: bool = True  # false where cells were taken as replicates

    def at(self, call: tuple[str, float], measure: str = "n_hits") -> Any:
        """One measure of one list, by default its number of hits."""
        return self.curves[call[0]][measure][self.levels.index(call[1])]

    def slope(self, call: tuple[str, float]) -> float:
        """How much a procedure's line rises from one rank to the next."""
        is_adaptive = PROCEDURES[call[0]].variant == "adaptive"
        return call[1] / (self.n_tests or 1) / (self.pi0 if is_adaptive else 1)

    @property
    def marked(self) -> tuple[str, float]:
        """The SL list that the plots of effects show."""
        return self.main if PROCEDURES[self.main[0]].rule == "sl" else self.support

    def numbers(self, name: str) -> FloatArray:
        return np.array(self.points[name], dtype=float)


def within(effect: FloatArray, edge: float | None) -> FloatArray:
    return effect if edge is None else np.clip(effect, -edge, edge)
