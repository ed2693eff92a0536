"""Writing comparison/."""

import base64
from typing import Any

from ..analysis.comparison import Comparison, compare
from ..analysis.features import Features
from ..analysis.shared_hits import page_facts
from ..settings.options import Call
from .comparison_tables import write_features, write_overlaps
from .publish import Stage

CSS_PIXELS_PER_INCH = 96


def write_comparison(
    families: list[Features], call: Call, formats: list[str], stage: Stage
) -> dict[str, Any]:
    """Write the folder, and give the facts for the report and the terminal."""
    features, overlaps = (stage.path(f"comparison/{name}.tsv") for name in ("features", "overlaps"))
    comparison = compare(families)
    write_overlaps(comparison, overlaps)
    pictures = _draw(comparison, call, formats, stage) if comparison.hit.any() else {}
    return page_facts(comparison) | {
        "n_written": write_features(comparison, features),
        "pictures": pictures,
    }


def _draw(comparison: Comparison, call: Call, formats: list[str], stage: Stage) -> dict[str, Any]:
    from .figures.intersections import draw_comparison
    from .figures.png import png_bytes
    from .figures.style import save, styled

    pictures = {}
    with styled():
        for name, figure in draw_comparison(comparison, call.label):
            png = png_bytes(figure)
            width = round(CSS_PIXELS_PER_INCH * figure.get_figwidth())
            pictures[name] = {"png": base64.b64encode(png).decode(), "width": width}
            for suffix in dict.fromkeys(formats):
                path = stage.path(f"comparison/{name}.{suffix}")
                if suffix == "png":
                    path.write_bytes(png)
                else:
                    save(figure, path, suffix)
    return pictures
