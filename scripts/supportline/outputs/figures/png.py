"""A figure as a PNG file.

matplotlib's own way makes a new renderer, which measures every text again, and has Pillow try five
filters on each row of pixels. For flat colours neither pays, and together they take a third of the
time of a plot.
"""

import struct
import zlib
from functools import lru_cache
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.figure import Figure

_renderer = lru_cache(maxsize=1)(RendererAgg)


def png_bytes(figure: Figure) -> bytes:
    width, height = (round(side) for side in figure.bbox.size)
    renderer: Any = _renderer(width, height, figure.dpi)
    renderer.clear()
    figure.draw(renderer)
    rows = np.zeros((height, 1 + 3 * width), np.uint8)  # each starts with 0, for no filter
    for channel in range(3):
        rows[:, 1 + channel :: 3] = np.asarray(renderer.buffer_rgba())[:, :, channel]
    per_metre = round(figure.dpi / 0.0254)
    chunks = (
        b"IHDR" + struct.pack(">IIBBBBB", width, height, 8, 2, 0, 0, 0),  # 8-bit RGB
        b"pHYs" + struct.pack(">IIB", per_metre, per_metre, 1),
        b"IDAT" + zlib.compress(rows.data, 2),
        b"IEND",
    )
    framed = (struct.pack(">I", len(c) - 4) + c + struct.pack(">I", zlib.crc32(c)) for c in chunks)
    return b"\x89PNG\r\n\x1a\n" + b"".join(framed)
