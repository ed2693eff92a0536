"""What the figures and the report show of a family: small, whatever the size of the table."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..stats import FloatArray, IntArray

LABELS = {
    "sl": "SL",
    "sl_adaptive": "adaptive SL",
    "bh": "BH",
    "bh_adaptive": "adaptive BH",
}
# From the Okabe-Ito palette, which colour-blind readers can tell apart.
COLOURS = {"sl": "#0072B2", "sl_adaptive": "#009E73", "bh": "#D55E00", "bh_adaptive": "#CC79A7"}
IN_USE = {"given": "given", "incomplete": "set for a cut table", "fallback": "fallback"}
Points = dict[str, list[Any]]


@dataclass(frozen=True)
class FamilyView:
    """Plain lists and dicts, since the report hands them to the browser as JSON.

    `curves` has, for each procedure, the hit count and the last hit's values at each of `levels`.
    `points` has rows by ascending rank: rank, p, id, symbol, effect, mean and each procedure's
    adjusted value. `support` and `baseline` are the SL and BH calls that the figures compare.
    """

    name: str
    n_tests: int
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
    support: tuple[str, float]
    baseline: tuple[str, float]
    has_effect: bool
    has_mean: bool
    mean_is_count: bool
    points: Points

    def at(self, call: tuple[str, float], measure: str = "n_hits") -> Any:
        return self.curves[call[0]][measure][self.levels.index(call[1])]

    def slope(self, call: tuple[str, float]) -> float:
        """How much a procedure's line rises from one rank to the next."""
        return call[1] / max(self.n_tests, 1) / (self.pi0 if call[0].endswith("_adaptive") else 1)

    def numbers(self, name: str) -> FloatArray:
        return np.array(self.points[name], dtype=float)

    def thinned(self, budget: int, others: int) -> "FamilyView":
        """At most `budget` points: the hits at any level first, and up to `others` of the rest."""
        most = max(curve["n_hits"][-1] for curve in self.curves.values())
        ranks = self.numbers("rank")
        unbroken = int(np.count_nonzero(ranks == np.arange(1, ranks.size + 1)))
        leading = min(most, unbroken, budget * 3 // 4)
        others = min(others, budget - leading)
        keep = choose_points(self.numbers("p"), self.numbers("effect"), leading, others).tolist()
        return replace(self, points={k: [v[i] for i in keep] for k, v in self.points.items()})


def choose_points(p: FloatArray, effect: FloatArray, leading: int, others: int) -> IntArray:
    """Positions to keep: the first ones, an even sample, and one in each patch of the volcano plot.

    The patches keep the plot's outline and its outliers, which a sample alone would lose.
    """
    if p.size <= leading + others:
        return np.arange(p.size)
    side = int(np.sqrt(0.8 * others))
    patch = np.zeros(p.size - leading, np.intp)
    drawable = np.where(np.abs(effect[leading:]) < 1e100, effect[leading:], 0)
    for values in (drawable, np.sqrt(-np.log10(np.maximum(p[leading:], 1e-320)))):
        scaled = (values - values.min()) / (np.ptp(values) or 1)
        patch = patch * side + (scaled * (side - 1)).astype(np.intp)
    spread = leading + np.unique(patch, return_index=True)[1]
    even = np.linspace(leading, p.size - 1, others - spread.size).astype(np.intp)
    return np.union1d(np.arange(leading), np.union1d(spread, even))
