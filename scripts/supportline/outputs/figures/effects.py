"""Volcano and MA plots, which show where SL's hits lie and which ones only BH calls."""

from collections.abc import Callable

import numpy as np
from matplotlib.axes import Axes

from ...analysis.view import FamilyView, Points, within
from ...stats import FloatArray
from ..phrases import effect_name, one_line, up_means
from .labels import label_points
from .style import COLOURS, GREY, INK, call_label, powers_of_ten

Place = Callable[[Points], tuple[FloatArray, FloatArray]]


def volcano(axes: Axes, view: FamilyView) -> None:
    p = view.numbers("p")
    highest = -np.log10(p[p > 0].min(initial=1.0))
    if (p == 0).any():
        highest = 1.1 * highest + 1
        axes.axhline(highest, color=GREY, linewidth=0.6, linestyle=":", zorder=0)
        axes.text(
            1.005, highest, "p = 0", transform=axes.get_yaxis_transform(), va="center", size=7
        )

    def place(points: Points) -> tuple[FloatArray, FloatArray]:
        with np.errstate(divide="ignore"):
            height = np.minimum(-np.log10(np.array(points["p"], dtype=float)), highest)
        return within(np.array(points["effect"], dtype=float), view.edge), height

    # On a linear scale a few tiny p-values would flatten the end of the lists, which matters most.
    axes.set_yscale("function", functions=(_signed_root, lambda y: np.sign(y) * y**2))
    top = 1.15 * max(highest, 2)
    ticks = np.array([0, 1, 2, 5, 10, 20, 50, 100, 200, 300])
    axes.set_yticks(ticks[(ticks <= top) & ((ticks != 1) | (top < 100))])
    axes.set_ylim(0, top)
    axes.set_xlabel(_effect_label(view, " ", 18), parse_math=False)
    kind = "p-value" if view.n_tests is not None else "adjusted p-value"
    axes.set_ylabel(f"-log10 {kind} (square-root scale)")
    _limits(axes.axvline, view)
    _scatter(axes, view, place, "<>")


def ma(axes: Axes, view: FamilyView) -> None:
    def place(points: Points) -> tuple[FloatArray, FloatArray]:
        mean, effect = (np.array(points[name], dtype=float) for name in ("mean", "effect"))
        mean = np.where(mean > 0, mean, np.nan) if view.mean_is_count else mean
        return mean, within(effect, view.edge)

    if view.mean_is_count:
        powers_of_ten(axes)
    axes.axhline(0, color=INK, linewidth=0.6)
    axes.set_xlabel("Mean expression")
    axes.set_ylabel(_effect_label(view, "\n", 12), parse_math=False)
    _limits(axes.axhline, view)
    _scatter(axes, view, place, "v^")


def _effect_label(view: FamilyView, gap: str, most: int) -> str:
    assert view.effect is not None
    up = up_means(view.effect, most)
    name = one_line(effect_name(view.effect["column"], view.effect["scale"]), 24 if up else 50)
    return f"{name}{gap}(positive: {up})" if up else name


def _signed_root(values: FloatArray) -> FloatArray:
    return np.sign(values) * np.sqrt(np.abs(values))


def _limits(rule: Callable[..., object], view: FamilyView) -> None:
    if view.min_effect is not None:
        style = {"color": INK, "linewidth": 0.7, "linestyle": "--", "zorder": 4}
        label = f"smallest effect: \N{PLUS-MINUS SIGN}{view.min_effect:g}"
        rule(view.min_effect, label=label, **style)
        rule(-view.min_effect, **style)


def _layers(view: FamilyView) -> list[tuple[np.ndarray, str, str, int]]:
    """Each kind of point: its rows, colour, words and height in the stack."""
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
    return layers


def _scatter(axes: Axes, view: FamilyView, place: Place, arrows: str) -> None:
    x, y = place(view.points)
    effect, drawn = view.numbers("effect"), np.isfinite(x + y)
    beyond = drawn & (effect != within(effect, view.edge))
    size = 5 if x.size < 200 else 2.2
    shapes = [
        ("o", ~beyond, size),
        (arrows[0], beyond & (effect < 0), 6),
        (arrows[1], beyond & (effect > 0), 6),
    ]
    for members, colour, label, order in _layers(view):
        for marker, shaped, ms in shapes:
            if (rows := members & shaped).any():
                axes.plot(
                    x[rows],
                    y[rows],
                    marker,
                    ms=ms,
                    mew=0,
                    color=colour,
                    zorder=order,
                    rasterized=True,
                )
        axes.plot([], [], "o", ms=5, mew=0, color=colour, label=label)
    if beyond.any():
        axes.plot([], [], arrows[1], ms=6, mew=0, color=INK, label="effect beyond the axis")
    if drawn.sum() < view.n_listed:
        axes.plot([], [], " ", label=f"{drawn.sum():,} of {view.n_listed:,} drawn")
    axes.margins(x=0.06)
    axes.autoscale_view()
    at = np.column_stack(place(view.labels))
    shown = np.isfinite(at.sum(axis=1))
    if names := [name for name, fits in zip(view.labels["name"], shown, strict=True) if fits]:
        ringed = shown & ~(np.abs(np.array(view.labels["effect"], float)) > (view.edge or np.inf))
        axes.plot(*at[ringed].T, "o", ms=size + 2, mfc="none", mew=0.5, color=INK, zorder=4)
        if lost := label_points(axes, names, at[shown], np.column_stack((x, y))[drawn]):
            axes.plot([], [], " ", label=f"no room for {lost} labels")
