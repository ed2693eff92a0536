"""The figures of comparison/: an UpSet plot of the hits, and a heatmap of the shared ones."""

from collections.abc import Iterator
from typing import Any

import matplotlib
import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from ...analysis.comparison import Comparison
from ...analysis.shared_hits import Heat, Sets, hit_sets, strongest_shared
from ...stats.extremes import INFINITE
from ..phrases import both_ends
from .placement import LETTER, heading, panel
from .style import COLOURS, GREY, INK

LONGEST = 34  # letters of a family's name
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
    if len({title.partition(": ")[0] for title in titles}) == 1:
        titles = [title.partition(": ")[2] or title for title in titles]
    return [both_ends(title, LONGEST) for title in titles]


def _name_the_list(figure: Figure, call: str) -> None:
    """Say in the corner which list the hits are from, spelled out for the report's reader."""
    spelled_out = call.replace("SL", "support line").replace("BH", "adjusted p-value")
    figure.text(0.99, 0.005, f"List: {spelled_out}", size=7, color=INK, ha="right", va="bottom")


def upset(sets: Sets, call: str, absent: str) -> Figure:
    names, (n_sets, n_families) = _names(sets.titles), sets.members.shape
    left = 1.55 + LETTER * max(map(len, names))
    width, height = max(0.21 * n_sets, 3.6), n_families * (0.17 if n_families > 8 else 0.28)
    figure = Figure(figsize=(left + width + 0.3, height + 3.5))
    bars = panel(figure, left, height + 0.7, width, 1.9)
    dots, totals = panel(figure, left, 0.6, width, height), panel(figure, 0.55, 0.6, 0.85, height)
    x, y = np.arange(n_sets), np.arange(n_families)

    sure = sets.sizes - sets.unsure
    label = "tested in all" if sure.any() else None
    bars.bar(x, sure, 0.7, color=COLOURS["sl"], label=label)
    label = f"{absent} in some" if sets.unsure.any() else None
    tops = bars.bar(x, sets.unsure, 0.7, bottom=sure, color=PALE, label=label)
    bars.bar_label(
        tops, [f"{n:,}" for n in sets.sizes], size=7, padding=2, rotation=90 * (n_sets > 8)
    )
    bars.set(xlim=(-0.6, n_sets - 0.4), ylim=(0, 1.2 * sets.sizes.max()), xticks=[], yticks=[])
    bars.set_ylabel("Hits in exactly\nthe marked comparisons")
    bars.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2, borderaxespad=0, columnspacing=1)

    for flags, colour in ((~sets.members, "#e4e4e4"), (sets.members, INK)):
        dots.plot(*np.nonzero(flags), "o", ms=7, mew=0, color=colour)
    last = n_families - 1 - sets.members[:, ::-1].argmax(axis=1)
    dots.vlines(x, sets.members.argmax(axis=1), last, color=INK, linewidth=1.2, zorder=3)
    dots.set(xlim=bars.get_xlim(), ylim=(n_families - 0.5, -0.5), xticks=[], frame_on=False)
    dots.set_yticks(y, names, size=8, parse_math=False)
    dots.tick_params(length=0)
    caveat = "A hit in one comparison alone is no evidence of a difference."
    dots.set_xlabel(caveat, size=8, labelpad=8)

    counts = totals.barh(y, sets.totals, 0.65, color=GREY)
    totals.set(
        xlim=(sets.totals.max(), 0), ylim=dots.get_ylim(), xticks=[], yticks=[], frame_on=False
    )
    totals.bar_label(counts, [f"{n:,}" for n in sets.totals], size=7, padding=2)
    totals.set_xlabel("All hits", size=8, labelpad=8)

    cuts = []
    if n_sets < sets.n_sets:
        cuts.append(f"{n_sets} of {sets.n_sets:,} sets")
    if n_families < sets.n_families:
        cuts.append(f"{n_families} of {sets.n_families:,} comparisons")
    heading(figure, "Shared hits" + (f": {' in '.join(cuts)}" if cuts else ""))
    _name_the_list(figure, call)
    return figure


def heatmap(heat: Heat, call: str, absent: str) -> Figure:
    titles, names = _names(heat.titles), [both_ends(name, 22) for name in heat.names]
    longest = LETTER * max(map(len, titles))
    width, height = len(titles) * (0.2 if len(titles) > 12 else 0.4), 0.15 * len(names)
    left, bottom = 0.3 + max(LETTER * max(map(len, names)), 0.72 * longest), 0.35 + 0.72 * longest
    tall = max(height, 2.3)
    figure = Figure(figsize=(max(left + width + 2.2, 5.2), bottom + tall + 0.55))
    axes = panel(figure, left, bottom + tall - height, width, height)

    sizes = np.abs(heat.effect[np.abs(heat.effect) < INFINITE])
    limit = (sizes.size and float(np.quantile(sizes, 0.95))) or 1.0
    colours = matplotlib.colormaps["RdBu_r"].with_extremes(bad="white")
    effect = np.clip(heat.effect, -limit, limit)
    mesh = axes.pcolormesh(
        effect, cmap=colours, vmin=-limit, vmax=limit, edgecolor="white", linewidth=0.5
    )
    dot: dict[str, Any] = {"marker": "o", "ms": 3.5, "color": "black", "mec": "white", "mew": 0.5}
    cross: dict[str, Any] = {"marker": "x", "ms": 3.5, "color": GREY, "mew": 0.7}
    keys: list[Patch | Line2D] = []
    for state, style, label in ((1, dot, "hit"), (-1, cross, absent)):
        rows, columns = np.nonzero(heat.state == state)
        if rows.size:
            keys += axes.plot(columns + 0.5, rows + 0.5, ls="", label=label, **style)
    if (heat.state == 0).any():
        keys.append(Patch(facecolor="#f4c9b4", label="no mark: tested, not a hit"))
    axes.set_xticks(
        np.arange(len(titles)) + 0.5,
        titles,
        size=8,
        parse_math=False,
        rotation=45,
        ha="right",
        rotation_mode="anchor",
    )
    axes.set_yticks(np.arange(len(names)) + 0.5, names, size=7.5, parse_math=False)
    axes.set(xlim=(0, len(titles)), ylim=(len(names), 0), frame_on=False)
    axes.tick_params(length=0)

    scale = panel(figure, left + width + 0.3, bottom + tall - 1.5, 0.13, 1.5)
    figure.colorbar(mesh, scale, extend="both", label="Change, as in each table")
    scale.legend(
        handles=keys,
        loc="upper left",
        bbox_to_anchor=(-1.2, -0.12),
        fontsize=8,
        handlelength=1,
    )
    cut = f": the strongest {len(names)} of {heat.n_shared:,}" if len(names) < heat.n_shared else ""
    heading(figure, f"Changes of the shared hits{cut}")
    _name_the_list(figure, call)
    return figure
