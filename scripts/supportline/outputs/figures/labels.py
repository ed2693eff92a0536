"""Names beside points, covering neither a point nor another name.

The plot is divided into small square cells, and lengths are counted in those.
"""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

from ...stats import BoolArray, FloatArray, IntArray
from ..phrases import both_ends
from .style import INK

CELL = 1.5  # its side, in typographic points
LONGEST = 22  # letters of a name
MANY_LETTERS = 200  # names with more than these in all are set in smaller type
NEAR, COARSE_STEP = 12, 3  # in cells
LINES_TRIED, STEPS_PER_LINE = 200, 40  # for each name; more cost time and gain little
# Names keep this far from a cluster of named points, or the first few would wall in the others.
CLEARING, CLUSTER_SIZE = 12, 5
# How many cells farther a name goes to keep its line from crossing another name, or another line.
NAME_DETOUR, LINE_DETOUR = 100, 15


def label_points(
    axes: Axes, names: list[str], at: FloatArray, others: FloatArray, point_size: float
) -> int:
    """Put each name in a free place near its point, with a line to it. Call once limits are set.

    `at` and `others` have rows of x and y, for the named points and for all that must stay visible.
    Gives the number of names for which there was no room.
    """
    texts = [both_ends(name, LONGEST) for name in names]
    font = FontProperties(size=7 if sum(map(len, texts)) <= MANY_LETTERS else 6)
    pixels_per_cell = CELL * axes.figure.dpi / 72
    corner = axes.bbox.p0

    def to_cells(data: FloatArray) -> FloatArray:
        return np.asarray((axes.transData.transform(data) - corner) / pixels_per_cell)

    def to_data(cells: FloatArray) -> FloatArray:
        return axes.transData.inverted().transform(cells * pixels_per_cell + corner)

    n_across, n_up = (int(side / pixels_per_cell) for side in axes.bbox.size)
    space = _Space(n_across, n_up)
    space.add_points(to_cells(others), math.ceil(point_size / 2 / CELL))
    space.add_points(to_cells(at), math.ceil((point_size + 2) / 2 / CELL))  # these have a ring
    space.add_points(_crowded(to_cells(at)), CLEARING)
    for rule in axes.lines:
        if rule.get_linestyle() != "None":  # a straight line across the plot, as at zero
            pixels = rule.get_transform().transform(rule.get_xydata())
            space.add_line(*(pixels - corner) / pixels_per_cell)
    lines = []
    for text, point in zip(texts, to_cells(at), strict=True):
        size = _size_in_cells(text, font)
        start = space.best_place(point, size)
        if start is None:
            continue
        line_end = np.clip(point, start, start + size)
        space.add_name(start, size)
        space.add_line(point, line_end)
        lines.append([*to_data(np.array([point, line_end])), (np.nan, np.nan)])
        x, y = to_data(start + size / 2)
        axes.text(x, y, text, font=font, ha="center", va="center", parse_math=False, zorder=5)
    if lines:
        x, y = np.concatenate(lines).T
        axes.plot(x, y, color=INK, linewidth=0.4, zorder=4, scalex=False, scaley=False)
    return len(names) - len(lines)


def no_room(count: int) -> list[str]:
    """What a footnote says of the names that were left out."""
    return [f"No room for {count} of the names."] if count else []


def _crowded(points: FloatArray) -> FloatArray:
    """The points that lie in a cluster."""
    distances = np.linalg.norm(points[:, None] - points, axis=2)
    return np.asarray(points[np.sum(distances < CLEARING, axis=1) >= CLUSTER_SIZE])


def _size_in_cells(text: str, font: FontProperties) -> IntArray:
    width = text_to_path.get_text_width_height_descent(text, font, ismath=False)[0]
    # With a margin, also because a viewer of an SVG may use a font that is a little wider.
    in_points = np.array([1.04 * width + 2, 1.2 * font.get_size_in_points()])
    return np.asarray(np.ceil(in_points / CELL), dtype=int)


class _Space:
    """Which cells of a plot hold a point, a name or a line."""

    def __init__(self, n_across: int, n_up: int) -> None:
        self.points = np.zeros((n_across, n_up), dtype=bool)
        self.names = np.zeros_like(self.points)
        self.lines = np.zeros_like(self.points)

    def add_points(self, centres: FloatArray, radius: int) -> None:
        marked = np.zeros_like(self.points)
        marked[self._cells(centres)] = True
        side = 2 * radius + 1
        self.points |= _any_within(np.pad(marked, radius), side, side)

    def add_name(self, start: IntArray, size: IntArray) -> None:
        (left, bottom), (right, top) = start, start + size
        self.names[left:right, bottom:top] = True

    def add_line(self, start: FloatArray, end: FloatArray) -> None:
        self.lines[self._cells(np.linspace(start, end, max(self.lines.shape)))] = True

    def best_place(self, point: FloatArray, size: IntArray) -> IntArray | None:
        """The lower left corner of a free box of this size, near the point and easy to reach."""
        is_free = ~_any_within(self.points | self.names | self.lines, *size)
        # Every place near the point is tried, and of those farther away a coarse grid.
        is_tried = np.zeros_like(is_free)
        is_tried[::COARSE_STEP, ::COARSE_STEP] = True
        left, bottom = np.maximum(point - size - NEAR, 0).astype(int)
        right, top = (point + NEAR).astype(int)
        is_tried[left:right, bottom:top] = True
        starts = np.argwhere(is_free & is_tried)
        if not starts.size:
            return None
        line_ends = np.clip(point, starts, starts + size)
        # Among equally near places, one that is level with the point or centred on it reads best.
        off_centre = np.hypot(*(starts + size / 2 - point).T)
        distances = np.hypot(*(line_ends - point).T) + 0.1 * off_centre
        # The lines are checked for all of the very nearest, and for ever fewer of the others.
        ranks = np.unique(np.geomspace(1, distances.size, LINES_TRIED).astype(int)) - 1
        tried = np.argsort(distances)[ranks]
        steps = np.linspace(point, line_ends[tried], STEPS_PER_LINE, endpoint=False)
        crossed = self._cells(steps)
        # A line is hard to follow over points, so that part of its length counts double.
        costs = distances[tried] * (1 + self.points[crossed].mean(axis=0))
        costs += NAME_DETOUR * self.names[crossed].any(axis=0)
        costs += LINE_DETOUR * self.lines[crossed].any(axis=0)
        return np.asarray(starts[tried[costs.argmin()]])

    def _cells(self, places: FloatArray) -> tuple[IntArray, IntArray]:
        cells = np.clip(places.astype(int), 0, np.array(self.points.shape) - 1)
        return cells[..., 0], cells[..., 1]


def _any_within(marked: BoolArray, width: int, height: int) -> BoolArray:
    """For each box of this size, by its lower left corner, whether it holds a marked cell."""
    totals = np.pad(marked, ((1, 0), (1, 0))).cumsum(0, np.int32).cumsum(1, np.int32)
    strips = totals[width:] - totals[:-width]
    return np.asarray(strips[:, height:] > strips[:, :-height])
