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


def read_delimited(data: bytes, hints: Hints) -> Grid:
    data, encoding, reason = to_utf8(data)
    data, dialect = detect(data, hints)
    check_width(dialect.width)
    findings = [
        Finding("encoding", encoding, reason, notable="1252" in encoding),
        Finding(
            "separator", SEPARATORS[dialect.separator], "it splits the lines into even columns"
        ),
    ]
    if dialect.header is not None:
        skipped = f"{dialect.above:,} title or comment lines precede it" if dialect.above else ""
        findings.append(
            Finding("header", f"line {dialect.above + 1}", skipped or "it names the columns")
        )
    grid = _grid(data, dialect, findings, hints)
    remarks = data[: dialect.offset].splitlines()[: dialect.above]
    return with_stated_direction(grid, [line.decode() for line in remarks])


def _grid(data: bytes, dialect: Dialect, findings: list[Finding], hints: Hints) -> Grid:
    if dialect.offset >= len(data):
        return make_grid(dialect.header, [], str, findings, hints)
    body = pa.py_buffer(data).slice(dialect.offset)
    try:
        table = _parse(body, dialect)
        clean = b'"' not in data or not any(cells.holds(c, b"\r\n") for c in table.columns)
    except pa.ArrowInvalid:
        clean = False
    if clean:
        first = dialect.first_line
        return make_grid(
            dialect.header, table.columns, lambda row: f"line {first + row:,}", findings, hints
        )
    table, lines, comments = _parse_with_care(body, dialect)
    if comments:
        findings.append(
            Finding("comments", f"{comments:,} lines skipped", "they start with #", notable=True)
        )
    return make_grid(
        dialect.header, table.columns, lambda row: f"line {lines[row]:,}", findings, hints
    )


def _parse(
    body: pa.Buffer, dialect: Dialect, on_odd_row: Callable[[csv.InvalidRow], str] | None = None
) -> pa.Table:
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
    """Allow comments and cells of several lines. Gives each row's line, and the comments' count."""
    skipped: list[int] = []
    comments: list[int] = []
    faults: list[csv.InvalidRow] = []

    def on_odd_row(row: csv.InvalidRow) -> str:
        text = row.text.strip(f" \t\x1a{dialect.separator}")
        if text.startswith("#") and "\n" not in text and "\r" not in text:
            comments.append(row.number)
        elif text:
            faults.append(row)
            return "error"
        skipped.append(row.number - 1)
        return "skip"

    try:
        table = _parse(body, dialect, on_odd_row)
    except pa.ArrowInvalid:
        raise InputError(
            _describe(faults[0], dialect) if faults else _UNCLOSED % "a line"
        ) from None
    lines = np.delete(np.arange(table.num_rows + len(skipped)), skipped) + dialect.first_line
    broken = [column for column in table.columns if cells.holds(column, b"\r\n")]
    for column in broken:
        breaks = pc.count_substring_regex(column, r"\r\n|\r|\n").to_numpy()
        lines += np.cumsum(breaks) - breaks
    for column in broken:
        # A stray quote joins whole rows into one cell, which would lose them unnoticed.
        spans = cells.mask(pc.match_substring_regex(column, r"[\r\n]"))
        joins = spans & (
            pc.count_substring(column, dialect.separator).to_numpy() >= dialect.width - 1
        )
        if joins.any():
            raise InputError(_UNCLOSED % f"line {lines[joins.argmax()]:,}")
    return table, lines, len(comments)


_UNCLOSED = (
    '%s opens a quote (") that takes in the rows after it. Remove or close it, or export the '
    "table again."
)


def _describe(row: csv.InvalidRow, dialect: Dialect) -> str:
    line = f"line {dialect.first_line + row.number - 1:,}"
    if "\n" in row.text or "\r" in row.text:
        return _UNCLOSED % line
    remedy = (
        f"Put quotes around cells that contain a {SEPARATORS[dialect.separator]}"
        if row.actual_columns > row.expected_columns
        else "The file may be truncated. Complete the line, start it with # if it is a remark"
    )
    return (
        f"{line} has {row.actual_columns:,} cells where the table has {row.expected_columns:,} "
        f"columns: {shown(row.text)}. {remedy}, or export the table again."
    )
