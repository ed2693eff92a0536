"""The figures of comparison/: an UpSet plot of the hits, and a heatmap of the shared ones."""

from collections.abc import Iterator
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from ...analysis.comparison import Comparison
from ...analysis.shared_hits import Heat, Sets, hit_sets, strongest_shared
from ...stats import FloatArray
from ...stats.extremes import INFINITE
from ..phrases import both_ends
from .placement import LETTER, heading, panel
from .style import COLOURS, GREY, INK

LONGEST = 34  # letters of a family's name
FEW_BARS, FEW_COLUMNS = 8, 12  # more than these are set closer together
PALE = "#a9d0e8"


def draw_comparison(comparison: Comparison, call: str) -> Iterator[tuple[str, Figure]]:
    """Each figure that has something to show. Call within `styled()`."""
    absent = "not tested" if all(comparison.is_complete) else "not tested or not listed"
    if (sets := hit_sets(comparison)).n_sets:
        yield "upset", upset(sets, call, absent)
    if (heat := strongest_shared(comparison)).n_shared:
        yield "heatmap", heatmap(heat, call, absent)


def _names(titles: list[str]) -> list[str]:
    """The families' titles, shortened, and without the table's name if all have the same."""
    tables = {title.partition(": ")[0] for title in titles}
    if len(tables) == 1:
        titles = [title.removeprefix(f"{min(tables)}: ") for title in titles]
    return [both_ends(title, LONGEST) for title in titles]


def _name_the_list(figure: Figure, call: str) -> None:
    """Say in the corner which list the hits are from, spelled out for the report's reader."""
    spelled_out = call.replace("SL", "support line").replace("BH", "adjusted p-value")
    figure.text(0.99, 0.005, f"List: {spelled_out}", size=7, color=INK, ha="right", va="bottom")


def upset(sets: Sets, call: str, absent: str) -> Figure:
    """Bars for the sets of hits, above dots that say which families each set is a hit in."""
    names = _names(sets.titles)
    n_sets, n_families = sets.members.shape
    row_height = 0.17 if n_families > FEW_BARS else 0.28  # in inches, like the sizes below
    left = 1.55 + LETTER * max(map(len, names))
    width = max(0.21 * n_sets, 3.6)
    height = n_families * row_height
    figure = Figure(figsize=(left + width + 0.3, height + 3.5))
    bars = panel(figure, left, height + 0.7, width, 1.9)
    dots = panel(figure, left, 0.6, width, height)
    totals = panel(figure, 0.55, 0.6, 0.85, height)

    _draw_set_sizes(bars, sets, absent)
    _draw_members(dots, sets, names)
    _draw_totals(totals, sets)
    for axes in (bars, dots):
        axes.set_xlim(-0.6, n_sets - 0.4)
    for axes in (dots, totals):
        axes.set_ylim(n_families - 0.5, -0.5)

    cuts = []
    if n_sets < sets.n_sets:
        cuts.append(f"{n_sets} of {sets.n_sets:,} sets")
    if n_families < sets.n_families:
        cuts.append(f"{n_families} of {sets.n_families:,} comparisons")
    heading(figure, f"Shared hits: {' in '.join(cuts)}" if cuts else "Shared hits")
    _name_the_list(figure, call)
    return figure


def _draw_set_sizes(axes: Axes, sets: Sets, absent: str) -> None:
    """The pale part of a bar is the genes that some of the other families lack."""
    x = np.arange(len(sets.sizes))
    sure = sets.sizes - sets.unsure
    sure_label = "tested in all" if sure.any() else None
    unsure_label = f"{absent} in some" if sets.unsure.any() else None
    axes.bar(x, sure, 0.7, color=COLOURS["sl"], label=sure_label)
    tops = axes.bar(x, sets.unsure, 0.7, bottom=sure, color=PALE, label=unsure_label)
    rotation = 90 if x.size > FEW_BARS else 0
    axes.bar_label(tops, [f"{n:,}" for n in sets.sizes], size=7, padding=2, rotation=rotation)
    axes.set(ylim=(0, 1.2 * sets.sizes.max()), xticks=[], yticks=[])
    axes.set_ylabel("Hits in exactly\nthe marked comparisons")
    axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2, borderaxespad=0, columnspacing=1)


