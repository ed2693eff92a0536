"""Names beside points, none on top of another."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

from ...stats import FloatArray
from ..phrases import one_line
from .style import INK

STEP = 3  # between the places tried, in typographic points
CROWDING = 2  # how much farther a name goes to leave one more point uncovered


def label_points(axes: Axes, names: list[str], at: FloatArray, others: FloatArray) -> int:
    """Each name goes to the nearest place that is free and covers few of the `others`.

    The points are rows of x and y. Gives the number of names for which there was no room.
    """
    per_point, size = axes.figure.dpi / 72, 7 if len(names) <= 40 else 5.5
    (left, bottom), (right, top) = axes.bbox.get_points() / per_point
    at_points, others = (axes.transData.transform(xy) / per_point for xy in (at, others))
    xs, ys = np.arange(left, right, STEP), np.arange(bottom, top, STEP)
    counts = np.histogram2d(
        others[:, 0], others[:, 1], bins=(np.append(xs, right), np.append(ys, top))
    )[0]
    below = np.pad(np.minimum(counts, 1).cumsum(0).cumsum(1), ((1, 0), (1, 0)))
    taken = [(x, y, 3.0, 3.0) for x, y in at_points]  # centres, and half of width and height
    lost = 0
    for name, point, (x, y) in zip(names, at, at_points, strict=True):
        name = one_line(name, 24)
        width = text_to_path.get_text_width_height_descent(name, FontProperties(size=size), False)[
            0
        ]
        half, rise = 0.53 * width + 1.5, 0.6 * size + 0.5
        (x0, x1), (y0, y1) = (
            np.searchsorted(grid, [grid - reach, grid + reach])
            for grid, reach in ((xs, half), (ys, rise))
        )
        covered = below[x1][:, y1] - below[x0][:, y1] - below[x1][:, y0] + below[x0][:, y0]
        cost = np.hypot(np.maximum(abs(xs - x) - half, 0)[:, None], ys - y) + CROWDING * covered
        cost[(xs < left + half) | (xs > right - half)] = np.inf
        cost[:, (ys < bottom + rise) | (ys > top - rise)] = np.inf
        for across, up, wide, high in taken:
            cost[np.ix_(abs(xs - across) < half + wide, abs(ys - up) < rise + high)] = np.inf
        i, j = np.unravel_index(cost.argmin(), cost.shape)
        if np.isinf(cost[i, j]):
            lost += 1
            continue
        taken.append((xs[i], ys[j], half, rise))
        centre, end = axes.transData.inverted().transform(
            per_point
            * np.array(
                [
                    (xs[i], ys[j]),
                    np.clip((x, y), (xs[i] - half, ys[j] - rise), (xs[i] + half, ys[j] + rise)),
                ]
            )
        )
        axes.plot(
            *np.transpose([point, end]),
            color=INK,
            linewidth=0.4,
            zorder=4,
            scalex=False,
            scaley=False,
        )
        axes.text(
            centre[0],
            centre[1],
            name,
            size=size,
            ha="center",
            va="center",
            parse_math=False,
            zorder=5,
            bbox=_BACKING,
        )
    return lost


_BACKING = {"facecolor": "white", "alpha": 0.8, "linewidth": 0, "pad": 0.3}
