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
    """The file's one table, or a part for each comparison of a fit or element of a list."""
    with library_reading("RDS file", f"If R can read it, {exporting('x')}"):
        value = Value.parse(source.read())
        if (table := _table(value)) is not None:
            return _grid(table, hints, None)
        members = list(_members(value, ""))
        _check_members(value, members, wanted)
        names = distinct([name for name, _ in members])
        return {
            name: _part(member, hints, name)
            for name, (_, member) in zip(names, members, strict=True)
        }


def _check_members(
    value: Value, members: list[tuple[str, _Table | str]], wanted: str | None
) -> None:
    """Refuse members that hold no table, lack a name, or are beyond the limits."""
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
    columns = []
    for table in tables:
        columns += [column for _, column in table.columns]
    check_width(max(len(table.columns) for table in tables))
    check_text_size(columns)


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
        if isinstance(member, str):
            yield _below(path, name), member
        else:
            yield _below(path, name), _Table(member.columns, [], member.direction)


def _below(path: str, name: str) -> str:
    return f"{path} / {name}" if path else name


def _is_list(value: Value) -> bool:
    return value.attributes.get("listData", value).classes[0] in ("list", "by")


def _why_no_results(value: Value, members: list[tuple[str, _Table | str]]) -> str:
    """The message for a file without a table. A limma fit has its own, also in a list."""
    held = [member for _, member in value.items()] if _is_list(value) else [value]
    if held and all(map(limma_fit.is_fit, held)):
        return str(members[0][1])
    return what_it_holds(value)


def _table(value: Value) -> _Table | None:
    """The data frame that an object is or wraps, with what it says of its comparison."""
    if "TopTags" in value.classes and (frame := value.get("table")):
        return _edger_table(frame, value.get("comparison"))
    if not is_frame(value):
        return None
    notes = value.attributes.get("elementMetadata")
    descriptions = notes.get("description") if notes else None
    remarks = descriptions.strings() if descriptions else []
    return _Table(frame_columns(value), remarks)


def _edger_table(frame: Value, comparison: Value | None) -> _Table:
    """topTags' table. Its comparison is an exact test's two groups, or a model's coefficients."""
    compared = comparison.strings() if comparison else []
    columns = frame_columns(frame)
    is_exact_test = len(compared) == 2 and {"logFC", "PValue"} <= dict(columns).keys()
    if is_exact_test:
        reference, group = compared
        return _Table(columns, [], (group, reference))
    remarks = compared if len(compared) == 1 else []
    return _Table(columns, remarks)


def _part(member: _Table | str, hints: Hints, name: str) -> Grid | str:
    if isinstance(member, str):
        return member
    try:
        return _grid(member, hints, name)
    except InputError as error:
        return str(error)


def _grid(table: _Table, hints: Hints, sheet: str | None) -> Grid:
    grid = replace(typed_grid(table.columns, hints, sheet), direction=table.direction)
    return with_stated_direction(grid, table.remarks)
