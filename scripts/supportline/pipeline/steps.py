"""What the rules run: a function for each rule, under the rule's name.

Each imports only what it needs, since that is much of a step's time. Those that use pyarrow and not
pandas are marked `without_pandas`, or pyarrow would load it for nothing.
"""

import json
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..outputs import terminal
from ..outputs.publish import link_copies, publishing, whole_file
from .startup import without_pandas

if TYPE_CHECKING:
    from ..analysis.counts import Counts

Options = dict[str, Any]


@without_pandas()
def extract_pvalues(options: Options, table: Path, read: Path) -> None:
    from ..reading.reader import read_file
    from ..settings.options import Reading
    from .store import save_table

    as_read = read_file(str(table), Reading.of(options), options["name"])
    with whole_file(read) as part:
        save_table(as_read, part)


@without_pandas()
def parse_annotation(genes: Path, read: Path) -> None:
    from ..annotation.genes import read_annotation
    from .store import save_annotation

    annotation = read_annotation(str(genes))
    with whole_file(read) as part:
        save_annotation(annotation, part)


@without_pandas()
def read_counts(matrix: Path, read: Path) -> None:
    from ..samples.matrix import read_matrix
    from ..stats.normalisation import log_matrix
    from .sample_store import save_matrix

    as_read = read_matrix(str(matrix))
    with whole_file(read) as part:
        save_matrix(as_read, log_matrix(as_read.values), part)


@without_pandas()
def match_samples(table: Path, matrix: Path, sheet: Path | None, matched: Path) -> None:
    from ..analysis import counts
    from .sample_store import load_matrix_names, save_matched
    from .store import load_table

    samples = counts.match_samples(load_table(table), load_matrix_names(matrix), sheet)
    with whole_file(matched) as part:
        save_matched(samples, part)


@without_pandas()
def estimate_pi0(options: Options, table: Path, pi0: Path) -> None:
    from ..stats.pi0 import estimate
    from .store import load_families

    estimates = [
        asdict(estimate(family.sorted_p, family.n_tests, options["method"], options["lambda"]))
        for family in load_families(table)
    ]
    _write_json(estimates, pi0)


@without_pandas()
def call_hits(
    options: Options,
    table: Path,
    pi0: Path,
    genes: Path | None,
    record: Path,
    view: Path,
    features: Path,
    counts: "Counts | None" = None,
) -> None:
    from ..analysis.features import make_features
    from ..analysis.hits import analyse
    from ..analysis.plot_data import make_views
    from ..outputs.table_folder import write_results
    from ..settings.options import Reading, Settings
    from ..stats.pi0 import Pi0
    from .handover import save_views
    from .store import load_annotation, load_table, save_features

    analysis = analyse(
        load_table(table),
        Reading.of(options),
        Settings.of(options),
        load_annotation(genes) if genes else None,
        [Pi0(**estimate) for estimate in _read_json(pi0)],
        counts,
    )
    with whole_file(view) as part:
        save_views(make_views(analysis), part)
    with whole_file(features) as part:
        save_features(make_features(analysis), part)
    results = record.parents[2]
    outdated = [(results, ledger) for ledger in ("report", "summary", "comparison")]
    write_results(analysis, record.parent, outdated)
    terminal.print_notes(_read_json(record))


@without_pandas()
def call_stable_hits(
    options: Options,
    table: Path,
    pi0: Path,
    genes: Path | None,
    record: Path,
    view: Path,
    features: Path,
    matrix: Path,
    matched: Path,
) -> None:
    from .sample_store import load_counts

    call_hits(options, table, pi0, genes, record, view, features, load_counts(matched, matrix))


def draw_plots(name: str, formats: list[str], view: Path, families: Path, gallery: Path) -> None:
    from ..outputs.figures.family import write_plots
    from .handover import load_views

    folder = families.parents[1]
    with publishing(folder, "plots") as stage:
        write_plots(name, load_views(view), formats, stage)
    link_copies(folder, "plots", "plots", gallery)


