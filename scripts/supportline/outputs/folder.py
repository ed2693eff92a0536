"""One table's results folder."""

import json
from collections.abc import Iterable
from dataclasses import asdict
from pathlib import Path

from ..analysis.hits import Analysis
from ..analysis.summary import summarise
from ..settings.options import Settings
from .annotated import write_annotated
from .publish import publishing
from .record import run_record
from .small_tables import write_records


def file_names(settings: Settings) -> list[str]:
    hits = [f"hits/{call.name}.tsv" for call in settings.calls]
    return ["annotated.tsv", *hits, "summary.tsv", "run.json"]


def write_results(
    analysis: Analysis, folder: Path, outdated: Iterable[tuple[Path, str]] = ()
) -> None:
    """Write the tables, and run.json last: a folder is complete exactly when it has that."""
    with publishing(folder, "hits", [*outdated, (folder, "plots"), (folder, "lists")]) as stage:
        annotated, *hits, summary, record = map(stage.path, file_names(analysis.settings))
        write_annotated(analysis, annotated, dict(zip(analysis.settings.calls, hits, strict=True)))
        write_records(summary, [asdict(row) for row in summarise(analysis)])
        text = json.dumps(run_record(analysis), indent=2, ensure_ascii=False, allow_nan=False)
        record.write_text(text + "\n", encoding="utf-8")
