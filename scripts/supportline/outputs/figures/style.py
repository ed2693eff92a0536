"""The look that all figures share, and saving them with the same bytes each time."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import matplotlib.style
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator, NullLocator

from ...settings.options import Call
from ...settings.procedures import PROCEDURES
from .png import png_bytes

LABELS = {name: procedure.label for name, procedure in PROCEDURES.items()}
COLOURS = {name: procedure.colour for name, procedure in PROCEDURES.items()}
GREY = "#b4b4b4"
INK = "#333333"
# Red and blue, as papers have them. BH's orange is paler beside them, since readers who cannot
# tell red from orange by hue can do so by lightness.
UP, DOWN, ONLY_BH = "#A50F2D", "#0072B2", "#F0A050"
MOST_VECTOR_POINTS = 2000  # more become an image within a PDF or SVG, to keep the file small
PRINT_DPI = 300  # of those images
_STYLE = {
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.titlelocation": "left",
    "axes.titley": 1,  # or matplotlib lays out every axis once more, to see what the title avoids
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
    "legend.fontsize": 8,
    "text.hinting": "no_hinting",  # fitting letters to pixels is slow, and at 200 dpi not needed
    "figure.dpi": 200,
    "svg.hashsalt": "supportline",
    "svg.fonttype": "none",  # text stays text, here and in a PDF
    "pdf.fonttype": 42,
}
_UNDATED = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}


@contextmanager
def styled() -> Iterator[None]:
    """Our style, whatever the user's matplotlibrc says."""
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from font")
        yield


def save(figure: Figure, path: Path, file_format: str) -> None:
    if file_format == "png":
        path.write_bytes(png_bytes(figure))
    else:
        figure.savefig(path, format=file_format, dpi=PRINT_DPI, metadata=_UNDATED[file_format])


def powers_of_ten(axis: Axis) -> None:
    """Plain labels for a logarithmic axis. The usual ones are formulas, which are slow."""
    axis.set_minor_locator(NullLocator())
    axis.set_major_locator(LogLocator(numticks=7))  # more would run into each other
    axis.set_major_formatter(lambda x, _: f"{x:,.0f}" if 1 <= x < 1e7 else f"{x:g}")


def whole_ticks(axis: Axis) -> None:
    axis.set_major_locator(MaxNLocator(6, integer=True, steps=[1, 2, 5, 10]))
    axis.set_major_formatter("{x:,.0f}")


def call_label(call: tuple[str, float]) -> str:
    return Call(*call).label


def counted(count: int, noun: str = "hit") -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