def _draw_members(axes: Axes, sets: Sets, names: list[str]) -> None:
    """A column of dots for each set, with a line from its first family to its last."""
    n_sets, n_families = sets.members.shape
    axes.plot(*np.nonzero(~sets.members), "o", ms=7, mew=0, color="#e4e4e4")
    axes.plot(*np.nonzero(sets.members), "o", ms=7, mew=0, color=INK)
    first = sets.members.argmax(axis=1)
    last = n_families - 1 - sets.members[:, ::-1].argmax(axis=1)
    axes.vlines(np.arange(n_sets), first, last, color=INK, linewidth=1.2, zorder=3)
    axes.set(xticks=[], frame_on=False)
    axes.set_yticks(np.arange(n_families), names, size=8, parse_math=False)
    axes.tick_params(length=0)
    caveat = "A hit in one comparison alone is no evidence of a difference."
    axes.set_xlabel(caveat, size=8, labelpad=8)


def _draw_totals(axes: Axes, sets: Sets) -> None:
    bars = axes.barh(np.arange(len(sets.totals)), sets.totals, 0.65, color=GREY)
    axes.set(xlim=(sets.totals.max(), 0), xticks=[], yticks=[], frame_on=False)
    axes.bar_label(bars, [f"{n:,}" for n in sets.totals], size=7, padding=2)
    axes.set_xlabel("All hits", size=8, labelpad=8)


def heatmap(heat: Heat, call: str, absent: str) -> Figure:
    """A row for each shared hit and a column for each family, coloured by the effect."""
    titles = _names(heat.titles)
    genes = [both_ends(name, 22) for name in heat.names]
    column_width = 0.2 if len(titles) > FEW_COLUMNS else 0.4  # in inches, like the sizes below
    width = len(titles) * column_width
    height = 0.15 * len(genes)
    slanted_title = 0.72 * (LETTER * max(map(len, titles)))  # how far it reaches, left and down
    left = 0.3 + max(LETTER * max(map(len, genes)), slanted_title)
    bottom = 0.35 + slanted_title
    top = bottom + max(height, 2.3)  # the colour scale needs its room beside few genes too
    figure = Figure(figsize=(max(left + width + 2.2, 5.2), top + 0.55))
    axes = panel(figure, left, top - height, width, height)

    limit = _colour_limit(heat.effect)
    colours = matplotlib.colormaps["RdBu_r"].with_extremes(bad="white")
    effect = np.clip(heat.effect, -limit, limit)
    mesh = axes.pcolormesh(
        effect, cmap=colours, vmin=-limit, vmax=limit, edgecolor="white", linewidth=0.5
    )
    keys = _mark_cells(axes, heat, absent)
    slanted: dict[str, Any] = {"rotation": 45, "ha": "right", "rotation_mode": "anchor"}
    axes.set_xticks(np.arange(len(titles)) + 0.5, titles, size=8, parse_math=False, **slanted)
    axes.set_yticks(np.arange(len(genes)) + 0.5, genes, size=7.5, parse_math=False)
    axes.set(xlim=(0, len(titles)), ylim=(len(genes), 0), frame_on=False)
    axes.tick_params(length=0)

    scale = panel(figure, left + width + 0.3, top - 1.5, 0.13, 1.5)
    figure.colorbar(mesh, scale, extend="both", label="Change, as in each table")
    below: dict[str, Any] = {"loc": "upper left", "bbox_to_anchor": (-1.2, -0.12)}
    scale.legend(handles=keys, fontsize=8, handlelength=1, **below)
    title = "Changes of the shared hits"
    if len(genes) < heat.n_shared:
        title += f": the strongest {len(genes)} of {heat.n_shared:,}"
    heading(figure, title)
    _name_the_list(figure, call)
    return figure


def _colour_limit(effects: FloatArray) -> float:
    """The effect that gets the darkest colour. The largest few would leave all others pale."""
    sizes = np.abs(effects[np.abs(effects) < INFINITE])
    if not sizes.size:
        return 1.0
    return float(np.quantile(sizes, 0.95)) or 1.0


def _mark_cells(axes: Axes, heat: Heat, absent: str) -> list[Patch | Line2D]:
    """Put a dot on each hit, and a cross where a family lacks the gene. Gives the legend's keys."""
    dot: dict[str, Any] = {"marker": "o", "ms": 3.5, "color": "black", "mec": "white", "mew": 0.5}
    cross: dict[str, Any] = {"marker": "x", "ms": 3.5, "color": GREY, "mew": 0.7}
    keys: list[Patch | Line2D] = []
    for state, style, label in ((1, dot, "hit"), (-1, cross, absent)):
        rows, columns = np.nonzero(heat.state == state)
        if rows.size:
            keys += axes.plot(columns + 0.5, rows + 0.5, ls="", label=label, **style)
    if (heat.state == 0).any():
        keys.append(Patch(facecolor="#f4c9b4", label="no mark: tested, not a hit"))
    return keys
