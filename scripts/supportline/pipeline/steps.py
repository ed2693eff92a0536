"""What the rules run. Each imports only what it needs, since that is much of a step's time."""

import json
from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import Any

from ..outputs import terminal
from ..outputs.publish import link_copies, publishing, whole_file

Options = dict[str, Any]


def extract(options: Options, table: Path, read: Path) -> None:
    from ..reading.reader import read_file
    from ..settings.options import Reading
    from . import store

    found = read_file(str(table), Reading.of(options), options["name"])
    with whole_file(read) as part:
        store.save(found, part)


def annotation(genes: Path, read: Path) -> None:
    from ..annotation.genes import read_annotation
    from . import store

    found = read_annotation(str(genes))
    with whole_file(read) as part:
        store.save_annotation(found, part)


def counts(matrix: Path, read: Path) -> None:
    from ..samples.matrix import read_matrix
    from ..stats.normalisation import log_matrix
    from .sample_store import save_matrix

    as_read = read_matrix(str(matrix))
    with whole_file(read) as part:
        save_matrix(as_read, log_matrix(as_read.values), part)


def match(table: Path, matrix: Path, sheet: Path | None, matched: Path) -> None:
    from ..analysis.counts import match_samples
    from . import sample_store, store

    samples = match_samples(store.load(table), sample_store.load_matrix_names(matrix), sheet)
    with whole_file(matched) as part:
        sample_store.save_matched(samples, part)


def fit(options: Options, table: Path, pi0: Path) -> None:
    from ..stats.pi0 import estimate
    from .store import load_families

    found = [
        asdict(estimate(family.sorted_p, family.n_tests, options["method"], options["lambda"]))
        for family in load_families(table)
    ]
    with whole_file(pi0) as part:
        part.write_text(json.dumps(found))


def call(
    options: Options,
    table: Path,
    pi0: Path,
    genes: Path | None,
    record: Path,
    view: Path,
    features: Path,
    matrix: Path | None = None,
    matched: Path | None = None,
) -> None:
    from ..analysis.features import make_features
    from ..analysis.hits import analyse
    from ..analysis.plot_data import make_views
    from ..outputs.table_folder import write_results
    from ..settings.options import Reading, Settings
    from ..stats.pi0 import Pi0
    from . import store
    from .handover import save_views
    from .sample_store import load_counts

    analysis = analyse(
        store.load(table),
        Reading.of(options),
        Settings.of(options),
        store.load_annotation(genes) if genes else None,
        [Pi0(**found) for found in _read_json(pi0)],
        load_counts(matched, matrix) if matched and matrix else None,
    )
    with whole_file(view) as part:
        save_views(make_views(analysis), part)
    with whole_file(features) as part:
        store.save_features(make_features(analysis), part)
    outdated = [(record.parents[2], step) for step in ("report", "summary", "comparison")]
    write_results(analysis, record.parent, outdated)
    terminal.print_notes(_read_json(record))


def plots(options: Options, view: Path, families: Path, gallery: Path) -> None:
    from ..outputs.figures.family import write_plots
    from .handover import load_views

    folder = families.parents[1]
    with publishing(folder, "plots") as stage:
        write_plots(options["name"], load_views(view), options["formats"], stage)
    link_copies(folder, "plots", "plots", gallery)


def lists(
    record: Path, features: Path, summary: Path, hits: list[Path], workbook: Path, twin: Path
) -> None:
    from ..outputs.gene_lists import write_gene_lists
    from ..outputs.workbook import write_workbook
    from .store import load_features

    with publishing(workbook.parent, "lists") as stage:
        write_gene_lists(load_features(features), stage)
        write_workbook(summary, hits, _read_json(record), stage.path(workbook.name))
    (workbook.parent / "gene_lists").mkdir(exist_ok=True)  # a table without ids has no lists
    link_copies(workbook.parent, "lists", "gene_lists", twin)


def compare(
    options: Options, features: list[Path], overlaps: Path, facts: Path, twin: Path
) -> None:
    from ..outputs.comparison_folder import write_comparison
    from ..settings.options import Call
    from .store import count_families, load_features

    results, is_alone = overlaps.parents[1], sum(map(count_families, features)) < 2
    families = [found for path in features if not is_alone for found in load_features(path)]
    with publishing(results, "comparison", [(results, "report")]) as stage:
        found = write_comparison(families, Call(*options["call"]), options["formats"], stage)
    link_copies(results, "comparison", "comparison", twin)
    with whole_file(facts) as part:
        part.write_text(json.dumps(found, allow_nan=False))
    terminal.print_comparison(found)


def merge(summaries: list[Path], summary: Path, multiqc: Path) -> None:
    from ..outputs.multiqc import multiqc_content
    from ..outputs.small_tables import read_records, write_records

    rows = [row for path in summaries for row in read_records(path)]
    columns = {name: None for row in rows for name in row}  # not every table has n_stable
    with publishing(summary.parent, "summary", [(summary.parent, "report")]) as stage:
        stage.path(multiqc.name).write_text(multiqc_content(rows))
        write_records(stage.path(summary.name), [columns | row for row in rows])


def report(
    options: Options,
    summary: Path,
    records: list[Path],
    views: list[Path],
    comparison: Path,
    page: Path,
) -> None:
    from ..outputs.report.page import TableResults, render
    from ..outputs.small_tables import read_records
    from .handover import load_views

    read, rows = list(map(_read_json, records)), read_records(summary)

    def tables() -> Iterator[TableResults]:
        for record, view in zip(read, views, strict=True):
            own = [row for row in rows if row["table"] == record["table"]]
            yield TableResults(record, own, load_views(view), view.parent.name)

    n_families = sum(len(record["families"]) for record in read)
    text = render(tables(), n_families, _read_json(comparison), title=options["title"])
    with publishing(page.parent, "report") as stage:
        stage.path(page.name).write_text(text, encoding="utf-8")
    terminal.print_leftovers(page.parent, [path.parent.name for path in records])


def simulate(options: Options, table: Path, figure: Path) -> None:
    from ..outputs.figures.calibration import FIGURES
    from ..outputs.figures.style import save, styled
    from ..outputs.small_tables import write_records
    from ..simulation.experiments import run_experiment
    from ..simulation.plan import Plan

    rows = run_experiment(table.stem, Plan(**{key: int(value) for key, value in options.items()}))
    with whole_file(table) as part:
        write_records(part, rows)
    with whole_file(figure) as part, styled():
        save(FIGURES[table.stem](rows), part, "png")


def rates(tables: list[Path], merged: Path) -> None:
    from ..outputs.small_tables import read_records, write_records

    with whole_file(merged) as part:
        write_records(part, [row for path in tables for row in read_records(path)])


def _read_json(path: Path) -> Any:
    return json.loads(path.read_text(encoding="utf-8"))
