"""What the command line prints."""

import os
import shutil
import sys
import textwrap
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..settings.procedures import PROCEDURES, main_list
from .phrases import comparison_remarks, effect_size, matched_share
from .publish import HIDDEN

if TYPE_CHECKING:
    from ..reading.table import Table


def _plain(text: object) -> str:
    """Users' text must not move the cursor or start a line of its own."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in str(text))


def _columns(rows: Sequence[Sequence[object]], left: int) -> str:
    """Aligned columns, the first `left` of them to the left and the others to the right."""
    cells = [[_plain(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return "\n".join(
        "  ".join(
            cell.ljust(width) if index < left else cell.rjust(width)
            for index, (cell, width) in enumerate(zip(row, widths, strict=True))
        ).rstrip()
        for row in cells
    )


def progress_for(path: str) -> Callable[[str], None]:
    """Names each stage of the work, if the file is large enough to take seconds."""
    large = os.path.isfile(path) and os.path.getsize(path) > 50_000_000
    return lambda stage: say(f"{stage} ...") if large else None


def show_progress(line: str, overwrite: bool) -> None:
    if overwrite and sys.stderr.isatty():
        print(f"\r\033[K{line}", end="", file=sys.stderr, flush=True)
    elif line or not overwrite:
        print(line, file=sys.stderr, flush=True)


def print_hits(summary: Iterable[Mapping[str, Any]]) -> None:
    """A line per family: each list's length, and how many hits of the main list are robust."""
    families: dict[tuple[str, str], dict[tuple[str, float], Mapping[str, Any]]] = {}
    for row in summary:
        own = families.setdefault((row["table"], row["family"]), {})
        own[row["procedure"], float(row["level"])] = row
    calls = list(own)
    main = main_list(calls)
    columns = [(f"{call[0]} {call[1]}", call, "n_hits") for call in calls]
    if PROCEDURES[main[0]].rule == "sl":
        columns.append((f"robust of {main[0]} {main[1]}", main, "n_robust"))
    lines = [["table", "family", "tests", "pi0", *(title for title, _, _ in columns)]]
    for names, own in families.items():
        counts = (_count(own[call][measure]) for _, call, measure in columns)
        pi0 = f"{float(own[main]['pi0']):.3f}"
        lines.append([*names, _count(own[main]["n_tests"]), pi0, *counts])
    print(_columns(lines, left=2))


def _count(value: int | str | None) -> str:
    return "NA" if value is None or value == "NA" else f"{int(value):,}"


def print_notes(record: Mapping[str, Any]) -> None:
    """How a table was split and annotated, which the counts do not say, and its warnings."""
    notable = (found for found in record["detected"] if found["notable"])
    for note in dict.fromkeys(f"{f['topic']}: {f['value']} ({f['reason']})" for f in notable):
        say(f"{record['table']}: {note}.")
    if (limit := record["settings"]["min_effect"]) is not None:
        effects = {(f["effect"]["column"], f["effect"]["scale"]): None for f in record["families"]}
        for column, scale in list(effects)[:3]:
            say(f"{record['table']}: hits need {effect_size(limit, column, scale)}.")
    if annotation := record["annotation"]:
        say(
            f"{record['table']}: {matched_share(annotation['matched'])} of the ids are in "
            f"{annotation['file']}."
        )
    _print_warnings(record["table"], record["warnings"])


def print_comparison(facts: dict[str, Any] | None) -> None:
    for remark in comparison_remarks(facts) if facts else ():
        say(f"comparison: {remark}")


def print_leftovers(results: Path, current: Iterable[str]) -> None:
    folders = {path.parent.name for path in (results / "tables").glob(f"*/{HIDDEN}")}
    if old := sorted(folders - set(current)):
        say(
            f"Not part of this run, and so not current: {', '.join(f'tables/{n}' for n in old)}. "
            "Their tables are no longer configured. Nothing was deleted."
        )


def _print_warnings(table: str, warnings: Iterable[Mapping[str, str]]) -> None:
    """Each code once, with the first family's message. Warnings come last, to stay in sight."""
    by_code: dict[tuple[str, str], list[Mapping[str, str]]] = {}
    for warning in sorted(warnings, key=lambda found: found["severity"] == "warning"):
        by_code.setdefault((warning["severity"], warning["code"]), []).append(warning)
    for (severity, code), (first, *others) in by_code.items():
        names = ", ".join(warning["family"] for warning in others[:8])
        more = f" and {len(others) - 8:,} more" if len(others) > 8 else ""
        also = f" Also in {names}{more}; see run.json." if others else ""
        where = table if first["family"] == "all" else f"{table}, family {first['family']}"
        say(f"{severity} {code} ({where}): {first['message']}{also}")


def say(text: str) -> None:
    text = _plain(text)
    if sys.stderr.isatty():
        text = textwrap.fill(
            text, min(shutil.get_terminal_size().columns, 100), subsequent_indent="  "
        )
    sys.stdout.flush()
    print(text, file=sys.stderr)


def print_inspection(table: "Table") -> None:
    rows: list[Sequence[object]] = []
    for sheet in dict.fromkeys(found.sheet for found in table.findings):
        if sheet is not None:
            rows.append(["sheet", sheet, ""])
        indent = "" if sheet is None else "  "
        rows += [
            [indent + f.topic, f.value[:60], f.reason] for f in table.findings if f.sheet == sheet
        ]
    print(_plain(table.file), _columns(rows, left=3), "", sep="\n")
    rows = [
        [f.name, f"{f.n_rows:,} rows", f"{_count(f.n_tests)} tests", f.reason]
        for f in table.families
    ]
    print(_columns([["family", "", "", ""], *rows], left=4))
    warnings = ({"family": f.name, **vars(w)} for f in table.families for w in f.warnings)
    _print_warnings(table.name, warnings)
