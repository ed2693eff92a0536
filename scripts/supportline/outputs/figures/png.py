"""A figure as a PNG file."""

import io
from functools import lru_cache
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.figure import Figure
from PIL import Image

# matplotlib remembers the size of each text per renderer, so figures of one size share theirs.
_renderer = lru_cache(maxsize=1)(RendererAgg)


def png_bytes(figure: Figure) -> bytes:
    """The pixels that `savefig` gives, in less time: without transparency, and lightly packed."""
    width, height = (round(side) for side in figure.bbox.size)
    renderer: Any = _renderer(width, height, figure.dpi)
    renderer.clear()
    figure.draw(renderer)
    image = Image.fromarray(np.asarray(renderer.buffer_rgba())).convert("RGB")
    file = io.BytesIO()
    image.save(file, "png", compress_level=2, dpi=(figure.dpi, figure.dpi))
    return file.getvalue()
