"""RDS files: a data frame, DESeq2's or edgeR's results, or a named list of these."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from ..errors import InputError, shown
from ..settings.names import distinct
from . import limits
from .grid import Grid, Parts
from .header import Hints
from .r_values import Value
from .source import Source, library_reading
from .typed import Named, typed_grid

# For objects that hold no table yet, the R code that makes one of x.
_EXPORTS = {
    "DESeqDataSet": "DESeq2::results(x)",
    "DGEExact": "edgeR::topTags(x, n = Inf)",
    "DGELRT": "edgeR::topTags(x, n = Inf)",
    "DGEGLM": "edgeR::topTags(edgeR::glmQLFTest(x), n = Inf)",
    "DGEList": "edgeR::topTags(edgeR::exactTest(x), n = Inf)",
    "MArrayLM": "limma::topTable(x, coef = 2, number = Inf)",
    "Seurat": "Seurat::FindAllMarkers(x, return.thresh = 1)",
    "sleuth": "sleuth::sleuth_results(x, test)",
}


def read(source: Source, wanted: str | None, hints: Hints) -> Grid | Parts:
    data, remedy = source.read(), f"If R can read it, {_exporting('x')}"
    with library_reading("RDS file", remedy):
        value = Value.parse(data)
        if (table := _table(value)) is not None:
            return _grid(table, value, hints, None)
        members = list(_members(value, ""))
        if not any(_table(member) for _, member in members):
            raise InputError(_what_it_holds(value))
        if not all(name for name, _ in members):
            raise InputError(
                "it holds a list in which some results have no name. Name each comparison, as in "
                'names(x) <- c("liver", "lung"), and save it again.'
            )
        if len(members) > limits.FAMILIES and wanted is None:
            raise InputError(
                f"it holds {len(members):,} results; the limit is {limits.FAMILIES:,}. Split it."
            )
        names = distinct([name for name, _ in members])
        return {n: _part(n, member, hints) for n, (_, member) in zip(names, members, strict=True)}


def _part(name: str, member: Value, hints: Hints) -> Grid | str:
    if (table := _table(member)) is None:
        return _what_it_holds(member)
    try:
        return _grid(table, member, hints, name)
    except InputError as error:
        if len(table.items()) > limits.COLUMNS:
            raise
        return str(error)


def _table(value: Value) -> Value | None:
    """The data frame, or Bioconductor's DataFrame, that an object is or wraps."""
    if "TopTags" in value.classes:
        return dict(value.items()).get("table")
    is_frame = "data.frame" in value.classes or {"listData", "nrows"} <= value.attributes.keys()
    return value if is_frame else None


def _members(value: Value, path: str) -> Iterator[tuple[str, Value]]:
    """What a list holds, and the lists in it."""
    holder = value.attributes.get("listData", value)
    if _table(value) or holder.classes[0] not in ("list", "by"):
        yield path, value
        return
    for name, member in holder.items():
        yield from _members(member, name and " / ".join(filter(None, (path, name))))


def _columns(table: Value, prefix: str = "") -> Named:
    columns: Named = []
    for name, value in table.attributes.get("listData", table).items():
        if _table(value):
            columns += _columns(value, f"{prefix}{name}.")
        else:
            columns.append((prefix + name, value.column()))
    return columns


def _grid(table: Value, whole: Value, hints: Hints, sheet: str | None) -> Grid:
    columns = _columns(table)
    # A matrix in a column is longer than the table.
    size = min((len(column) for _, column in columns if column is not None), default=0)
    columns = [(n, c if c is not None and len(c) == size else None) for n, c in columns]
    stored = table.attributes.get("row.names") or table.attributes.get("rownames")
    names = stored.column() if stored else None
    # R saves rows that are only numbered as NA and their count.
    if names is not None and len(names) == size and not names.null_count:
        columns.insert(0, ("", names))
    direction = None if _was_turned(dict(columns)) else _direction(whole)
    return replace(typed_grid(columns, hints, sheet), direction=direction)


def _was_turned(columns: dict[str, Any]) -> bool:
    """Whether the fold changes were negated after DESeq2 had described them, as Wald's z shows."""
    effect, stat = (columns.get(name) for name in ("log2FoldChange", "stat"))
    if effect is None or stat is None or not effect.type == stat.type == "double":
        return False
    effect, stat = (column.to_numpy(zero_copy_only=False) for column in (effect, stat))
    return bool((stat < 0).any() and (effect[stat < 0] > 0).mean() > 0.5)


def _direction(value: Value) -> tuple[str, str] | None:
    if "TopTags" in value.classes:
        said = next((v.strings() for name, v in value.items() if name == "comparison"), [])
        if len(said) == 2 and "PValue" in (names := dict(_columns(_table(value) or value))):
            return (said[1], said[0]) if "logFC" in names else None  # exactTest's pair
        pair = re.fullmatch(r"(-?)1\*([^*]+) (-?)1\*([^*]+)", "".join(said))
        if not pair or pair[1] == pair[3]:
            return None
        return (pair[4], pair[2]) if pair[1] else (pair[2], pair[4])
    notes = value.attributes.get("elementMetadata")
    described = dict(notes.attributes.get("listData", notes).items()) if notes else {}
    for text in described["description"].strings() if "description" in described else ():
        found = re.fullmatch(r"log2 fold change \(\w+\): (.+) vs (.+)", text)
        if found and text.count(" vs ") == 1:
            # DESeq2 puts the factor before the level. Only with one word each can they be parted.
            words = found[1].split(" ")
            return (words[1] if len(words) == 2 else found[1]), found[2]
    return None


def _what_it_holds(value: Value) -> str:
    name = value.classes[0]
    inside = sorted({member.classes[0] for _, member in value.items()}) if name == "list" else []
    what = f"an R object of class {shown(name)}"
    what = f"an R list of {', '.join(map(shown, inside[:4]))}" if inside else what
    code = next((_EXPORTS[known] for known in (*value.classes, *inside) if known in _EXPORTS), "x")
    which = "an element" if inside else "it"
    return f"it holds {what}, which is no table of results. With {which} as x, {_exporting(code)}"


def _exporting(code: str) -> str:
    return f'export one with write.csv(as.data.frame({code}), "results.csv").'
