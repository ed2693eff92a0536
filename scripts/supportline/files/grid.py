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

ROW_NAMES = "row_name"  # what a first column is called if it has no name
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
    """A table whose cells are all text.

    `place(row)` says where a row is in the file, for messages: "line 12", for example.
    """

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
    repeated = _repeated_names(names[: len(columns)])
    return Grid(named, place, tuple(findings), sheet, repeated_names=repeated)


def _repeated_names(names: list[str]) -> tuple[str, ...]:
    uses = Counter(name for name in names if name)
    return tuple(name for name, count in uses.items() if count > 1)


def _rows_without_data(columns: list[Text], hints: Hints) -> tuple[BoolArray, list[Finding]]:
    """Which rows are empty or describe the columns. A table with no others is refused."""
    if not columns:
        raise InputError(_NO_ROWS)
    skipped = _empty_rows(columns)
    findings = []
    if skipped.any():
        findings.append(Finding("empty rows", f"{skipped.sum():,} skipped", "no cell is filled"))
    n_described = _count_description_rows(columns) if hints.may_list_types else 0
    if n_described:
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
    """A `place` function for the kept rows, which still points to where they are in the file."""
    return lambda row: place(int(kept_rows[row]))


def _column_names(
    header: list[str] | None, columns: list[Text], hints: Hints
) -> tuple[list[str], list[Finding]]:
    """A name for each column, which may be empty or repeated."""
    if header is None:
        names, reason = hints.name_columns(columns)
        return names, [Finding("header", "none", reason)]
    names = [name.strip() for name in header]
    names += [""] * (len(columns) - len(header))
    if _lacks_first_cell(header, names, columns, hints):
        reason = "the header is one cell short, as R writes it"
        return ["", *names[:-1]], [Finding("row names", "first column", reason)]
    return names, []


def _by_distinct_name(names: list[str], columns: list[Text]) -> dict[str, Text]:
    """Give each column a name of its own. One with neither a name nor a filled cell is left out."""
    kept_names = []
    kept_columns = []
    for name, column in zip(names, columns, strict=False):
        if name or not cells.blank(column).all():
            kept_names.append(name)
            kept_columns.append(column)
    labels = []
    for position, name in enumerate(kept_names, 1):
        if name:
            labels.append(name)
        elif kept_names[0]:
            labels.append(f"column_{position}")
        else:
            # The table begins with unnamed row names, and so do any that were pasted beside it.
            labels.append(ROW_NAMES)
    return dict(zip(distinct(labels), kept_columns, strict=True))


def _ends_in_totals(columns: dict[str, Text], hints: Hints) -> bool:
    """Whether the last row is labelled as a total, and is empty in the key columns."""
    first_column = next(iter(columns.values()))
    if len(first_column) < 2 or _last_cell(first_column).lower() not in _TOTALS:
        return False
    key_cells = {_last_cell(column) for name, column in columns.items() if hints.is_key(name)}
    return key_cells == {""}


def _last_cell(column: Text) -> str:
    return str(column[-1].as_py()).strip()


def _lacks_first_cell(
    header: list[str], names: list[str], columns: list[Text], hints: Hints
) -> bool:
    """Whether each name belongs one column further right, as when R writes row names.

    `names` is the header filled up with empty names. A spreadsheet may have done that already,
    so a header of the full length can lack its first cell too.
    """
    first_name = names[0]
    if not first_name:
        return False
    last_named = max(index for index, name in enumerate(names) if name)
    if last_named + 1 >= len(columns):
        return False
    has_unnamed_data = not cells.blank(columns[last_named + 1]).all()

    if hints.is_measurement(first_name):
        # The first name promises measurements, so row numbers or words below it are row names.
        if has_unnamed_data and _holds_only_whole_numbers(columns[0]):
            return True
        if _holds_mostly_words(columns[0]):
            return True

    is_short = len(header) < len(columns)
    if not (is_short and has_unnamed_data):
        return False
    if hints.is_id(first_name) and cells.share(columns[1], _DECIMAL) > _MAJORITY:
        raise InputError(
            f"the rows have one cell more than the header, and not because of R's row names: "
            f"column {shown(first_name)} would then hold decimals. Add the missing column name."
        )
    return True


def _holds_only_whole_numbers(column: Text) -> bool:
    return cells.share(column, _WHOLE_NUMBER) == 1


def _holds_mostly_words(column: Text) -> bool:
    sampled = cells.with_points(cells.sample(column))
    return cells.share(sampled, cells.NUMBER) < _MAJORITY
