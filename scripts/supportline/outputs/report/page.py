"""report.html: one file, with its data, styles and scripts inside."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from jinja2 import Environment, FunctionLoader, StrictUndefined, Template

from ...analysis.gene_rows import GeneRows
from ...analysis.view import FamilyView
from ...settings.names import family_title
from ...settings.resources import package_text
from ..phrases import family_heading, matched_share
from .facts import family_facts, procedure_facts, row_facts
from .methods import methods
from .packing import Packed, pack

DATA_BYTES = 7_000_000  # so that the page can be sent by mail
MOST_ROWS = 300_000  # over all families: more would not fit, however well they compress
FEWEST_ROWS = 16  # of a family, even if the page then outgrows its size
LIBRARIES = ("chart.umd.min.js", "write-excel-file.min.js")
LICENCES = {
    "Chart.js": "LICENSE-chartjs.md",
    "write-excel-file": "LICENSE-write-excel-file.md",
    "fflate": "LICENSE-fflate.md",
}
# They share one scope. Only the last does anything on loading.
SCRIPTS = (
    *("data", "format", "dom", "support_line", "lists", "names", "verdicts", "state"),
    *("answer", "chooser", "filters", "table", "gene", "takeaway", "workbook"),
    *("plots", "labels", "effect_layout", "effect_plot", "sample_plots"),
    *("other_lists", "checks", "start"),
)

Name = tuple[str, str]  # an id and a symbol


@dataclass(frozen=True)
class TableResults:
    record: dict[str, Any]
    views: list[FamilyView]


@dataclass(frozen=True)
class _Family:
    """What is kept of a view. The names of `rows` point into the page's one list of names."""

    record: dict[str, Any]
    name: str
    n_hits: int
    facts: dict[str, Any]
    rows: GeneRows


def render(
    tables: Iterable[TableResults],
    n_families: int,
    comparison: dict[str, Any] | None = None,
    title: str | None = None,
) -> str:
    """Tables are thinned as they arrive, so that a hundred of them fit in memory."""
    most_rows = max(MOST_ROWS // n_families, FEWEST_ROWS)
    names: dict[Name, int] = {}
    shared: dict[str, Any] = {"procedures": procedure_facts()}
    records, families = [], []
    for table in tables:
        records.append(table.record)
        families += _families(table, most_rows, names)
        # These are settings of the whole run, so any view has them.
        view = table.views[0]
        shared |= {"levels": view.levels, "main": view.main}

    is_only_table = len(records) == 1
    headings = [family_heading(family.record, family.name, is_only_table) for family in families]
    shared["headings"] = headings
    paragraph, references = methods(records, any(family.facts["isChecked"] for family in families))
    return _template().render(
        title=title or (records[0]["table"] if is_only_table else "Differential expression"),
        counts=[
            (heading, family.n_hits) for heading, family in zip(headings, families, strict=True)
        ],
        comparison=_comparison(comparison, families, headings),
        records=records,
        paragraph=paragraph,
        references=references,
        data=_packed_to_fit(shared, families, list(names), most_rows),
        style=_text("page.css"),
        libraries=[_text(f"vendor/{name}") for name in LIBRARIES],
        scripts=[_text(f"js/{name}.js") for name in SCRIPTS],
        licences={name: _text(f"vendor/{file}") for name, file in LICENCES.items()},
    )


def _families(table: TableResults, most_rows: int, names: dict[Name, int]) -> list[_Family]:
    """Adds their genes to `names`, which holds each once, however many families have it."""
    record, notices = table.record, defaultdict(list)
    for notice in record["warnings"]:
        notices[notice["family"]].append(notice)
    families = []
    for view, entry in zip(table.views, record["families"], strict=True):
        rows = view.genes.thinned(most_rows)
        used = rows.names_in_use.tolist()
        positions = np.zeros(len(rows.ids), dtype=np.intp)
        pairs = ((rows.ids[at], rows.symbols[at]) for at in used)
        positions[used] = [names.setdefault(pair, len(names)) for pair in pairs]
        facts = family_facts(view, entry, notices[view.name]) | {"table": record["table"]}
        n_hits = view.at(view.main)
        families.append(_Family(record, view.name, n_hits, facts, rows.renamed(positions)))
    return families


def _packed_to_fit(
    shared: dict[str, Any], families: list[_Family], names: list[Name], most_rows: int
) -> Packed:
    """Lowers the limit on each family's rows until the data are within their size."""
    most_rows = min(most_rows, max(family.rows.size for family in families))
    while True:
        packed = pack(shared | _thinned_data(families, names, most_rows, shared["levels"][-1]))
        if packed.size <= DATA_BYTES or most_rows <= FEWEST_ROWS:
            return packed
        # Aim a tenth lower, since some of the data does not shrink with the rows.
        most_rows = max(int(0.9 * most_rows * DATA_BYTES / packed.size), FEWEST_ROWS)


def _thinned_data(
    families: list[_Family], names: list[Name], most_rows: int, highest_level: float
) -> dict[str, Any]:
    thinned = [family.rows.thinned(most_rows) for family in families]
    is_used = np.zeros(len(names), dtype=bool)
    for rows in thinned:
        is_used[rows.names_in_use] = True
    used_names = [names[at] for at in np.flatnonzero(is_used).tolist()]
    positions = np.cumsum(is_used) - 1
    return {
        "ids": [identifier for identifier, _ in used_names],
        "symbols": [symbol for _, symbol in used_names],
        "families": [
            family.facts | row_facts(rows.renamed(positions), highest_level)
            for family, rows in zip(families, thinned, strict=True)
        ],
    }


def _comparison(
    facts: dict[str, Any] | None, families: list[_Family], headings: list[str]
) -> dict[str, Any] | None:
    if facts is None:
        return None
    titles = (family_title(family.record["table"], family.name) for family in families)
    return facts | {"headings": dict(zip(titles, headings, strict=True))}


def _template() -> Template:
    environment = Environment(
        loader=FunctionLoader(_text),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["count"] = lambda number: "unknown" if number is None else f"{number:,}"
    environment.filters["share"] = matched_share
    return environment.get_template("page.html")


def _text(name: str) -> str:
    return package_text(f"outputs/report/{name}")
