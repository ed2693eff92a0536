"""The samples behind a family: their principal components, and the strongest hits in each.

`samples` is the dict that `analysis.sample_view` makes.
"""

import math
from itertools import groupby
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...stats import FloatArray, IntArray
from ..phrases import both_ends, one_line
from .labels import label_points, no_room
from .placement import HEIGHT, LETTER, WIDTH, explain_absence, footnote, heading, main_panel, panel
from .style import DOWN, GREY, INK, MOST_VECTOR_POINTS, UP, counted

Samples = dict[str, Any]

GROUP_STYLES = ((UP, "o"), (DOWN, "s"))  # a gene that is up is higher in the first group
# Okabe and Ito's colours. With the shapes they give each of twelve categories its own look.
TRAIT_COLOURS = ("#E69F00", "#009E73", "#000000", "#56B4E9", "#CC79A7", "#D55E00")
TRAIT_MARKERS = "o^sDv"
MOST_TRAITS = 4  # two rows of small panels
TRAIT_HEIGHT = 1.9  # inches for each of those rows
MOST_NAMED = 30  # in the PCA of more samples, only the outlying ones are named
N_OUTLYING = 10
MOST_NAMED_COLUMNS = 60  # in the heatmap
ROW_HEIGHT = 0.135  # inches for each gene of the heatmap


def pca(samples: Samples, title: str) -> Figure:
    """The samples by group, and below that the same points coloured by each trait."""
    colourings = samples["colourings"][:MOST_TRAITS]
    n_rows = math.ceil(len(colourings) / 2)
    figure = Figure(figsize=(WIDTH, HEIGHT + n_rows * TRAIT_HEIGHT))
    places = np.column_stack((samples["pc1"], samples["pc2"]))
    size = float(np.clip(30 / math.sqrt(len(places)), 3, 7))

    axes = main_panel(figure)
    axes.set_title(title, parse_math=False)
    axes.set_xlabel(f"Principal component 1 ({samples['explained'][0]:.0%} of the variance)")
    axes.set_ylabel(f"Principal component 2 ({samples['explained'][1]:.0%})")
    axes.margins(0.12)
    _draw_groups(axes, samples, places, size)
    axes.autoscale_view()
    named = _samples_to_name(samples, places)
    names = [samples["names"][index] for index in named]
    notes = no_room(label_points(axes, names, places[named], places, size))
    if len(named) < len(places):
        notes.append(f"The {len(named)} most outlying of {len(places):,} samples are named.")
    if samples["levels"] is None:
        notes.append("The groups are not known.")

    for index, colouring in enumerate(colourings):
        row, column = divmod(index, 2)
        bottom = 0.35 + (n_rows - 1 - row) * TRAIT_HEIGHT
        small = panel(figure, 0.25 + column * 2.9, bottom, 1.7, 1.5)
        small.set(xlim=axes.get_xlim(), ylim=axes.get_ylim(), xticks=[], yticks=[])
        small.set_title(f"By {one_line(colouring['name'], 28)}", size=9, parse_math=False)
        if colouring["numbers"] is None:
            _draw_categories(small, samples["traits"][colouring["name"]], places, 0.7 * size)
        else:
            _draw_numbers(small, np.array(colouring["numbers"], dtype=float), places, 0.7 * size)
    if n_left_out := len(samples["colourings"]) - len(colourings):
        notes.append(f"Not shown: {counted(n_left_out, 'more column')} of the sheet.")
    footnote(axes, notes)
    return figure


def _draw_groups(axes: Axes, samples: Samples, places: FloatArray, size: float) -> None:
    if samples["levels"] is None:
        axes.plot(*places.T, "o", ms=size, mec="white", mew=0.3, color=INK)
        return
    groups = np.array(samples["groups"])
    labels = []
    for level, (colour, marker) in zip(samples["levels"], GROUP_STYLES, strict=True):
        members = places[groups == level]
        axes.plot(*members.T, marker, ms=size, mec="white", mew=0.3, color=colour)
        labels.append(f"{both_ends(level, 28)} ({len(members):,})")
    _legend(axes, labels, loc="upper center", bbox_to_anchor=(0.5, -0.15), ncols=2)


def _draw_categories(axes: Axes, values: list[str], places: FloatArray, size: float) -> None:
    categories = sorted(set(values), key=lambda text: (len(text), text))  # 2 before 10
    for index, category in enumerate(categories):
        colour = TRAIT_COLOURS[index % len(TRAIT_COLOURS)]
        marker = TRAIT_MARKERS[index % len(TRAIT_MARKERS)]
        members = places[np.array(values) == category]
        axes.plot(*members.T, marker, ms=size, mew=0, color=colour)
    labels = [both_ends(category, 13) or "not given" for category in categories]
    beside = {"loc": "upper left", "bbox_to_anchor": (1, 1), "labelspacing": 0.2}
    _legend(axes, labels, fontsize=7, markerscale=4.5 / size, **beside)


