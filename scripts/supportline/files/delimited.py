"""A text table's cells, parsed by pyarrow and kept as text."""

from collections.abc import Callable

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from ..errors import InputError, shown
from ..notices import Finding
from ..stats import IntArray
from . import cells, limits
from .decoding import to_utf8
from .dialect import SEPARATORS, Dialect, detect
from .direction import with_stated_direction
from .grid import Grid, check_width, make_grid
from .header import Hints

_UNCLOSED = (
    '%s opens a quote (") that takes in the rows after it. Remove or close it, or export the '
    "table again."
)


def read_delimited(data: bytes, hints: Hints) -> Grid:
    """Read a text table, working out its encoding, its separator and its header."""
    data, encoding, reason = to_utf8(data)
    data, dialect = detect(data, hints)
    check_width(dialect.width)
    findings = [Finding("encoding", encoding, reason, notable="1252" in encoding)]
    findings += _layout_findings(dialect)
    grid = _grid(data, dialect, findings, hints)
    remarks = data[: dialect.offset].splitlines()[: dialect.above]
    return with_stated_direction(grid, [line.decode() for line in remarks])


def _layout_findings(dialect: Dialect) -> list[Finding]:
    separator = SEPARATORS[dialect.separator]
    findings = [Finding("separator", separator, "it splits the lines into even columns")]
    if dialect.header is not None:
        reason = "it names the columns"
        if dialect.above:
            reason = f"{dialect.above:,} title or comment lines precede it"
        findings.append(Finding("header", f"line {dialect.above + 1}", reason))
    return findings


def _grid(data: bytes, dialect: Dialect, findings: list[Finding], hints: Hints) -> Grid:
    if dialect.offset >= len(data):  # there are no rows, which make_grid refuses
        return make_grid(dialect.header, [], str, findings, hints)
    body = pa.py_buffer(data).slice(dialect.offset)
    lines: range | IntArray  # the line on which each row starts
    table = _parse_quickly(body, dialect, has_quotes=b'"' in data)
    if table is not None:
        lines = range(dialect.first_line, dialect.first_line + table.num_rows)
    else:
        table, lines, n_comments = _parse_with_care(body, dialect)
        if n_comments:
            skipped = f"{n_comments:,} lines skipped"
            findings.append(Finding("comments", skipped, "they start with #", notable=True))

    def place(row: int) -> str:
        return f"line {lines[row]:,}"

    return make_grid(dialect.header, table.columns, place, findings, hints)


def _parse_quickly(body: pa.Buffer, dialect: Dialect, has_quotes: bool) -> pa.Table | None:
    """The table if each line is exactly one row, and otherwise None."""
    try:
        table = _parse(body, dialect)
    except pa.ArrowInvalid:
        return None
    if has_quotes and _columns_with_line_breaks(table):
        return None
    return table


def _columns_with_line_breaks(table: pa.Table) -> list[cells.Text]:
    return [column for column in table.columns if cells.holds(column, b"\r\n")]


def _parse(
    body: pa.Buffer, dialect: Dialect, on_odd_row: Callable[[csv.InvalidRow], str] | None = None
) -> pa.Table:
    """Parse the rows as text. `on_odd_row` decides on each row that has another width."""
    names = [str(index) for index in range(dialect.width)]
    careful = on_odd_row is not None
    return csv.read_csv(
        pa.BufferReader(body),
        csv.ReadOptions(
            column_names=names, use_threads=not careful, block_size=4 * limits.LINE_BYTES
        ),
        csv.ParseOptions(
            delimiter=dialect.separator,
            newlines_in_values=careful,
            ignore_empty_lines=False,
            invalid_row_handler=on_odd_row,
        ),
        csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string()), check_utf8=False),
    )


def _parse_with_care(body: pa.Buffer, dialect: Dialect) -> tuple[pa.Table, IntArray, int]:
    """Parse a table that may have comments, and cells of several lines.

    Returns the table, the line on which each row starts, and the number of comments.
    """
    skipped: list[int] = []
    comments: list[int] = []
    faults: list[csv.InvalidRow] = []

    def on_odd_row(row: csv.InvalidRow) -> str:
        text = row.text.strip(f" \t\x1a{dialect.separator}")
        if text.startswith("#") and not _spans_lines(text):
            comments.append(row.number)
        elif text:
            faults.append(row)
            return "error"
        skipped.append(row.number - 1)
        return "skip"

    try:
        table = _parse(body, dialect, on_odd_row)
    except pa.ArrowInvalid:
        message = _describe(faults[0], dialect) if faults else _UNCLOSED % "a line"
        raise InputError(message) from None
    all_rows = np.arange(table.num_rows + len(skipped))
    lines = dialect.first_line + np.delete(all_rows, skipped)
    multiline = _columns_with_line_breaks(table)
    for column in multiline:
        breaks = pc.count_substring_regex(column, r"\r\n|\r|\n").to_numpy()
        lines += np.cumsum(breaks) - breaks  # the breaks in earlier rows
    for column in multiline:
        _refuse_swallowed_rows(column, lines, dialect)
    return table, lines, len(comments)


def _refuse_swallowed_rows(column: cells.Text, lines: IntArray, dialect: Dialect) -> None:
    """Refuse a cell into which a stray quote has joined whole rows. They would be lost unseen."""
    spans_lines = cells.mask(pc.match_substring_regex(column, r"[\r\n]"))
    n_separators = pc.count_substring(column, dialect.separator).to_numpy()
    holds_a_row = spans_lines & (n_separators >= dialect.width - 1)
    if holds_a_row.any():
        raise InputError(_UNCLOSED % f"line {lines[holds_a_row.argmax()]:,}")


def _spans_lines(text: str) -> bool:
    return "\n" in text or "\r" in text


def _describe(row: csv.InvalidRow, dialect: Dialect) -> str:
    """The message for a row with too many or too few cells."""
    line = f"line {dialect.first_line + row.number - 1:,}"
    if _spans_lines(row.text):
        return _UNCLOSED % line
    if row.actual_columns > row.expected_columns:
        remedy = f"Put quotes around cells that contain a {SEPARATORS[dialect.separator]}"
    else:
        remedy = "The file may be truncated. Complete the line, start it with # if it is a remark"
    return (
        f"{line} has {row.actual_columns:,} cells where the table has {row.expected_columns:,} "
        f"columns: {shown(row.text)}. {remedy}, or export the table again."
    )
