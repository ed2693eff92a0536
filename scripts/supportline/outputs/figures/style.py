"""The look that all figures share, and saving them with the same bytes each time."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib.style
from matplotlib.figure import Figure

from ...settings.procedures import PROCEDURES

LABELS = {name: procedure.label for name, procedure in PROCEDURES.items()}
COLOURS = {name: procedure.colour for name, procedure in PROCEDURES.items()}
GREY = "#b4b4b4"
INK = "#333333"
_STYLE = {
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
    "legend.fontsize": 8.5,
    "savefig.dpi": 200,
    "svg.hashsalt": "supportline",
    "pdf.fonttype": 42,
}
_UNDATED: dict[str, Any] = {"png": {}, "pdf": {"CreationDate": None}, "svg": {"Date": None}}


@contextmanager
def styled() -> Iterator[None]:
    """Our style, whatever the user's matplotlibrc says."""
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from font")
        yield


def save(figure: Figure, path: Path, file_format: str) -> None:
    figure.savefig(path, format=file_format, metadata=_UNDATED[file_format])


def call_label(call: tuple[str, float]) -> str:
    return f"{LABELS[call[0]]} at {call[1]:g}"


def counted(count: int, noun: str = "hit") -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def one_line(text: str, most: int) -> str:
    """Users' text for a label. Draw it with parse_math=False, or a $ would start a formula."""
    text = "".join(character if character.isprintable() else " " for character in text)
    return text if len(text) <= most else text[: most - 1] + "\N{HORIZONTAL ELLIPSIS}"
