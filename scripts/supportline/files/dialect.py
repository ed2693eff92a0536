"""How a text table is laid out: its separator, its header and what stands above that."""

import csv
import re
from contextlib import suppress
from dataclasses import dataclass
from itertools import takewhile
from typing import NamedTuple

from ..errors import InputError, shown
from . import limits
from .header import SAMPLE_ROWS, Header, Hints, misplaced_row

SEPARATORS = {"\t": "tab", ";": "semicolon", ",": "comma", " ": "space", "|": "bar"}
_PRINTED = re.compile(
    rb"^(DataFrame with \d+ rows|# A tibble|\[\d+ rows x \d+ columns\]| *\[ reached "
    rb"| *(<(numeric|num|dbl|character|char|chr)> +)+<| *(\.\.\.? +){2,}\.\.\.).*",
    re.MULTILINE,
)
# A console's print-out gives itself away in its first rows or its last line.
_PRINTED_HEAD_BYTES, _PRINTED_TAIL_BYTES = 20_000, 1000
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
    """The rows that a separator gives, the line on which each ends, and their header."""

    separator: str
    rows: list[list[str]]
    ends: list[int]
    header: Header

    @property
    def is_convincing(self) -> bool:
        """Whether a header fits rows that hold numbers."""
        return self.header.fits and self.header.numeric_rows > 0


def detect(data: bytes, hints: Hints) -> tuple[bytes, Dialect]:
    """The text, with runs of spaces closed up if they align its columns, and its dialect."""
    head = data[:_HEAD_BYTES]
    if not head.strip():
        raise InputError("the file is empty. Export it again.")
    _refuse_print_out(data)
    lines = head.splitlines(keepends=True)
    n_comments = len(list(takewhile(lambda line: line.startswith(b"#"), lines)))
    start = max(n_comments - 1, 0)  # the last comment may be the header
    texts = [line.decode(errors="replace") for line in lines[start : start + SAMPLE_ROWS]]
    if len(head) < len(data) and len(lines) <= start + SAMPLE_ROWS:
        texts.pop()  # the head ends within this line
    separator, rows, ends, header = _best_trial(texts, hints)
    if separator == " " and _padded(texts):
        closed = _close_up_spaces(data)
        if closed != data:
            return detect(closed, hints)
    if (misplaced := misplaced_row(rows, header, hints.is_key)) is not None:
        raise InputError(
            f"line {start + ends[misplaced]:,} holds data but stands above the header. "
            "Move the header to the top, or start that line with # if it is a remark."
        )
    if header.row is None:
        names = None
        above = before_rows = n_comments
    else:
        names = rows[header.row]
        starts = [0, *ends]
        above = start + starts[header.row]
        before_rows = start + ends[header.row]
    width = _width(names, rows, header.width) if names else max(header.width, 1)
    offset = sum(map(len, lines[:before_rows]))
    return data, Dialect(separator, names, width, offset, before_rows + 1, above)


def _refuse_print_out(data: bytes) -> None:
    head, tail = data[:_PRINTED_HEAD_BYTES], data[-_PRINTED_TAIL_BYTES:]
    if printed := _PRINTED.search(head) or _PRINTED.search(tail):
        raise InputError(
            f"this is a console print-out ({shown(printed[0].decode(errors='replace').strip())}), "
            "which leaves out rows and digits. Save the table itself, in R with "
            'write.csv(as.data.frame(res), "results.csv").'
        )


def _close_up_spaces(text: bytes) -> bytes:
    return _SPACES.sub(rb"\1\2", text)


def _width(names: list[str], rows: list[list[str]], usual_width: int) -> int:
    """The number of cells that each row must have.

    Rows may be wider than the header by R's row names and by empty cells. If they are wider than
    that, the header's width holds, so that they are refused.
    """
    for row in rows:
        surplus = row[len(names) + 1 :]
        if len(row) == usual_width and any(surplus):
            return len(names)
    named_positions = [position for position, name in enumerate(names, 1) if name.strip()]
    return max(usual_width, *named_positions)


def _best_trial(lines: list[str], hints: Hints) -> Trial:
    """The separator under which a header fits rows that hold numbers; on a tie, the earlier."""

    def merit(trial: Trial) -> tuple[bool, int, bool]:
        return trial.is_convincing, trial.header.numeric_rows, trial.header.fits

    text = "".join(lines)
    trials = [_trial(lines, separator, hints) for separator in SEPARATORS if separator in text]
    if "\t" not in text and not any(trial.is_convincing for trial in trials):
        trials.insert(0, _trial(lines, "\t", hints))  # a single column
    return max(trials, key=merit)


def _trial(lines: list[str], separator: str, hints: Hints) -> Trial:
    if separator == " " and _padded(lines):
        lines = [_close_up_spaces(line.encode()).decode() for line in lines]
    reader = csv.reader(lines, delimiter=separator)
    rows, ends = [], []
    with suppress(csv.Error):  # a cell of absurd length: this is not the separator
        for row in reader:
            rows.append(row)
            ends.append(reader.line_num)
    return Trial(separator, rows, ends, hints.find_header(rows, hints.is_key))


def _padded(lines: list[str]) -> bool:
    """Whether spaces align the columns. If they do not, two in a row enclose an empty cell."""
    unquoted = [re.sub(r'"[^"]*"', "x", line.rstrip("\r\n")) for line in lines if line.strip()]
    rows = [line for line in unquoted if not line.startswith("#")]
    if not rows:
        return False
    if "  " in rows[0] or rows[0].startswith(" "):
        return True
    # Empty cells leave the number of spaces the same in every row, and padding does not.
    usual_spaces = rows[-1].count(" ")
    with_extra_spaces = [row for row in rows if "  " in row or row != row.strip(" ")]
    return any(row.count(" ") != usual_spaces for row in with_extra_spaces)
