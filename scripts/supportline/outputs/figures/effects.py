"""Volcano and MA plots: SL's hits up and down, and the genes that only BH calls."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from ...analysis.view import FamilyView, Points, within
from ...stats import BoolArray, FloatArray
from ..phrases import effect_name, one_line, up_means
from .labels import label_points, no_room
from .placement import footnote
from .style import DOWN, GREY, INK, MOST_VECTOR_POINTS, ONLY_BH, UP, call_label, powers_of_ten

# The volcano's axis is plain, unless all but a few genes would lie within this share of it.
FLAT_SHARE = 0.2
ALWAYS_PLAIN = 20  # up to this height, even the weakest hits stand clear of the floor
FEW_POINTS = 200  # fewer are drawn larger
ARROW_SIZE = 6

Place = Callable[[Points], tuple[FloatArray, FloatArray]]  # gives the x and y of rows


class Layer(NamedTuple):
    """Points of one colour. Those with a higher `order` lie on top."""

    members: BoolArray
    colour: str
    label: str
    order: float


def volcano(axes: Axes, view: FamilyView) -> None:
    has_effect = ~np.isnan(view.numbers("effect"))
    p = view.numbers("p")[has_effect]
    highest = -np.log10(p[p > 0].min(initial=1.0))
    if (p == 0).any():
        highest = 1.1 * highest + 1
        axes.axhline(highest, color=GREY, linewidth=0.6, linestyle=":", zorder=0)
        beside = axes.get_yaxis_transform()
        axes.text(1.005, highest, "p = 0", transform=beside, va="center", size=7)

    def place(points: Points) -> tuple[FloatArray, FloatArray]:
        with np.errstate(divide="ignore"):
            heights = np.minimum(-np.log10(np.array(points["p"], dtype=float)), highest)
        return within(np.array(points["effect"], dtype=float), view.edge), heights

    label = "-log10 p-value" if view.n_tests is not None else "-log10 adjusted p-value"
    top = 1.06 * max(highest, 2)
    if _few_flatten_the_rest(place(view.points)[1][has_effect], view.at(view.marked)):
        axes.set_yscale("function", functions=(_signed_root, _signed_square))
        ticks = _root_ticks(top)
        bottom = 0.0
        label += " (square-root scale)"
    else:
        locator = MaxNLocator(7, integer=True, steps=[1, 2, 2.5, 5, 10])
        ticks = list(locator.tick_values(0, top))
        bottom = -0.015 * top  # or the axis would hide the lowest points
    axes.set_yticks(ticks)
    axes.set_ylim(bottom, ticks[-1])
    axes.set_ylabel(label)
    axes.set_xlabel(_effect_label(view, " ", 18), parse_math=False)
    axes.update_datalim([(0, 0)])  # no change belongs on the axis, even if all genes go one way
    axes.margins(x=0.08)
    _smallest_effect(axes.axvline, view)
    _scatter(axes, view, place, "<>")


def ma(axes: Axes, view: FamilyView) -> None:
    def place(points: Points) -> tuple[FloatArray, FloatArray]:
        means = np.array(points["mean"], dtype=float)
        if view.mean_is_count:
            means[means <= 0] = np.nan  # these have no place on a logarithmic axis
        return means, within(np.array(points["effect"], dtype=float), view.edge)

    if view.mean_is_count:
        axes.set_xscale("log")
        powers_of_ten(axes.xaxis)
    axes.axhline(0, color=INK, linewidth=0.6)
    axes.set_xlabel("Mean expression")
    axes.set_ylabel(_effect_label(view, "\n", 12), parse_math=False)
    axes.margins(x=0.04, y=0.1)
    _smallest_effect(axes.axhline, view)
    _scatter(axes, view, place, "v^")


def _few_flatten_the_rest(heights: FloatArray, n_hits: int) -> bool:
    """`heights` descend. A few is a tenth of the hits, or ten genes, but at most half of all."""
    if not heights.size or heights[0] <= ALWAYS_PLAIN:
        return False
    few = min(max(n_hits // 10, 10), heights.size // 2)
    return bool(heights[few] < FLAT_SHARE * heights[0])


def _root_ticks(top: float) -> list[float]:
    """Round numbers that are well apart on a square-root scale. The last is just above `top`."""
    step = 10 if top <= 100 else 50
    last = step * math.ceil(top / step)
    lower = [tick for tick in (0, 2, 5, 10, 20, 50, 100, 200) if tick < 0.8 * last]
    return [*lower, last]


def _signed_root(values: FloatArray) -> FloatArray:
    return np.sign(values) * np.sqrt(np.abs(values))


def _signed_square(values: FloatArray) -> FloatArray:
    return np.sign(values) * values**2


def _effect_label(view: FamilyView, gap: str, longest_group: int) -> str:
    assert view.effect is not None
    name = effect_name(view.effect["column"], view.effect["scale"])
    if up := up_means(view.effect, longest_group):
        return f"{one_line(name, 24)}{gap}(positive: {up})"
    return one_line(name, 50)


def _smallest_effect(draw_line: Callable[..., object], view: FamilyView) -> None:
    if view.min_effect is not None:
        for effect in (-view.min_effect, view.min_effect):
            draw_line(effect, color=INK, linewidth=0.7, linestyle="--", zorder=4)


def _layers(view: FamilyView, effects: FloatArray) -> list[Layer]:
    sl, bh = view.marked, view.baseline
    is_hit = view.numbers(sl[0]) <= sl[1]
    only_bh = (view.numbers(bh[0]) <= bh[1]) & ~is_hit
    n_only_bh = view.at(bh) - view.at(bh, "n_shared")
    n_neither = view.n_listed - view.at(sl) - n_only_bh

    def hits(side: BoolArray, colour: str, word: str) -> Layer:
        members = is_hit & side
        has_all_hits = is_hit.sum() == view.at(sl)  # a thinned view cannot count its sides
        return Layer(members, colour, f"{word} ({members.sum():,})" if has_all_hits else word, 2)

    return [
        hits(effects > 0, UP, "up"),
        hits(effects < 0, DOWN, "down"),
        hits(effects == 0, INK, "effect 0"),
        Layer(only_bh, ONLY_BH, f"only {call_label(bh)} ({n_only_bh:,})", 3),
        Layer(~is_hit & ~only_bh, GREY, f"no hit ({n_neither:,})", 1),
    ]


def _unstable_hits(view: FamilyView) -> BoolArray:
    """SL's hits that the samples do not bear out. There are none where nothing was checked."""
    procedure, level = view.marked
    if procedure != "sl" or "sl_stable" not in view.points:
        return np.zeros(len(view.points["p"]), dtype=bool)
    return (view.numbers("sl") <= level) & (view.numbers("sl_stable") > level)


