"""Writing comparison/."""

import base64
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from ..analysis.comparison import Comparison, compare
from ..analysis.features import Features
from ..analysis.shared_hits import page_facts
from ..settings.names import family_title
from ..settings.options import Call
from .comparison_tables import write_features, write_overlaps
from .phrases import family_heading
from .publish import Stage

CSS_PIXELS_PER_INCH = 96


def write_comparison(
    families: list[Features],
    call: Call,
    formats: list[str],
    stage: Stage,
    records: Sequence[dict[str, Any]] = (),
) -> dict[str, Any]:
    """Write the folder, and give the facts for the report and the terminal.

    With each table's run.json in `records`, the figures name the families as the report does.
    """
    features, overlaps = (stage.path(f"comparison/{name}.tsv") for name in ("features", "overlaps"))
    comparison = compare(families)
    write_overlaps(comparison, overlaps)
    pictures = {}
    if comparison.hit.any():
        pictures = _draw(_with_headings(comparison, records), call, formats, stage)
    return page_facts(comparison) | {
        "n_written": write_features(comparison, features),
        "pictures": pictures,
    }


def _with_headings(comparison: Comparison, records: Sequence[dict[str, Any]]) -> Comparison:
    headings = {}
    for record in records:
        for family in record["families"]:
            title = family_title(record["table"], family["name"])
            headings[title] = family_heading(record, family["name"], is_only_table=False)
    return replace(comparison, titles=[headings.get(title, title) for title in comparison.titles])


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
