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
from ..stats import BoolArray, IntArray
from . import cells, limits
from .cells import Text
from .header import Hints

ROW_NAMES = "row_name"
_NO_ROWS = "there is a header but no rows. Export it again, with all its rows."
_TYPE = re.compile(
    r"(?i)[<(]?([centm]|numeric|num|double|dbl|(float|int)\d*|integer|character|chr|string|text|"
    r"factor|fct|logical|lgl)[>)]?"
)
_TOTALS = ("total", "grand total", "sum")
_WHOLE_NUMBER = r"^\d+$"
_DECIMAL = r"^[+-]?\d*[.,]\d+([eE].*)?$"
_MAJORITY = 0.5  # of a column's cells, which decides what the column holds
_MAX_DESCRIPTION_ROWS = 20  # tools write a handful; a longer run is taken for the table itself
_COLUMNS_TO_JUDGE = 50  # enough to know a row of types, however wide the table


@dataclass(frozen=True)
class Grid:
    """A table whose cells are all text. `place` says where a row is in the file."""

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
    """Name the columns, and leave out the rows and the unnamed columns that hold no data."""
    skipped, row_findings = _rows_without_data(columns, hints)
    if skipped.any():
        columns = [column.filter(pa.array(~skipped)) for column in columns]
        place = _place_among(np.flatnonzero(~skipped), place)
    names, name_findings = _column_names(header, columns, hints)
    findings = [*findings, *row_findings, *name_findings]
    named = _by_distinct_name(names, columns)
    if _ends_in_totals(named, hints):
        named = {name: column[:-1] for name, column in named.items()}
        reason = "it is the last, and has no p-value"
        findings.append(Finding("row of totals", "skipped", reason, notable=True))
    uses = Counter(name for name in names[: len(columns)] if name)
    repeated = tuple(name for name, count in uses.items() if count > 1)
    return Grid(named, place, tuple(findings), sheet, repeated_names=repeated)


def _rows_without_data(columns: list[Text], hints: Hints) -> tuple[BoolArray, list[Finding]]:
    """Which rows are empty or describe the columns. A table with no others is refused."""
    if not columns:
        raise InputError(_NO_ROWS)
    skipped = _empty_rows(columns)
    findings = []
    if skipped.any():
        findings.append(Finding("empty rows", f"{skipped.sum():,} skipped", "no cell is filled"))
    if hints.may_list_types and (n_described := _count_description_rows(columns)):
        reason = "they stand under the header, and describe the columns"
        findings.append(Finding("rows of column types", f"{n_described} skipped", reason))
        skipped[:n_described] = True
    if skipped.all():
        raise InputError(_NO_ROWS)
    return skipped, findings


def _empty_rows(columns: list[Text]) -> BoolArray:
    empty = np.ones(len(columns[0]), dtype=bool)
    for column in columns:
        empty &= cells.blank(column)
        if not empty.any():
            break
    return empty


def _count_description_rows(columns: list[Text]) -> int:
    """The number of leading rows, such as Perseus's, that hold the columns' types and no data."""
    for row in range(min(len(columns[0]), _MAX_DESCRIPTION_ROWS)):
        texts = [column[row].as_py().strip() for column in columns[:_COLUMNS_TO_JUDGE]]
        if not _describes_columns(texts):
            return row
    return 0


def _describes_columns(row: list[str]) -> bool:
    """Whether the row is Perseus's annotation, a rule of dashes, or the names of types."""
    if row[0].startswith("#!{"):
        return True
    if len(row) > 1 and set("".join(row)) == {"-"}:
        return True
    types = list(filter(_TYPE.fullmatch, row))
    types_needed = max(2, len(row) - 1)  # the row names may have none
    return len(types) >= types_needed and not any(map(cells.is_number, row))


def _place_among(kept_rows: IntArray, place: Callable[[int], str]) -> Callable[[int], str]:
    """`place` for a table of which only these rows are left."""
    return lambda row: place(int(kept_rows[row]))


def _column_names(
    header: list[str] | None, columns: list[Text], hints: Hints
) -> tuple[list[str], list[Finding]]:
    """A name for each column, which may be empty or repeated."""
    if header is None:
        names, reason = hints.name_columns(columns)
        return names, [Finding("header", "none", reason)]
    names = [name.strip() for name in header] + [""] * (len(columns) - len(header))
    if _lacks_first_cell(header, names, columns, hints):
        reason = "the header is one cell short, as R writes it"
        return ["", *names[:-1]], [Finding("row names", "first column", reason)]
    return names, []


def _by_distinct_name(names: list[str], columns: list[Text]) -> dict[str, Text]:
    """The columns under names that differ. One with neither a name nor cells is left out."""
    kept_names, kept_columns = [], []
    for name, column in zip(names, columns, strict=False):
        if name or not cells.blank(column).all():
            kept_names.append(name)
            kept_columns.append(column)
    labels = []
    for position, name in enumerate(kept_names, 1):
        # If the table begins with unnamed row names, so do any that were pasted beside it.
        fallback = f"column_{position}" if kept_names[0] else ROW_NAMES
        labels.append(name or fallback)
    return dict(zip(distinct(labels), kept_columns, strict=True))


def _ends_in_totals(columns: dict[str, Text], hints: Hints) -> bool:
    """Whether the last row is labelled as a total, and is empty in the key columns."""
    first = next(iter(columns.values()))
    if len(first) < 2 or first[-1].as_py().strip().lower() not in _TOTALS:
        return False
    keyed = [column[-1].as_py().strip() for name, column in columns.items() if hints.is_key(name)]
    return bool(keyed) and not any(keyed)


def _lacks_first_cell(
    header: list[str], names: list[str], columns: list[Text], hints: Hints
) -> bool:
    """Whether the header belongs one column to the right, even if a spreadsheet padded it."""
    if not names[0]:
        return False
    last_named = max(index for index, name in enumerate(names) if name)
    if last_named + 1 >= len(columns):
        return False
    has_unnamed_data = not cells.blank(columns[last_named + 1]).all()
    if hints.is_measurement(names[0]):
        # The first name promises measurements, so row numbers or words below it are row names.
        if has_unnamed_data and cells.share(columns[0], _WHOLE_NUMBER) == 1:
            return True
        if cells.share(cells.with_points(cells.sample(columns[0])), cells.NUMBER) < _MAJORITY:
            return True
    if not has_unnamed_data or len(header) >= len(columns):
        return False
    if hints.is_id(names[0]) and cells.share(columns[1], _DECIMAL) > _MAJORITY:
        raise InputError(
            f"the rows have one cell more than the header, and not because of R's row names: "
            f"column {shown(names[0])} would then hold decimals. Add the missing column name."
        )
    return True
