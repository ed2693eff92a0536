"""A sheet of named text columns, whatever file it came from."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from ..errors import InputError, shown
from ..notices import Finding
from ..settings.names import distinct
from . import cells, limits
from .cells import Text
from .header import Hints

ROW_NAMES = "row_name"
_NO_ROWS = "there is a header but no rows. Export it again, with all its rows."
_TYPE = re.compile(
    r"(?i)[<(]?([centm]|numeric|num|double|dbl|(float|int)\d*|integer|character|chr|string|text|"
    r"factor|fct|logical|lgl)[>)]?"
)


@dataclass(frozen=True)
class Grid:
    """`place` says where a row is in the file."""

    columns: dict[str, Text]
    place: Callable[[int], str]
    findings: tuple[Finding, ...]
    sheet: str | None = None
    direction: tuple[str, str] | None = None  # the groups that are up and down, if the file says
    n_tests: int | None = None  # in each comparison, if the file says how many there were
    repeated_names: tuple[str, ...] = ()  # in `columns` their later uses are numbered

    @property
    def n_rows(self) -> int:
        return len(next(iter(self.columns.values())))


# A file's tables by name. One that cannot hold results has the reason in its place.
Parts = dict[str, Grid | str]


class TooWide(InputError):
    """More columns than the limit. The remedy depends on what the table was to hold."""


def check_width(width: int) -> None:
    if width > limits.COLUMNS:
        raise TooWide(
            f"it has {width:,} columns; the limit is {limits.COLUMNS:,}. "
            "Give one row per feature, with its id, p-value and effect."
        )


def make_grid(
    header: list[str] | None,
    columns: list[Text],
    place: Callable[[int], str],
    findings: list[Finding],
    hints: Hints,
    sheet: str | None = None,
) -> Grid:
    """Name the columns, and leave out rows and unnamed columns that are wholly empty."""
    empty = np.ones(len(columns[0]) if columns else 0, dtype=bool)
    for column in columns:
        empty &= cells.blank(column)
        if not empty.any():
            break
    if empty.all():
        raise InputError(_NO_ROWS)
    if empty.any():
        findings = [
            *findings,
            Finding("empty rows", f"{empty.sum():,} skipped", "no cell is filled"),
        ]
    if hints.may_list_types and (described := _descriptions(columns)):
        reason = "they stand under the header, and describe the columns"
        findings = [*findings, Finding("rows of column types", f"{described} skipped", reason)]
        empty[:described] = True
    if empty.all():
        raise InputError(_NO_ROWS)
    if empty.any():
        kept = np.flatnonzero(~empty)
        columns = [column.filter(pa.array(~empty)) for column in columns]
        place = _through(place, kept)
    if header is None:
        names, reason = hints.name_columns(columns)
        findings = [*findings, Finding("header", "none", reason)]
    else:
        names = [name.strip() for name in header] + [""] * (len(columns) - len(header))
        if _lacks_first_cell(header, names, columns, hints):
            names = ["", *names[:-1]]
            reason = "the header is one cell short, as R writes it"
            findings = [*findings, Finding("row names", "first column", reason)]
    pairs = [(n, c) for n, c in zip(names, columns, strict=False) if n or not cells.blank(c).all()]
    # Tables pasted side by side each bring their own unnamed row names.
    wanted = [
        n or (f"column_{i + 1}" if pairs[0][0] else ROW_NAMES) for i, (n, _) in enumerate(pairs)
    ]
    names = distinct(wanted)
    named = {name: column for name, (_, column) in zip(names, pairs, strict=True)}
    if _ends_in_totals(named, hints):
        named = {name: column[:-1] for name, column in named.items()}
        reason = "it is the last, and has no p-value"
        findings = [*findings, Finding("row of totals", "skipped", reason, notable=True)]
    repeated = tuple(name for name, uses in Counter(n for n, _ in pairs if n).items() if uses > 1)
    return Grid(named, place, tuple(findings), sheet, repeated_names=repeated)


def _descriptions(columns: list[Text]) -> int:
    """The number of leading rows, such as Perseus's, that hold the columns' types and no data."""
    for row in range(min(len(columns[0]), 20)):
        texts = [column[row].as_py().strip() for column in columns[:50]]
        types = sum(_TYPE.fullmatch(text) is not None for text in texts)
        is_types = types >= max(2, len(texts) - 1) and not any(map(cells.is_number, texts))
        is_rule = any(texts) and not "".join(texts).strip("-") and len(columns) > 1
        if not (texts[0].startswith("#!{") or is_types or is_rule):
            return row
    return 0


def _ends_in_totals(columns: dict[str, Text], hints: Hints) -> bool:
    first = next(iter(columns.values()))
    if len(first) < 2 or first[-1].as_py().strip().lower() not in ("total", "grand total", "sum"):
        return False
    keyed = [column[-1].as_py().strip() for name, column in columns.items() if hints.is_key(name)]
    return bool(keyed) and not any(keyed)


def _through(place: Callable[[int], str], kept: np.ndarray) -> Callable[[int], str]:
    return lambda row: place(int(kept[row]))


def _lacks_first_cell(
    header: list[str], names: list[str], columns: list[Text], hints: Hints
) -> bool:
    """Whether the header belongs one column to the right, even if a spreadsheet padded it."""
    named = max((index + 1 for index, name in enumerate(names) if name), default=0)
    if not names[0] or named >= len(columns):
        return False
    spills = not cells.blank(columns[named]).all()
    if hints.is_measurement(names[0]):
        counted = spills and cells.share(columns[0], r"^\d+$") == 1
        if counted or cells.share(cells.with_points(cells.sample(columns[0])), cells.NUMBER) < 0.5:
            return True
    if not spills or len(header) >= len(columns):
        return False
    if hints.is_id(names[0]) and cells.share(columns[1], r"^[+-]?\d*[.,]\d+([eE].*)?$") > 0.5:
        raise InputError(
            f"the rows have one cell more than the header, and not because of R's row names: "
            f"column {shown(names[0])} would then hold decimals. Add the missing column name."
        )
    return True
