"""Volcano and MA plots, which show where SL's hits lie and which ones only BH calls."""

from collections.abc import Callable

import numpy as np
from matplotlib.axes import Axes
from matplotlib.transforms import Bbox

from ...analysis.view import FamilyView
from ...stats import FloatArray
from ..phrases import effect_name
from .style import COLOURS, GREY, INK, call_label, one_line

N_LABELS = 10


def volcano(axes: Axes, view: FamilyView) -> None:
    p = view.numbers("p")
    smallest = p[p > 0].min(initial=1.0)
    height = -np.log10(np.maximum(p, smallest))
    if (p == 0).any():
        height[p == 0] = edge = 1.06 * height.max() + 1
        axes.axhline(edge, color=GREY, linewidth=0.6, linestyle=":", zorder=0)
        axes.text(1.005, edge, "p = 0", transform=axes.get_yaxis_transform(), va="center", size=7)
    # On a linear scale a few tiny p-values would flatten the end of the lists, which matters most.
    axes.set_yscale("function", functions=(_signed_root, lambda y: np.sign(y) * y**2))
    top = 1.15 * max(height.max(initial=0), 2)
    ticks = np.array([0, 1, 2, 5, 10, 20, 50, 100, 200, 300])
    axes.set_yticks(ticks[(ticks <= top) & ((ticks != 1) | (top < 100))])
    axes.set(
        ylim=(0, top),
    )
    axes.set_xlabel(_effect_label(view), parse_math=False)
    kind = "p-value" if view.n_tests is not None else "adjusted p-value"
    axes.set_ylabel(f"-log10 {kind} (square-root scale)")
    _limits(axes.axvline, view)
    _scatter(axes, view, view.numbers("effect"), height)


def ma(axes: Axes, view: FamilyView) -> None:
    mean = view.numbers("mean")
    if view.mean_is_count:
        mean = np.where(mean > 0, mean, np.nan)
        axes.set_xscale("log")
        axes.minorticks_off()
    axes.axhline(0, color=INK, linewidth=0.6)
    axes.set_xlabel("Mean expression")
    axes.set_ylabel(_effect_label(view), parse_math=False)
    _limits(axes.axhline, view)
    _scatter(axes, view, mean, view.numbers("effect"))


def _effect_label(view: FamilyView) -> str:
    assert view.effect is not None
    return one_line(effect_name(view.effect["column"], view.effect["scale"]), 60)


def _signed_root(values: FloatArray) -> FloatArray:
    return np.sign(values) * np.sqrt(np.abs(values))


def _limits(rule: Callable[..., object], view: FamilyView) -> None:
    if view.min_effect is not None:
        style = {"color": INK, "linewidth": 0.7, "linestyle": "--", "zorder": 4}
        rule(
            view.min_effect,
            label=f"smallest effect: \N{PLUS-MINUS SIGN}{view.min_effect:g}",
            **style,
        )
        rule(-view.min_effect, **style)


def _scatter(axes: Axes, view: FamilyView, x: FloatArray, y: FloatArray) -> None:
    sl, bh = view.marked, view.baseline
    kept, called = (view.numbers(call[0]) <= call[1] for call in (sl, bh))
    added = view.at(bh) - view.at(bh, "n_shared")
    layers = [
        (kept, COLOURS[sl[0]], f"{call_label(sl)} ({view.at(sl):,})", 2),
        (called & ~kept, COLOURS[bh[0]], f"only {call_label(bh)} ({added:,})", 3),
        (~called & ~kept, GREY, f"neither ({view.n_listed - view.at(sl) - added:,})", 1),
    ]
    if view.spread is not None and sl[0] != "sl_robust":
        robust = kept & (view.numbers("sl_robust") <= sl[1])
        label = f"of those, robust ({view.at(sl, 'n_robust'):,})"
        layers[0] = (kept & ~robust, *layers[0][1:])
        layers.insert(1, (robust, COLOURS["sl_robust"], label, 2))
    size = 5 if x.size < 200 else 2.2
    for members, colour, label, order in layers:
        axes.plot(
            x[members], y[members], "o", ms=size, mew=0, color=colour, zorder=order, rasterized=True
        )
        axes.plot([], [], "o", ms=5, mew=0, color=colour, label=label)
    drawn = np.isfinite(x) & np.isfinite(y)
    if drawn.sum() < view.n_listed:
        axes.plot([], [], " ", label=f"{drawn.sum():,} of {view.n_listed:,} drawn")
    axes.margins(x=0.06)
    _label(axes, view, x, y, np.flatnonzero(drawn & (kept | called))[:N_LABELS].tolist())


def _label(axes: Axes, view: FamilyView, x: FloatArray, y: FloatArray, top: list[int]) -> None:
    """Put each name at the nearest free spot, and leave it out if there is none."""
    axes.autoscale_view()
    per_point = axes.figure.dpi / 72
    taken: list[Bbox] = []
    for index in top:
        name = one_line(view.points["symbol"][index] or view.points["id"][index], 24)
        across, up = axes.transData.transform((x[index], y[index]))
        width, height = 5.4 * len(name) * per_point, 9 * per_point
        for dx, dy in ((side * 8, lift) for lift in (3, 12, -7, 21, -16) for side in (1, -1)):
            left = across + dx * per_point - (width if dx < 0 else 0)
            box = Bbox.from_bounds(left, up + dy * per_point - height / 2, width, height)
            inside = axes.bbox.contains(*box.p0) and axes.bbox.contains(*box.p1)
            if inside and not any(box.overlaps(other) for other in taken):
                taken.append(box)
                axes.annotate(
                    name,
                    (x[index], y[index]),
                    (dx, dy),
                    textcoords="offset points",
                    ha="left" if dx > 0 else "right",
                    va="center",
                    size=7,
                    parse_math=False,
                    zorder=4,
                    bbox={"facecolor": "white", "alpha": 0.7, "linewidth": 0, "pad": 0.5},
                    arrowprops={"arrowstyle": "-", "linewidth": 0.4, "shrinkA": 0, "shrinkB": 1},
                )
                break
