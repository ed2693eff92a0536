"""report.html: one file, with its data, styles and scripts inside."""

import json
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from jinja2 import Environment, FunctionLoader, StrictUndefined

from ...analysis.view import IN_USE, FamilyView, Points
from ...settings.names import family_title
from ...settings.procedures import POOLED, PROCEDURES
from ...settings.resources import package_text
from ..phrases import comparison_remarks, effect_name, matched_share, up_means
from . import wording

# Rows in the page, over all families; fewer if they would take more bytes than this.
POINTS = 100_000
POINT_BYTES = 7_000_000
BACKGROUND_POINTS = 4_000
OPEN_FAMILIES = 6
SCRIPTS = (
    "vendor/chart.umd.min.js",
    "labels.js",
    "charts.js",
    "hits.js",
    "explorer.js",
    "lookup.js",
)


@dataclass(frozen=True)
class TableResults:
    record: dict[str, Any]
    summary: list[wording.Row]
    views: list[FamilyView]
    folder: str


def render(
    tables: Iterable[TableResults], n_families: int, comparison: dict[str, Any] | None = None
) -> str:
    """Tables are thinned as they arrive, so that a hundred of them fit in memory."""
    budget = max(POINTS // n_families, 8)
    records, families = [], []
    for table in tables:
        records.append(table.record)
        for view in table.views:
            allowed, room = budget, POINT_BYTES / n_families
            small = view.thinned(allowed, BACKGROUND_POINTS)
            while allowed > 8 and (size := _size(small.points)) > room:
                allowed = int(0.9 * min(allowed, len(small.points["p"])) * room / size)
                small = view.thinned(max(allowed, 8), min(BACKGROUND_POINTS, allowed // 3 + 2))
            families.append(_family(table, small))
    environment = Environment(
        loader=FunctionLoader(lambda name: package_text(f"outputs/report/{name}")),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"percent": wording.percent, "count": wording.count}
    environment.filters["share"] = matched_share
    paragraph, references = wording.methods(records)
    data = {
        "procedures": {name: procedure._asdict() for name, procedure in PROCEDURES.items()},
        "pooled": POOLED,
        "inUse": IN_USE,
        "comparison": comparison
        and {k: comparison[k] for k in ("titles", "n_features", "n_hit", "lookup")},
        "families": [
            {"title": f["title"], "effect_label": _effect_label(f["view"]), **vars(f["view"])}
            for f in families
        ],
    }
    return environment.get_template("page.html").render(
        comparison=comparison,
        remarks=comparison_remarks,
        families=families,
        records=records,
        many=len(families) > OPEN_FAMILIES,
        paragraph=paragraph,
        references=references,
        call_name=wording.call_name,
        promise=wording.promise,
        pooled=POOLED,
        data=_json(data),
        style=package_text("outputs/report/page.css"),
        scripts=[package_text(f"outputs/report/{name}") for name in SCRIPTS],
        licence=package_text("outputs/report/vendor/LICENSE-chartjs.md"),
    )


def _family(table: TableResults, view: FamilyView) -> dict[str, Any]:
    name = table.record["table"]
    told = [found for found in table.record["warnings"] if found["family"] == view.name]
    rows = [row for row in table.summary if row["family"] == view.name]
    return {
        "title": family_title(name, view.name),
        "view": view,
        "answer": wording.answer(view, rows),
        "rows": rows,
        "file": f"tables/{table.folder}/hits/{view.main[0]}_{view.main[1]}.tsv",
        "warnings": [found for found in told if found["severity"] == "warning"],
        "notes": [found for found in told if found["severity"] == "note"],
    }


def _effect_label(view: FamilyView) -> list[str]:
    """The lines of an axis's title."""
    if not view.effect:
        return []
    name, up = effect_name(view.effect["column"], view.effect["scale"]), up_means(view.effect, 18)
    return [name, f"positive: {up}"] if up else [name]


def _size(points: Points) -> int:
    """The bytes that they take in the page. Numbers are much alike, so a sample of them tells."""
    steps = {
        name: 1 if name in ("id", "symbol") else len(v) // 200 + 1 for name, v in points.items()
    }
    return sum(step * len(_json(points[name][::step])) for name, step in steps.items())


def _json(value: object) -> str:
    """JSON that cannot end the script element that holds it."""
    return json.dumps(value, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")
