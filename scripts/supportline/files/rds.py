"""RDS files: a data frame, DESeq2's or edgeR's results, a limma fit, or a named list of these."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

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


def read(source: Source, wanted: str | None, hints: Hints) -> Grid | Parts:
    with library_reading("RDS file", f"If R can read it, {exporting('x')}"):
        value = Value.parse(source.read())
        if (table := _table(value)) is not None:
            return _grid(table, hints, None)
        members = list(_members(value, ""))
        tables = [table for _, table in members if isinstance(table, _Table)]
        if not tables:
            raise InputError(_why_no_results(value, members))
        if not all(name for name, _ in members):
            raise InputError(
                "it holds a list in which some results have no name. Name each comparison, as in "
                'names(x) <- c("liver", "lung"), and save it again.'
            )
        if len(members) > limits.FAMILIES and wanted is None:
            raise InputError(
                f"it holds {len(members):,} results; the limit is {limits.FAMILIES:,}. Split it."
            )
        check_width(max(len(table.columns) for table in tables))
        check_text_size(column for table in tables for _, column in table.columns)
        names = distinct([name for name, _ in members])
        return {
            name: _part(member, hints, name)
            for name, (_, member) in zip(names, members, strict=True)
        }


def _members(value: Value, path: str) -> Iterator[tuple[str, _Table | str]]:
    """The tables in a value and in the lists within it, or the reason where there is none."""
    if (table := _table(value)) is not None:
        yield path, table
    elif limma_fit.is_fit(value):
        yield from _fit_members(value, path)
    elif _is_list(value):
        for name, member in value.items():
            for inner_path, inner in _members(member, _below(path, name)):
                yield (inner_path if name else ""), inner
    else:
        yield path, what_it_holds(value)


def _fit_members(fit: Value, path: str) -> Iterator[tuple[str, _Table | str]]:
    comparisons = limma_fit.comparisons(fit)
    if isinstance(comparisons, str):
        yield path, comparisons
        return
    for name, member in comparisons.items():
        table = member if isinstance(member, str) else _Table(member.columns, [], member.direction)
        yield _below(path, name), table


def _below(path: str, name: str) -> str:
    return f"{path} / {name}" if path else name


def _is_list(value: Value) -> bool:
    return value.attributes.get("listData", value).classes[0] in ("list", "by")


def _why_no_results(value: Value, members: list[tuple[str, _Table | str]]) -> str:
    """A limma fit has a reason of its own, also in a list."""
    held = [member for _, member in value.items()] if _is_list(value) else [value]
    if held and all(map(limma_fit.is_fit, held)):
        return str(members[0][1])
    return what_it_holds(value)


def _table(value: Value) -> _Table | None:
    """The data frame that an object is or wraps, with what it says of its comparison."""
    if "TopTags" in value.classes and (frame := value.get("table")):
        comparison = value.get("comparison")
        said = comparison.strings() if comparison else []
        columns = frame_columns(frame)
        is_exact_pair = len(said) == 2 and {"logFC", "PValue"} <= dict(columns).keys()
        if is_exact_pair:
            return _Table(columns, [], (said[1], said[0]))
        return _Table(columns, said if len(said) == 1 else [])
    if not is_frame(value):
        return None
    notes = value.attributes.get("elementMetadata")
    descriptions = notes.get("description") if notes else None
    return _Table(frame_columns(value), descriptions.strings() if descriptions else [])


def _part(member: _Table | str, hints: Hints, name: str) -> Grid | str:
    try:
        return member if isinstance(member, str) else _grid(member, hints, name)
    except InputError as error:
        return str(error)


def _grid(table: _Table, hints: Hints, sheet: str | None) -> Grid:
    grid = replace(typed_grid(table.columns, hints, sheet), direction=table.direction)
    return with_stated_direction(grid, table.remarks)
