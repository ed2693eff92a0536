"""One table's results folder."""

import json
from collections.abc import Iterable
from pathlib import Path

from ..analysis.hits import Analysis
from ..analysis.summary import summary_records
from ..settings.options import Call, Settings
from .annotated import write_annotated
from .publish import publishing
from .run_json import run_record
from .sample_table import sample_records
from .small_tables import write_records


def file_names(settings: Settings, has_counts: bool) -> list[str]:
    """run.json comes last: a folder is complete exactly when it has that."""
    calls = settings.with_counts().calls if has_counts else settings.calls
    samples = ["samples.tsv"] if has_counts else []
    return ["annotated.tsv", *map(_hit_list, calls), "summary.tsv", *samples, "run.json"]


def _hit_list(call: Call) -> str:
    return f"hits/{call.name}.tsv"


def write_results(
    analysis: Analysis, folder: Path, outdated: Iterable[tuple[Path, str]] = ()
) -> None:
    names = file_names(analysis.settings, analysis.counts is not None)
    with publishing(folder, "hits", [*outdated, (folder, "plots"), (folder, "lists")]) as stage:
        paths = {name: stage.path(name) for name in names}
        hits = {call: paths[_hit_list(call)] for call in analysis.settings.calls}
        write_annotated(analysis, paths["annotated.tsv"], hits)
        write_records(paths["summary.tsv"], summary_records(analysis))
        if analysis.counts:
            write_records(paths["samples.tsv"], sample_records(analysis))
        text = json.dumps(run_record(analysis), indent=2, ensure_ascii=False, allow_nan=False)
        paths["run.json"].write_text(text + "\n", encoding="utf-8")
