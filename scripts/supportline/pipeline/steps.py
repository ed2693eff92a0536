"""The commands behind the rules. Each takes its rule's settings as JSON, and then paths."""

import json
import shutil
import sys
from collections.abc import Iterator
from contextlib import nullcontext
from dataclasses import asdict
from pathlib import Path
from typing import Any

from ..errors import exiting_on_faults
from ..outputs import terminal
from ..outputs.publish import publishing, whole_file, writing_to
from ..settings.names import folder_names
from ..settings.options import Reading, Settings
from .startup import tune_process, without_pandas

Options = dict[str, Any]


def extract(options: Options, out: Path, *table: Path) -> None:
    from ..reading.reader import read_file
    from . import store

    read = read_file(_source(options, table), Reading.of(options), options["name"])
    with whole_file(out) as part:
        store.save(read, part)


def annotation(options: Options, out: Path, *source: Path) -> None:
    from ..annotation.genes import read_annotation
    from . import store

    genes = read_annotation(_source(options, source))
    with whole_file(out) as part:
        store.save_annotation(genes, part)


def pi0(options: Options, table: Path, out: Path) -> None:
    from ..analysis.hits import fit_pi0
    from .store import load_families

    fits = [
        fit_pi0(family, options["method"], options["lambda"]) for family in load_families(table)
    ]
    with whole_file(out) as part:
        part.write_text(json.dumps(list(map(asdict, fits))))


def call(options: Options, table: Path, fits: Path, record: Path, view: Path, *genes: Path) -> None:
    from ..analysis.hits import analyse
    from ..analysis.plot_data import make_views
    from ..outputs.folder import write_results
    from ..stats.pi0 import Pi0
    from . import store
    from .handover import save_views

    analysis = analyse(
        store.load(table),
        Reading.of(options),
        Settings.of(options),
        store.load_annotation(*genes) if genes else None,
        [Pi0(**fit) for fit in _read_json(fits)],
    )
    with whole_file(view) as part:
        save_views(make_views(analysis), part)
    results = record.parents[2]
    write_results(analysis, record.parent, outdated=[(results, "report"), (results, "summary")])
    terminal.print_notes(_read_json(record))


def plots(options: Options, view: Path, index: Path, gallery: Path) -> None:
    from ..outputs import tsv
    from ..outputs.figures.family import draw_family
    from ..outputs.figures.style import save, styled
    from .handover import load_views

    views = load_views(view)
    folders = folder_names([*(family.name for family in views), index.name])
    with publishing(index.parents[1], "plots") as stage, styled():
        for family in views:
            for plot, figure in draw_family(options["name"], family):
                for suffix in dict.fromkeys(options["formats"]):
                    save(
                        figure, stage.path(f"plots/{folders[family.name]}/{plot}.{suffix}"), suffix
                    )
        rows = [{"family": family.name, "folder": folders[family.name]} for family in views]
        tsv.write_records(stage.path(f"plots/{index.name}"), rows)
        drawn = list(stage.parts)[:-1]
    # Snakemake's own report needs a directory output, and empties it at will, so it gets copies.
    with writing_to(gallery):
        for name in drawn:
            with whole_file(gallery / name.removeprefix("plots/")) as part:
                shutil.copyfile(index.parents[1] / name, part)


def lists(_: Options, record_path: Path) -> None:
    from ..outputs.gene_lists import write_gene_lists
    from ..outputs.workbook import write_workbook

    folder, record = record_path.parent, _read_json(record_path)
    calls = [call.name for call in Settings.of(record["settings"]).calls]
    families = [family["name"] for family in record["families"]]
    with publishing(folder, "lists") as stage:
        write_gene_lists(folder / "annotated.tsv", families, calls, stage)
        write_workbook(folder, record, calls, stage.path("hits.xlsx"))


def merge(_: Options, out: Path, *summaries: Path) -> None:
    from ..outputs import tsv
    from ..outputs.multiqc import multiqc_content

    rows = [row for path in summaries for row in tsv.read_records(path)]
    with publishing(out.parent, "summary", [(out.parent, "report")]) as stage:
        stage.path("supportline_mqc.json").write_text(multiqc_content(rows))
        tsv.write_records(stage.path(out.name), rows)


def report(_: Options, out: Path, summary: Path, *records_then_views: Path) -> None:
    from ..outputs import tsv
    from ..outputs.report.page import TableResults, render
    from .handover import load_views

    half = len(records_then_views) // 2
    records = list(map(_read_json, records_then_views[:half]))
    rows = tsv.read_records(summary)

    def tables() -> Iterator[TableResults]:
        for record, view in zip(records, records_then_views[half:], strict=True):
            own = [row for row in rows if row["table"] == record["table"]]
            yield TableResults(record, own, load_views(view), view.parent.name)

    page = render(tables(), sum(len(record["families"]) for record in records))
    with publishing(out.parent, "report") as stage:
        stage.path(out.name).write_text(page, encoding="utf-8")


def simulate(options: Options, table: Path, picture: Path) -> None:
    from ..outputs import tsv
    from ..outputs.figures.calibration import FIGURES
    from ..outputs.figures.style import save, styled
    from ..simulation.experiments import run_experiment
    from ..simulation.plan import Plan

    rows = run_experiment(table.stem, Plan(**{key: int(value) for key, value in options.items()}))
    with whole_file(table) as part:
        tsv.write_records(part, rows)
    with whole_file(picture) as part, styled():
        save(FIGURES[table.stem](rows), part, "png")


def rates(_: Options, out: Path, *tables: Path) -> None:
    from ..outputs import tsv

    with whole_file(out) as part:
        tsv.write_records(part, [row for path in tables for row in tsv.read_records(path)])


def _source(options: Options, given: tuple[Path, ...]) -> str:
    """The rule's input, or the path in its settings where Snakemake was not given that."""
    return str(given[0] if given else options["literal"][0])


def _read_json(path: Path) -> Any:
    return json.loads(path.read_text(encoding="utf-8"))


STEPS: dict[str, Any] = {
    step.__name__: step
    for step in (extract, annotation, pi0, call, plots, lists, merge, report, simulate, rates)
}


def main() -> None:
    tune_process()
    step, options, *paths = sys.argv[1:]
    with exiting_on_faults(), nullcontext() if step == "simulate" else without_pandas():
        STEPS[step](json.loads(options), *map(Path, paths))
