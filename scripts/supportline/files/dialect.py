"""How a text table is laid out: its separator, its header and what stands above that."""

import csv
import re
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

from ..errors import InputError, shown
from . import limits
from .header import SAMPLE_ROWS, Header, Hints, misplaced_row

SEPARATORS = {"\t": "tab", ";": "semicolon", ",": "comma", " ": "space", "|": "bar"}
# What R and pandas add when they print a table: its size, its columns' types, or a row of dots.
_PRINTED = re.compile(
    rb"^(DataFrame with \d+ rows|# A tibble|\[\d+ rows x \d+ columns\]| *\[ reached "
    rb"| *(<(numeric|num|dbl|character|char|chr)> +)+<| *(\.\.\.? +){2,}\.\.\.).*",
    re.MULTILINE,
)
# A console's print-out gives itself away in its first rows or its last line.
_PRINTED_HEAD_BYTES = 20_000
_PRINTED_TAIL_BYTES = 1000
_HEAD_BYTES = 3 * limits.LINE_BYTES  # room for a header and rows, even of the longest lines
# Quoted text (group 1), spaces at either end of a line, or a run of spaces (group 2 is its first).
_SPACES = re.compile(rb'("[^"\r\n]*")|(?:(?<=[\r\n])|\A) +| +(?=[\r\n]|\Z)|( ) +')


@dataclass(frozen=True)
class Dialect:
    """The layout of a text table.

    The rows begin at byte `offset`, on line `first_line`. `above` lines precede the header.
    """

    separator: str
    header: list[str] | None
    width: int
    offset: int
    first_line: int
    above: int


class Trial(NamedTuple):
    """The first rows as one separator splits them. `ends` has the line on which each row ends."""

    separator: str
    rows: list[list[str]]
    ends: list[int]
    header: Header

    @property
    def is_convincing(self) -> bool:
        """Whether a header fits rows that hold numbers."""
        return self.header.fits and self.header.numeric_rows > 0


def detect(data: bytes, hints: Hints) -> tuple[bytes, Dialect]:
    """Work out a text table's dialect, and return the text with it.

    Where runs of spaces align the columns, the returned text has a single space for each run.
    """
    head = data[:_HEAD_BYTES]
    if not head.strip():
        raise InputError("the file is empty. Export it again.")
    _refuse_print_out(data)
    lines = head.splitlines(keepends=True)
    n_comments = _count_leading_comments(lines)
    start = max(n_comments - 1, 0)  # the last comment may be the header
    texts = [line.decode(errors="replace") for line in lines[start : start + SAMPLE_ROWS]]
    last_is_cut_off = len(head) < len(data) and len(lines) <= start + SAMPLE_ROWS
    if last_is_cut_off:
        texts.pop()

    separator, rows, ends, header = _best_trial(texts, hints)
    if separator == " " and _is_padded(texts):
        closed_up = _close_up_spaces(data)
        if closed_up != data:
            return detect(closed_up, hints)
    misplaced = misplaced_row(rows, header, hints.is_key)
    if misplaced is not None:
        raise InputError(
            f"line {start + ends[misplaced]:,} holds data but stands above the header. "
            "Move the header to the top, or start that line with # if it is a remark."
        )

    if header.row is None:
        names = None
        lines_above_header = lines_above_rows = n_comments
    else:
        names = rows[header.row]
        starts = [0, *ends]
        lines_above_header = start + starts[header.row]
        lines_above_rows = start + ends[header.row]
    return data, Dialect(
        separator=separator,
        header=names,
        width=_width(names, rows, header.width),
        offset=sum(len(line) for line in lines[:lines_above_rows]),
        first_line=lines_above_rows + 1,
        above=lines_above_header,
    )


def _count_leading_comments(lines: list[bytes]) -> int:
    for index, line in enumerate(lines):
        if not line.startswith(b"#"):
            return index
    return len(lines)


def _refuse_print_out(data: bytes) -> None:
    head = data[:_PRINTED_HEAD_BYTES]
    tail = data[-_PRINTED_TAIL_BYTES:]
    printed = _PRINTED.search(head) or _PRINTED.search(tail)
    if printed:
        line = printed[0].decode(errors="replace").strip()
        raise InputError(
            f"this is a console print-out ({shown(line)}), "
            "which leaves out rows and digits. Save the table itself, in R with "
            'write.csv(as.data.frame(res), "results.csv").'
        )


def _close_up_spaces(text: bytes) -> bytes:
    return _SPACES.sub(rb"\1\2", text)


def _width(names: list[str] | None, rows: list[list[str]], usual_width: int) -> int:
    """The number of cells that each row must have.

    Rows may be wider than the header by R's row names and by empty cells. If they are wider than
    that, the header's width holds, so that they are refused.
    """
    if not names:
        return max(usual_width, 1)
    for row in rows:
        surplus = row[len(names) + 1 :]
        if len(row) == usual_width and any(surplus):
            return len(names)
    named_positions = [position for position, name in enumerate(names, 1) if name.strip()]
    return max(usual_width, *named_positions)


def _best_trial(lines: list[str], hints: Hints) -> Trial:
    """Try each separator, and choose one under which a header fits rows that hold numbers.

    A tie goes to the separator that SEPARATORS lists first.
    """

    def merit(trial: Trial) -> tuple[bool, int, bool]:
        return trial.is_convincing, trial.header.numeric_rows, trial.header.fits

    text = "".join(lines)
    trials = [_trial(lines, separator, hints) for separator in SEPARATORS if separator in text]
    if "\t" not in text and not any(trial.is_convincing for trial in trials):
        trials.insert(0, _trial(lines, "\t", hints))  # a single column
    return max(trials, key=merit)


def _trial(lines: list[str], separator: str, hints: Hints) -> Trial:
    if separator == " " and _is_padded(lines):
        lines = [_close_up_spaces(line.encode()).decode() for line in lines]
    reader = csv.reader(lines, delimiter=separator)
    rows = []
    ends = []
    with suppress(csv.Error):  # a cell of absurd length: this is not the separator
        for row in reader:
            rows.append(row)
            ends.append(reader.line_num)
    return Trial(separator, rows, ends, hints.find_header(rows, hints.is_key))


def _is_padded(lines: list[str]) -> bool:
    """Whether spaces align the columns. If they do not, two in a row enclose an empty cell."""
    rows = [_without_quoted_text(line) for line in lines if _is_table_line(line)]
    if not rows:
        return False
    if "  " in rows[0] or rows[0].startswith(" "):
        return True
    # Empty cells leave the number of spaces the same in every row, and padding does not.
    usual_spaces = rows[-1].count(" ")
    for row in rows:
        has_extra_spaces = "  " in row or row != row.strip(" ")
        if has_extra_spaces and row.count(" ") != usual_spaces:
            return True
    return False


def _is_table_line(line: str) -> bool:
    return bool(line.strip()) and not line.startswith("#")


def _without_quoted_text(line: str) -> str:
    """The line without its ending, and with an x for each quoted cell, which may hold spaces."""
    return re.sub(r'"[^"]*"', "x", line.rstrip("\r\n"))
