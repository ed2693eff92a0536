"""Where the parts of a figure go.

Places are fixed, in inches, because matplotlib's automatic layout draws every figure twice.
"""

import textwrap

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .style import INK

WIDTH, HEIGHT = 6.0, 4.4  # of a figure with one plot
LETTER = 0.072  # the width of a typical letter in a name
FOOTNOTE_LETTERS = 110  # in a line


def panel(figure: Figure, left: float, bottom: float, width: float, height: float) -> Axes:
    across, up = figure.get_size_inches()
    return figure.add_axes((left / across, bottom / up, width / across, height / up))


def main_panel(figure: Figure) -> Axes:
    """The usual plot, at the top of the figure, with room below it for a legend."""
    axes = panel(figure, 0.84, figure.get_figheight() - 3.43, 4.74, 3.08)
    # Or matplotlib would lay out the ticks a second time, to see what the label must avoid.
    axes.xaxis.set_label_coords(0.5, -0.085)
    return axes


def legend_below(axes: Axes, columns: int) -> None:
    """List what has a label in the main panel's figure, if anything has."""
    figure = axes.figure
    if any(other.get_legend_handles_labels()[0] for other in figure.axes):
        figure.legend(
            loc="upper center",
            bbox_to_anchor=(0.456, -0.15),
            bbox_transform=axes.transAxes,
            ncols=columns,
            columnspacing=1,
            handlelength=1.5,
            handletextpad=0.4,
            labelspacing=0.3,
            borderpad=0,
        )


def heading(figure: Figure, text: str) -> None:
    """The title of a figure with several panels."""
    width, height = figure.get_size_inches()
    figure.text(0.15 / width, 1 - 0.3 / height, text, size=10, parse_math=False)


def footnote(axes: Axes, sentences: list[str]) -> None:
    """Say at the foot of the figure what the plot leaves out."""
    if sentences:
        text = textwrap.fill(" ".join(sentences), FOOTNOTE_LETTERS)
        axes.figure.text(0.5, 0.008, text, size=7, color=INK, ha="center", va="bottom")


def explain_absence(axes: Axes, reason: str) -> None:
    """Put a reason in the place of a plot, so that its file exists whatever the data."""
    axes.set_axis_off()
    axes.text(0.5, 0.5, reason, transform=axes.transAxes, ha="center", va="center")
