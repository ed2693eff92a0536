"""Gene symbols, types, descriptions and positions for a table's ids."""

from dataclasses import dataclass

import pyarrow as pa
import pyarrow.compute as pc

from ..errors import InputError, about, listed, shown
from ..files import cells
from ..files.delimited import read_delimited
from ..files.grid import Grid
from ..files.source import Source
from ..notices import Notice, notice
from ..reading.hints import hints_for
from ..reading.tools import key
from ..reading.vocabulary import IDS, SYMBOLS, first_known
from ..settings.names import printable
from .gff import is_gff, read_gff

FIELDS = {
    "symbol": SYMBOLS,
    "gene_type": ("genetype", "genebiotype", "biotype", "typeofgene", "type"),
    "description": ("description", "genedescription", "genetitle", "fullname"),
    "chromosome": (
        "chromosome",
        "chromosomename",
        "chromosomescaffoldname",
        "chr",
        "chrom",
        "seqnames",
    ),
    "start": ("start", "startposition", "genestartbp"),
    "end": ("end", "endposition", "geneendbp"),
    "strand": ("strand",),
}
LOW_MATCH = 0.5
_VERSIONED = r"^(ENS[A-Z]*\d+)\.\d+$"


@dataclass(frozen=True)
class Annotation:
    """For the same genes, `keys` are columns that ids may match and `fields` what is added."""

    file: str
    sha256: str
    keys: pa.Table
    fields: pa.Table


@dataclass(frozen=True)
class Match:
    """An annotation's fields, with one row for each row of a table."""

    annotation: Annotation
    fields: pa.Table
    share: float
    warnings: tuple[Notice, ...]


def read_annotation(path: str) -> Annotation:
    with about(printable(path)):
        source = Source(path)
        if not source.is_workbook and is_gff(next(source.blocks(), b"")):
            genes = read_gff(source)
            keys = genes.select([n for n in ("id", "entrez", "symbol") if n in genes.column_names])
            fields = pa.table(
                {n: genes[n].cast(pa.string()) for n in FIELDS if n in genes.column_names}
            )
        else:
            keys, fields = _from_grid(_grid(source))
        if not keys.num_rows:
            raise InputError("it lists no gene. Give a GTF, a GFF3 or a table of ids and symbols.")
        return Annotation(printable(source.path.name), source.sha256(), keys, fields)


def _is_key(cell: str) -> bool:
    return key(cell) in IDS or any(key(cell) in terms for terms in FIELDS.values())


def _grid(source: Source) -> Grid:
    if not source.is_workbook:
        return read_delimited(source.read(), hints_for(_is_key))
    from ..files.spreadsheet import read_sheets, sheet_grid

    return sheet_grid(*next(read_sheets(source.read(), None), ("", [])), hints_for(_is_key))


def _from_grid(grid: Grid) -> tuple[pa.Table, pa.Table]:
    names = list(grid.columns)
    found = {field: first_known(names[1:] + names[:1], terms) for field, terms in FIELDS.items()}
    # Bioconductor's GENENAME, beside SYMBOL, is the gene's full name.
    found["description"] += [name for name in found["symbol"][1:] if name == "GENENAME"]
    fields = {field: _present(grid.columns[known[0]]) for field, known in found.items() if known}
    if not fields:
        raise InputError(
            f"none of its columns ({listed(names)}) is one that can be added. Give the ids first, "
            f"then any of {', '.join(FIELDS)}."
        )
    keys = dict.fromkeys([names[0], *first_known(names, IDS)])
    return pa.table({name: _present(grid.columns[name]) for name in keys}), pa.table(fields)


def _present(column: cells.Text) -> cells.Text:
    column = cells.trimmed(column)
    return pc.if_else(pc.is_in(column, pa.array(["", "NA"])), pa.scalar(None, pa.string()), column)


def match(ids: cells.Text, annotation: Annotation) -> Match:
    """Look each id up in the key that knows most of them. Of repeated genes the first counts."""
    some = cells.sample(ids)
    best = min(annotation.keys.columns, key=lambda known: _positions(some, known).null_count)
    positions = _positions(ids, best)
    share = 1 - positions.null_count / len(ids)
    warnings: tuple[Notice, ...] = ()
    if share < LOW_MATCH:
        ours = ids[int(cells.mask(pc.is_null(positions)).argmax())].as_py()
        theirs = next(iter(best.drop_null().slice(0, 1).to_pylist()), "")
        facts = {"file": shown(annotation.file), "ours": shown(ours), "theirs": shown(theirs)}
        warnings = (notice("low_annotation_match", share=share, **facts),)
    return Match(annotation, annotation.fields.take(positions), share, warnings)


def _positions(ids: cells.Text, known: cells.Text) -> pa.ChunkedArray:
    exact = pc.index_in(ids, known.combine_chunks())
    if not exact.null_count:
        return exact
    bare_ids, bare_known = (pc.replace_substring_regex(c, _VERSIONED, r"\1") for c in (ids, known))
    return pc.coalesce(exact, pc.index_in(bare_ids, bare_known.combine_chunks()))
