"""What the figures and the report show of a family: small, whatever the size of the table."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..settings.procedures import PROCEDURES
from ..stats import BoolArray, FloatArray, IntArray

IN_USE = {"given": "given", "incomplete": "set for a cut table", "fallback": "fallback"}
Points = dict[str, list[Any]]


@dataclass(frozen=True)
class FamilyView:
    """Plain lists and dicts, since the report hands them to the browser as JSON.

    `curves` has, for each procedure and at each of `levels`, the hits, how many of them are robust,
    how many the opposite list of the plots shares, and the last hit's values. `points` has rows by
    ascending p: rank, p, id, symbol, effect, mean and each procedure's adjusted value. Only rows
    that may be hits have a rank, and none of the first `unbroken` ranks is left out.
    `main` is the list of the headline, and `support` and `baseline` are the SL and BH lines.
    Effects beyond `edge` are drawn there, and infinite ones are 1e308. `labels` has the name, p,
    effect and mean of the rows to label. Where `n_tests` is None, adjusted values stand in for p.
    """

    name: str
    n_tests: int | None
    n_listed: int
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
    samples: dict[str, Any] | None = None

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

    def thinned(self, budget: int, others: int) -> "FamilyView":
        """At most `budget` points: the hits at any level first, and up to `others` of the rest."""
        most = max(curve["rank"][-1] or 0 for curve in self.curves.values())
        unbroken = min(most, self.unbroken, budget * 3 // 4)
        others = min(others, budget - unbroken)
        leading = self.numbers("rank") <= unbroken
        keep = choose_points(self.numbers("p"), self.drawn_effects(), leading, others).tolist()
        points = {name: [values[i] for i in keep] for name, values in self.points.items()}
        return replace(
            self, points=points, unbroken=self.unbroken if len(keep) == leading.size else unbroken
        )


def within(effect: FloatArray, edge: float | None) -> FloatArray:
    return effect if edge is None else np.clip(effect, -edge, edge)


def choose_points(p: FloatArray, effect: FloatArray, leading: BoolArray, others: int) -> IntArray:
    """Positions to keep: the leading ones, an even sample, and one in each patch of the volcano.

    The patches keep the plot's outline and its outliers, which a sample alone would lose.
    """
    rest = np.flatnonzero(~leading)
    if rest.size <= others:
        return np.arange(p.size)
    side = int(np.sqrt(0.8 * others))
    patch = np.zeros(rest.size, np.intp)
    for values in (np.nan_to_num(effect[rest]), np.sqrt(-np.log10(np.maximum(p[rest], 1e-320)))):
        scaled = (values - values.min()) / (np.ptp(values) or 1)
        patch = patch * side + (scaled * (side - 1)).astype(np.intp)
    scattered = np.unique(patch, return_index=True)[1]
    even = np.linspace(0, rest.size - 1, others - scattered.size).astype(np.intp)
    return np.union1d(np.flatnonzero(leading), rest[np.union1d(scattered, even)])
