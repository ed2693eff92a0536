"""Writing comparison/."""

import base64
from typing import Any

from ..analysis.comparison import COUNTS, Comparison, compare
from ..analysis.features import Features
from ..analysis.shared_hits import page_facts
from ..settings.options import Call
from .comparison_tables import NAMING, write_features, write_overlaps
from .publish import Stage
from .small_tables import line


def write_comparison(
    families: list[Features], call: Call, formats: list[str], stage: Stage
) -> dict[str, Any] | None:
    """Gives what the report and the terminal say of it; None without families."""
    features, overlaps = (stage.path(f"comparison/{name}.tsv") for name in ("features", "overlaps"))
    if not families:
        features.write_bytes(line(NAMING))
        overlaps.write_bytes(line(["a", "b", *COUNTS]))
        return None
    found = compare(families)
    write_overlaps(found, overlaps)
    pictures = _draw(found, call, formats, stage) if found.hit.any() else {}
    return page_facts(found) | {"n_written": write_features(found, features), "pictures": pictures}


def _draw(found: Comparison, call: Call, formats: list[str], stage: Stage) -> dict[str, Any]:
    from .figures.intersections import draw_comparison
    from .figures.png import png_bytes
    from .figures.style import save, styled

    pictures = {}
    with styled():
        for name, figure in draw_comparison(found, call.label):
            text = base64.b64encode(png := png_bytes(figure)).decode()
            pictures[name] = {"png": text, "width": round(96 * figure.get_figwidth())}
            for suffix in dict.fromkeys(formats):
                path = stage.path(f"comparison/{name}.{suffix}")
                if suffix == "png":
                    path.write_bytes(png)
                else:
                    save(figure, path, suffix)
    return pictures
