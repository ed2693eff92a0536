"""The look that all figures share, and saving them with the same bytes each time."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...settings.options import Call
from ...settings.procedures import PROCEDURES
from .png import png_bytes

LABELS = {name: procedure.label for name, procedure in PROCEDURES.items()}
COLOURS = {name: procedure.colour for name, procedure in PROCEDURES.items()}
GREY = "#b4b4b4"
INK = "#333333"
_STYLE = {
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.titlelocation": "left",
    "axes.titley": 1,  # or matplotlib lays out every axis once more, to see what the title avoids
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
    "legend.fontsize": 8.5,
    "figure.dpi": 200,
    "svg.hashsalt": "supportline",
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
        figure.savefig(path, format=file_format, metadata=_UNDATED[file_format])


def powers_of_ten(axes: Axes) -> None:
    """A logarithmic x axis with plain labels. The usual ones are formulas, which are slow."""
    axes.set_xscale("log")
    axes.minorticks_off()
    axes.xaxis.set_major_formatter(lambda x, _: f"{x:,.0f}" if 1 <= x < 1e7 else f"{x:g}")


def call_label(call: tuple[str, float]) -> str:
    return Call(*call).label


def counted(count: int, noun: str = "hit") -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