@without_pandas()
def export_lists(
    record: Path, features: Path, summary: Path, hits: list[Path], workbook: Path, twin: Path
) -> None:
    from ..outputs.gene_lists import write_gene_lists
    from ..outputs.workbook import write_workbook
    from .store import load_features

    folder = workbook.parent
    with publishing(folder, "lists") as stage:
        write_gene_lists(load_features(features), stage)
        write_workbook(summary, hits, _read_json(record), stage.path(workbook.name))
    (folder / "gene_lists").mkdir(exist_ok=True)  # a table without ids has no lists
    link_copies(folder, "lists", "gene_lists", twin)


@without_pandas()
def compare_families(
    call: tuple[str, float],
    formats: list[str],
    records: list[Path],
    features: list[Path],
    overlaps: Path,
    facts: Path,
    twin: Path,
) -> None:
    results = overlaps.parents[1]
    run_records = [_read_json(path) for path in records]
    n_families = sum(len(record["families"]) for record in run_records)
    with publishing(results, "comparison", [(results, "report")]) as stage:
        if n_families > 1:
            from ..outputs.comparison_folder import write_comparison
            from ..settings.options import Call
            from .store import load_features

            families = [family for path in features for family in load_features(path)]
            comparison = write_comparison(families, Call(*call), formats, stage, run_records)
        else:
            from ..outputs.no_comparison import write_empty_comparison

            write_empty_comparison(stage)
            comparison = None
    link_copies(results, "comparison", "comparison", twin)
    _write_json(comparison, facts)
    terminal.print_comparison(comparison)


def merge_summaries(summaries: list[Path], summary: Path, multiqc: Path) -> None:
    from ..outputs.multiqc import multiqc_content
    from ..outputs.small_tables import read_records, write_records

    results = summary.parent
    rows = [row for path in summaries for row in read_records(path)]
    empty_row = {name: None for row in rows for name in row}  # not every table has n_stable
    with publishing(results, "summary", [(results, "report")]) as stage:
        stage.path(multiqc.name).write_text(multiqc_content(rows))
        write_records(stage.path(summary.name), [empty_row | row for row in rows])


def write_report(
    title: str | None, records: list[Path], views: list[Path], comparison: Path, page: Path
) -> None:
    from ..outputs.report.page import TableResults, render
    from .handover import load_views

    run_records = [_read_json(path) for path in records]
    n_families = sum(len(record["families"]) for record in run_records)
    # A generator, so that only one table's views are in memory at a time.
    tables = (
        TableResults(record, load_views(view))
        for record, view in zip(run_records, views, strict=True)
    )
    text = render(tables, n_families, _read_json(comparison), title=title)
    with publishing(page.parent, "report") as stage:
        stage.path(page.name).write_text(text, encoding="utf-8")
    terminal.print_leftovers(page.parent, [path.parent.name for path in records])


def simulate_experiment(options: Options, table: Path, figure: Path) -> None:
    from ..outputs.figures.calibration import FIGURES
    from ..outputs.figures.style import save, styled
    from ..outputs.small_tables import write_records
    from ..simulation.experiments import run_experiment
    from ..simulation.plan import Plan

    experiment = table.stem
    plan = Plan(**{key: int(value) for key, value in options.items()})
    rows = run_experiment(experiment, plan)
    with whole_file(table) as part:
        write_records(part, rows)
    with whole_file(figure) as part, styled():
        save(FIGURES[experiment](rows), part, "png")


def merge_error_rates(tables: list[Path], merged: Path) -> None:
    from ..outputs.small_tables import read_records, write_records

    with whole_file(merged) as part:
        write_records(part, [row for path in tables for row in read_records(path)])


def _read_json(path: Path) -> Any:
    return json.loads(path.read_text(encoding="utf-8"))


def _write_json(content: object, path: Path) -> None:
    with whole_file(path) as part:
        part.write_text(json.dumps(content, allow_nan=False))
