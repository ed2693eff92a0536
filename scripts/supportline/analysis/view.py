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
    """Plain lists and dicts for the figures, and in `genes` the rows that the report holds.

    `curves` has, for each procedure and at each of `levels`, the hits, how many of them are up,
    down and robust, how many the opposite list of the plots shares, and the last hit's values.
    `points` has arrays by ascending p, with NaN for what is unknown: rank, p, effect, mean and each
    procedure's adjusted value. Only rows that may be hits have a rank, and none of the first
    `unbroken` ranks is left out.
    `main` is the list of the headline, and `support` and `baseline` are the SL and BH lines.
    Effects beyond `edge` are drawn there, and infinite ones are 1e308. `labels` has the name, p,
    effect and mean of the rows to label. Where `n_tests` is None, adjusted values stand in for p.
    `states_risk` is false where cells were taken as replicates, so that no risk holds.
    """

    name: str
    n_tests: int | None
    n_listed: int
    is_nearly_complete: bool
    pi0: float
    pi0_method: str
    lam: float | None
    estimates: dict[str, float | None]
    pi0_curve: dict[str, list[float]]
    histogram: list[int]
    levels: list[float]
    curves: dict[str, dict[str, list[Any]]]
    calls: list[tuple[str, float]]
    main: tuple[str, float]
    support: tuple[str, float]
    baseline: tuple[str, float]
    has_effect: bool
    effect: dict[str, Any] | None
    edge: float | None
    labels: Points
    has_mean: bool
    mean_is_count: bool
    min_effect: float | None
    spread: float | None
    covariate: str | None
    strata: dict[str, list[Any]]
    unbroken: int
    points: Points
    genes: GeneRows
    samples: dict[str, Any] | None = None
    states_risk: bool = True

    def at(self, call: tuple[str, float], measure: str = "n_hits") -> Any:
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

    def drawn_effects(self) -> FloatArray:
        return within(self.numbers("effect"), self.edge)


def within(effect: FloatArray, edge: float | None) -> FloatArray:
    return effect if edge is None else np.clip(effect, -edge, edge)
