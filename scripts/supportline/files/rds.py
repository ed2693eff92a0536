"""RDS files: a data frame, DESeq2's or edgeR's results, a limma fit, or a named list of these."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

from ..errors import InputError
from ..settings.names import distinct
from . import limits, limma_fit
from .direction import Direction, with_stated_direction
from .expansion import check_text_size
from .grid import Grid, Parts, check_width
from .header import Hints
from .r_advice import exporting, what_it_holds
from .r_columns import frame_columns, is_frame
from .r_values import Value
from .source import Source, library_reading
from .typed import Named, typed_grid


@dataclass(frozen=True)
class _Table:
    """Columns that are not yet text. Its direction is known, or may stand in the remarks."""

    columns: Named
    remarks: list[str]
    direction: Direction | None = None


class _Member(NamedTuple):
    """An element of a list, or a comparison of a fit.

    In nested lists its name is a path, such as "liver / treated". `content` is its table, or
    the reason why it has none.
    """

    name: str
    content: _Table | str


def read(source: Source, wanted: str | None, hints: Hints) -> Grid | Parts:
    """The file's one table, or a part for each comparison of a fit or element of a list."""
    with library_reading("RDS file", f"If R can read it, {exporting('x')}"):
        value = Value.parse(source.read())
        table = _table(value)
        if table is not None:
            return _grid(table, hints, sheet=None)
        members = list(_members(value, path=""))
        _check_members(value, members, wanted)
        names = distinct([member.name for member in members])
        parts = Parts()
        for name, member in zip(names, members, strict=True):
            parts[name] = _part(member.content, hints, name)
        return parts


def _check_members(value: Value, members: list[_Member], wanted: str | None) -> None:
    """Refuse the file if no member is a table, if one has no name, or if they are too many."""
    tables = [member.content for member in members if isinstance(member.content, _Table)]
    if not tables:
        raise InputError(_why_no_results(value, members))
    if any(member.name == "" for member in members):
        raise InputError(
            "it holds a list in which some results have no name. Name each comparison, as in "
            'names(x) <- c("liver", "lung"), and save it again.'
        )
    if len(members) > limits.FAMILIES and wanted is None:
        raise InputError(
            f"it holds {len(members):,} results; the limit is {limits.FAMILIES:,}. Split it."
        )
    _check_sizes(tables)


def _check_sizes(tables: list[_Table]) -> None:
    check_width(max(len(table.columns) for table in tables))
    columns = []
    for table in tables:
        columns += [column for _, column in table.columns]
    check_text_size(columns)


def _members(value: Value, path: str) -> Iterator[_Member]:
    """Walk through a value and the lists within it. `path` is the name of the value itself."""
    table = _table(value)
    if table is not None:
        yield _Member(path, table)
    elif limma_fit.is_fit(value):
        yield from _fit_members(value, path)
    elif _is_list(value):
        yield from _list_members(value, path)
    else:
        yield _Member(path, what_it_holds(value))


def _list_members(value: Value, path: str) -> Iterator[_Member]:
    """The members of each element. Those of an unnamed element have no name either."""
    for name, element in value.items():
        for member in _members(element, _below(path, name)):
            yield member if name else _Member("", member.content)


def _fit_members(fit: Value, path: str) -> Iterator[_Member]:
    comparisons = limma_fit.comparisons(fit)
    if isinstance(comparisons, str):
        yield _Member(path, comparisons)
        return
    for name, comparison in comparisons.items():
        if isinstance(comparison, str):
            yield _Member(_below(path, name), comparison)
        else:
            table = _Table(comparison.columns, remarks=[], direction=comparison.direction)
            yield _Member(_below(path, name), table)


def _below(path: str, name: str) -> str:
    return f"{path} / {name}" if path else name


def _is_list(value: Value) -> bool:
    """Whether it is a plain list, a result of by(), or one of Bioconductor's lists."""
    elements = value.attributes.get("listData", value)
    return elements.classes[0] in ("list", "by")


def _why_no_results(value: Value, members: list[_Member]) -> str:
    """The message for a file without a table. A limma fit has its own, also in a list."""
    held = [value]
    if _is_list(value):
        held = [element for _, element in value.items()]
    if held and all(map(limma_fit.is_fit, held)):
        return str(members[0].content)
    return what_it_holds(value)


def _table(value: Value) -> _Table | None:
    """The data frame that an object is or wraps, with what it says of its comparison."""
    if "TopTags" in value.classes and (frame := value.get("table")):
        return _edger_table(frame, value.get("comparison"))
    if not is_frame(value):
        return None
    return _Table(frame_columns(value), remarks=_column_descriptions(value))


def _column_descriptions(frame: Value) -> list[str]:
    """R's mcols(frame)$description, in which DESeq2 says what it compared."""
    notes = frame.attributes.get("elementMetadata")
    if notes is None:
        return []
    descriptions = notes.get("description")
    return descriptions.strings() if descriptions else []


def _edger_table(frame: Value, comparison: Value | None) -> _Table:
    """topTags' table. Its comparison is an exact test's two groups, or a model's coefficients."""
    compared = comparison.strings() if comparison else []
    columns = frame_columns(frame)
    is_exact_test = len(compared) == 2 and {"logFC", "PValue"} <= dict(columns).keys()
    if is_exact_test:
        reference, group = compared
        return _Table(columns, remarks=[], direction=(group, reference))
    remarks = compared if len(compared) == 1 else []
    return _Table(columns, remarks)


def _part(content: _Table | str, hints: Hints, name: str) -> Grid | str:
    """A member's grid, or the reason why it has none."""
    if isinstance(content, str):
        return content
    try:
        return _grid(content, hints, name)
    except InputError as error:
        return str(error)


def _grid(table: _Table, hints: Hints, sheet: str | None) -> Grid:
    grid = replace(typed_grid(table.columns, hints, sheet), direction=table.direction)
    return with_stated_direction(grid, table.remarks)
