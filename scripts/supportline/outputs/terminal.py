"""What the command line prints."""

import os
import shutil
import sys
import textwrap
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..errors import listed
from .phrases import comparison_remarks, effect_size, matched_share
from .publish import HIDDEN

if TYPE_CHECKING:
    from ..reading.table import Table

# What is printed at most, so that the counts stay in sight.
MOST_FAMILIES = 4  # with their groups
MOST_EFFECTS = 3  # columns to which min_effect applies
MOST_OTHERS = 8  # families that have the same warning
VALUE_WIDTH = 60  # letters of a column's name
SLOW_BYTES = 50_000_000


def _plain(text: object) -> str:
    """Users' text must not move the cursor or start a line of its own."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in str(text))


def _columns(rows: Sequence[Sequence[object]], left: int) -> str:
    """Aligned columns, the first `left` of them to the left and the others to the right."""
    cells = [[_plain(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    aligners = [str.ljust if index < left else str.rjust for index in range(len(widths))]
    lines = []
    for row in cells:
        padded = [
            align(cell, width) for align, cell, width in zip(aligners, row, widths, strict=True)
        ]
        lines.append("  ".join(padded).rstrip())
    return "\n".join(lines)


def progress_for(path: str) -> Callable[[str], None]:
    """Names each stage of the work, if the file is large enough to take seconds."""
    large = os.path.isfile(path) and os.path.getsize(path) > SLOW_BYTES
    return lambda stage: say(f"{stage} ...") if large else None


def show_progress(line: str, overwrite: bool) -> None:
    if overwrite and sys.stderr.isatty():
        print(f"\r\033[K{line}", end="", file=sys.stderr, flush=True)
    elif line or not overwrite:
        print(line, file=sys.stderr, flush=True)


def print_hits(summary: Iterable[Mapping[str, Any]]) -> None:
    """A line per family, with each list's length. Tables without counts have no stable list."""
    families: dict[tuple[str, str], dict[str, Mapping[str, Any]]] = {}
    for row in summary:
        lists = families.setdefault((row["table"], row["family"]), {})
        lists[f"{row['procedure']} {float(row['level'])}"] = row
    titles = list(dict.fromkeys(title for lists in families.values() for title in lists))
    lines = [["table", "family", "tests", "pi0", *titles]]
    for names, lists in families.items():
        first = lists[titles[0]]
        counts = (_count(lists[title]["n_hits"]) if title in lists else "" for title in titles)
        lines.append([*names, _count(first["n_tests"]), f"{float(first['pi0']):.3f}", *counts])
    print(_columns(lines, left=2))


def _count(value: int | str | None) -> str:
    return "NA" if value is None or value == "NA" else f"{int(value):,}"


def print_notes(record: Mapping[str, Any]) -> None:
    """How a table was split and annotated, which the counts do not say, and its warnings."""
    notable = [finding for finding in record["detected"] if finding["notable"]]
    for note in dict.fromkeys(map(_finding_text, notable)):
        say(f"{record['table']}: {note}.")
    _print_smallest_effect(record)
    if annotation := record["annotation"]:
        say(
            f"{record['table']}: {matched_share(annotation['matched'])} of the ids are in "
            f"{annotation['file']}."
        )
    _print_groups(record)
    _print_warnings(record["table"], record["warnings"])


def _print_smallest_effect(record: Mapping[str, Any]) -> None:
    """What `min_effect` means for each column of effects, since their scales can differ."""
    limit = record["settings"]["min_effect"]
    if limit is None:
        return
    effects = [family["effect"] for family in record["families"]]
    distinct = dict.fromkeys((effect["column"], effect["scale"]) for effect in effects)
    for column, scale in list(distinct)[:MOST_EFFECTS]:
        say(f"{record['table']}: hits need {effect_size(limit, column, scale)}.")


def _finding_text(finding: Mapping[str, Any]) -> str:
    return f"{finding['topic']}: {finding['value']} ({finding['reason']})"