def _scatter(axes: Axes, view: FamilyView, place: Place, arrows: str) -> None:
    """Draw and label the rows. `arrows` are the markers for effects below and above the axis."""
    x, y = place(view.points)
    effects = view.numbers("effect")
    is_drawn = np.isfinite(x + y)
    is_beyond = is_drawn & (effects != within(effects, view.edge))
    is_open = is_drawn & _unstable_hits(view)
    size = 5 if x.size < FEW_POINTS else 2.6
    shapes = [
        (is_drawn & ~is_beyond, "o", size),
        (is_beyond & (effects < 0), arrows[0], ARROW_SIZE),
        (is_beyond & (effects > 0), arrows[1], ARROW_SIZE),
    ]
    as_image = x.size > MOST_VECTOR_POINTS
    for layer in _layers(view, effects):
        style: dict[str, Any] = {
            "color": layer.colour,
            "zorder": layer.order,
            "rasterized": as_image,
        }
        for has_shape, marker, marker_size in shapes:
            if (rows := layer.members & has_shape & ~is_open).any():
                axes.plot(x[rows], y[rows], marker, ms=marker_size, mew=0, **style)
            if (rows := layer.members & has_shape & is_open).any():
                axes.plot(x[rows], y[rows], marker, ms=marker_size, mew=0.5, mfc="white", **style)
        if (layer.members & is_drawn).any():
            axes.plot([], [], "o", ms=5, mew=0, color=layer.colour, label=layer.label)
    if is_open.any():
        n_unstable = view.at(view.marked) - view.at(("sl_stable", view.marked[1]))
        label = f"not stable ({n_unstable:,})"
        axes.plot([], [], "o", ms=4.5, mew=0.7, mfc="white", color=INK, label=label)
    if is_beyond.any():
        arrow = arrows[1] if (effects[is_beyond] > 0).any() else arrows[0]
        axes.plot([], [], arrow, ms=ARROW_SIZE, mew=0, color=INK, label="beyond the axis")
    axes.autoscale_view()

    notes = [f"Hits are those of {call_label(view.marked)}."]
    if view.min_effect is not None:
        notes.append(f"Dashes mark the smallest effect, {view.min_effect:g}.")
    if is_drawn.sum() < view.n_listed:
        notes.append(f"{is_drawn.sum():,} of {view.n_listed:,} rows are drawn.")
    drawn = np.column_stack((x, y))[is_drawn]
    largest = ARROW_SIZE if is_beyond.any() else size
    n_lost = _label(axes, view, np.column_stack(place(view.labels)), drawn, size, largest)
    footnote(axes, notes + no_room(n_lost))


def _label(
    axes: Axes, view: FamilyView, at: FloatArray, drawn: FloatArray, size: float, largest: float
) -> int:
    """Ring and name the labelled rows. Gives the number of names that found no room."""
    has_place = np.isfinite(at).all(axis=1)
    names = [view.labels["name"][index] for index in np.flatnonzero(has_place)]
    if not names:
        return 0
    effects = np.array(view.labels["effect"], dtype=float)
    is_round = has_place & (effects == within(effects, view.edge))
    ring: dict[str, Any] = {
        "ms": size + 1.5,
        "mfc": "none",
        "mew": 0.6,
        "color": "black",
        "zorder": 4,
    }
    axes.plot(*at[is_round].T, "o", scalex=False, scaley=False, **ring)
    return label_points(axes, names, at[has_place], drawn, largest)