def _draw_numbers(axes: Axes, values: FloatArray, places: FloatArray, size: float) -> None:
    colours = matplotlib.colormaps["viridis"].with_extremes(bad=GREY)
    x, y = places.T
    points = axes.scatter(x, y, size**2, values, cmap=colours, lw=0, plotnonfinite=True)
    scale = axes.figure.colorbar(points, axes.inset_axes((1.06, 0, 0.06, 0.9)))
    scale.ax.tick_params(labelsize=7)


def _legend(axes: Axes, labels: list[str], **options: Any) -> None:
    """Name the lines drawn so far. The labels are users' text, so none is a formula."""
    options |= {"handlelength": 1, "handletextpad": 0.4, "borderpad": 0}
    legend = axes.legend(list(axes.lines), [""] * len(labels), **options)
    for text, label in zip(legend.get_texts(), labels, strict=True):
        text.set(text=label, parse_math=False)


def _samples_to_name(samples: Samples, places: FloatArray) -> IntArray:
    """All of a few samples, or else those that lie farthest from the middle of their group."""
    if len(places) <= MOST_NAMED:
        return np.arange(len(places))
    groups = np.array(samples["groups"])
    offsets = places.copy()
    for group in set(samples["groups"]):
        offsets[groups == group] -= np.median(places[groups == group], axis=0)
    return np.argsort(-np.hypot(*offsets.T), kind="stable")[:N_OUTLYING]


def heatmap(samples: Samples, title: str) -> Figure:
    """A row for each hit, those that are up first, and a column for each sample."""
    hits = samples["heatmap"]
    if not hits["names"]:
        figure = Figure(figsize=(WIDTH, 1.5))
        heading(figure, title)
        reason = "There is no hit, or the counts have none of the hits."
        explain_absence(panel(figure, 0, 0, WIDTH, 1.2), reason)
        return figure
    order = np.argsort(np.array(hits["effect"], dtype=float) < 0, kind="stable")
    genes = [both_ends(hits["names"][index], 22) for index in order]
    values = np.array(hits["values"], dtype=float)[order]
    n_samples = values.shape[1]
    columns = [both_ends(name, 22) for name in samples["names"]]
    if n_samples > MOST_NAMED_COLUMNS:
        columns = []

    left = 0.3 + LETTER * max(map(len, genes))
    bottom = 0.4 + LETTER * max(map(len, columns), default=0)
    width = float(np.clip(0.12 * n_samples, 3.2, 7.2))
    height = ROW_HEIGHT * len(genes)
    top = bottom + max(height, 2.0)  # the colour scale needs its room beside few genes too
    figure = Figure(figsize=(max(left + width + 1.3, WIDTH), top + 0.8))
    heading(figure, title)
    axes = panel(figure, left, top - height, width, height)

    centred = values - np.nanmean(values, axis=1, keepdims=True)
    limit = float(np.nanquantile(np.abs(centred), 0.98)) or 1.0
    colours = matplotlib.colormaps["RdBu_r"].with_extremes(bad=GREY)
    as_image = centred.size > MOST_VECTOR_POINTS
    mesh = axes.pcolormesh(centred, cmap=colours, vmin=-limit, vmax=limit, rasterized=as_image)
    axes.set(xlim=(0, n_samples), ylim=(len(genes), 0), xticks=[], yticks=[], frame_on=False)
    # Plain text, since a tick takes several times as long to make.
    style: dict[str, Any] = {"size": 7, "parse_math": False}
    for row, gene in enumerate(genes):
        axes.text(-0.05 / width * n_samples, row + 0.5, gene, ha="right", va="center", **style)
    below = len(genes) + 0.4
    for column, name in enumerate(columns):
        axes.text(column + 0.5, below, name, rotation=90, ha="center", va="top", **style)
    if samples["levels"] is not None:
        _mark_groups(axes, samples)

    scale = panel(figure, left + width + 0.2, top - 2.0, 0.13, 2.0)
    figure.colorbar(mesh, scale, extend="both")
    label = f"Difference from the gene's mean\n({one_line(samples['unit'], 36)})"
    scale.set_ylabel(label, size=8, parse_math=False)
    notes = [] if columns else [f"A column for each of {n_samples:,} samples."]
    if np.isnan(values).any():
        notes.append("Grey values are missing.")
    footnote(axes, notes)
    return figure


def _mark_groups(axes: Axes, samples: Samples) -> None:
    """A coloured bar above each group's columns, and the groups' names at the two ends."""
    styles = dict(zip(samples["levels"], GROUP_STYLES, strict=True))
    start = 0
    for group, members in groupby(samples["groups"]):
        end = start + len(list(members))
        bar: dict[str, Any] = {"linewidth": 5, "solid_capstyle": "butt", "clip_on": False}
        axes.plot([start, end], [-0.6, -0.6], color=styles[group][0], **bar)
        if start:
            axes.axvline(start, color="white", linewidth=1.5)
        start = end
    ends = ((0, "left"), (len(samples["groups"]), "right"))
    for level, (x, side) in zip(samples["levels"], ends, strict=True):
        colour = styles[level][0]
        axes.text(x, -1.3, both_ends(level, 20), ha=side, color=colour, parse_math=False)