def _print_groups(record: Mapping[str, Any]) -> None:
    if "counts" not in record:
        return
    for finding in record["counts"]["detected"]:
        if finding["notable"]:
            say(f"{record['counts']['file']}: {_finding_text(finding)}.")
    grouped = [family for family in record["families"] if family["samples"]["groups"]]
    for family in grouped[:MOST_FAMILIES]:
        samples = family["samples"]
        up, down = (
            f"{group['name']} ({listed(group['samples'], 3)})" for group in samples["groups"]
        )
        where = _place(record["table"], family["name"])
        fit = f"r = {samples['correlation']:.2f}"
        say(f"{where}: the effects are those of {up} against {down}, with {fit}.")
    if len(grouped) > MOST_FAMILIES:
        say(f"{record['table']}: samples.tsv has the groups of the other families.")


def _place(table: str, family: str) -> str:
    return table if family == "all" else f"{table}, family {family}"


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
    for warning in sorted(warnings, key=lambda each: each["severity"] == "warning"):
        by_code.setdefault((warning["severity"], warning["code"]), []).append(warning)
    for (severity, code), (first, *others) in by_code.items():
        names = ", ".join(warning["family"] for warning in others[:MOST_OTHERS])
        n_more = len(others) - MOST_OTHERS
        more = f" and {n_more:,} more" if n_more > 0 else ""
        also = f" Also in {names}{more}; see run.json." if others else ""
        where = _place(table, first["family"])
        say(f"{severity} {code} ({where}): {first['message']}{also}")


def say(text: str) -> None:
    text = _plain(text)
    if sys.stderr.isatty():
        text = textwrap.fill(
            text, min(shutil.get_terminal_size().columns, 100), subsequent_indent="  "
        )
    sys.stdout.flush()
    print(text, file=sys.stderr)


def print_inspection(table: "Table", record: Mapping[str, Any] | None = None) -> None:
    """`record` is that of an analysis with counts."""
    decisions: list[list[str]] = []
    for sheet in dict.fromkeys(finding.sheet for finding in table.findings):
        indent = ""
        if sheet is not None:
            decisions.append(["sheet", sheet, ""])
            indent = "  "
        for finding in table.findings:
            if finding.sheet == sheet:
                value = finding.value[:VALUE_WIDTH]
                decisions.append([indent + finding.topic, value, finding.reason])
    print(_plain(table.file), _columns(decisions, left=3), "", sep="\n")
    sizes = [
        [family.name, f"{family.n_rows:,} rows", f"{_count(family.n_tests)} tests", family.reason]
        for family in table.families
    ]
    print(_columns([["family", "", "", ""], *sizes], left=4))
    if record is None:
        warnings = [{"family": f.name, **vars(w)} for f in table.families for w in f.warnings]
    else:
        _print_samples(record)
        warnings = record["warnings"]
    _print_warnings(table.name, warnings)


def _print_samples(record: Mapping[str, Any]) -> None:
    counts = record["counts"]
    rows = [[f["topic"], f["value"][:VALUE_WIDTH], f["reason"]] for f in counts["detected"]]
    heading = f"{counts['file']}, with {counts['n_samples']:,} samples"
    print("", _plain(heading), _columns(rows, left=3), sep="\n")
    for family in record["families"]:
        samples = family["samples"]
        rows = [["tests in the matrix", f"{samples['n_matched']:,}"]]
        for title, group in zip(("higher", "lower"), samples["groups"], strict=False):
            rows.append([f"{title} if positive", f"{group['name']}: {', '.join(group['samples'])}"])
        if not samples["groups"]:
            rows.append(["groups", "not found"])
        if samples["adjusted_for"]:
            rows.append(["adjusted for", ", ".join(samples["adjusted_for"])])
        if samples["correlation"] is not None:
            rows.append(["fit to the effects", f"r = {samples['correlation']:.3f}"])
        print("", _plain(f"samples of family {family['name']}"), _columns(rows, left=2), sep="\n")
