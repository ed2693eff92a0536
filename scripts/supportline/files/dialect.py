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
_SPACES = re.compile(rb'("[^"\r\n]*")|(?:(?<=[\r\n])|\A) +| +(?=[\r\n]|\Z)|( ) +')


@dataclass(frozen=True)
class Dialect:
    """`offset` and `first_line` say where the rows begin; `above` lines precede the header."""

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


def detect(data: bytes, hints: Hints) -> tuple[bytes, Dialect]:
    """The text, with runs of spaces closed up if they align its columns, and its dialect."""
    head = data[: 3 * limits.LINE_BYTES]
    if not head.strip():
        raise InputError("the file is empty. Export it again.")
    if printed := _PRINTED.search(data[:20000]) or _PRINTED.search(data[-1000:]):
        raise InputError(
            f"this is a console print-out ({shown(printed[0].decode(errors='replace').strip())}), "
            "which leaves out rows and digits. Save the table itself, in R with "
            'write.csv(as.data.frame(res), "results.csv").'
        )
    lines = head.splitlines(keepends=True)
    comments = sum(1 for _ in takewhile(lambda line: line.startswith(b"#"), lines))
    start = max(comments - 1, 0)  # the last comment may be the header
    texts = [line.decode(errors="replace") for line in lines[start : start + SAMPLE_ROWS]]
    if len(head) < len(data) and len(lines) <= start + SAMPLE_ROWS:
        texts.pop()
    separator, rows, ends, header = _best_trial(texts, hints)
    if separator == " " and _padded(texts):
        closed = _SPACES.sub(rb"\1\2", data)
        if closed != data:
            return detect(closed, hints)
    if (misplaced := misplaced_row(rows, header, hints.is_key)) is not None:
        raise InputError(
            f"line {start + ends[misplaced]:,} holds data but stands above the header. "
            "Move the header to the top, or start that line with # if it is a remark."
        )
    if header.row is None:
        names, above = None, comments
        skip = comments
    else:
        names, skip = rows[header.row], start + ends[header.row]
        above = start + (ends[header.row - 1] if header.row else 0)
    width = _width(names, rows, header.width) if names else max(header.width, 1)
    return data, Dialect(separator, names, width, sum(map(len, lines[:skip])), skip + 1, above)


def _width(names: list[str], rows: list[list[str]], usual: int) -> int:
    """Rows may differ from the header by R's row names and by empty cells; else they are wrong."""
    if any(any(row[len(names) + 1 :]) for row in rows if len(row) == usual):
        return len(names)
    return max(usual, *(index + 1 for index, name in enumerate(names) if name.strip()))


def _best_trial(lines: list[str], hints: Hints) -> Trial:
    """The separator under which a header fits rows that hold numbers; on a tie, the earlier."""

    def merit(trial: Trial) -> tuple[bool, int, bool]:
        header = trial.header
        return header.fits and header.numeric_rows > 0, header.numeric_rows, header.fits

    text = "".join(lines)
    trials = [_trial(lines, separator, hints) for separator in SEPARATORS if separator in text]
    if "\t" not in text and not any(merit(trial)[0] for trial in trials):
        trials.insert(0, _trial(lines, "\t", hints))  # a single column
    return max(trials, key=merit)


def _trial(lines: list[str], separator: str, hints: Hints) -> Trial:
    if separator == " " and _padded(lines):
        lines = [_SPACES.sub(rb"\1\2", line.encode()).decode() for line in lines]
    reader = csv.reader(lines, delimiter=separator)
    rows, ends = [], []
    with suppress(csv.Error):  # a cell of absurd length: this is not the separator
        for row in reader:
            rows.append(row)
            ends.append(reader.line_num)
    return Trial(separator, rows, ends, hints.find_header(rows, hints.is_key))


def _padded(lines: list[str]) -> bool:
    """Whether spaces align the columns; else two in a row enclose an empty cell."""
    bare = [re.sub(r'"[^"]*"', "x", line.rstrip("\r\n")) for line in lines if line.strip()]
    bare = [line for line in bare if not line.startswith("#")] or [""]
    runs = [line for line in bare if "  " in line or line != line.strip(" ")]
    usual = bare[-1].count(" ")
    return any("  " in line or line.startswith(" ") for line in bare[:1]) or any(
        line.count(" ") != usual for line in runs
    )
