"""Reading an annotation: a GTF, a GFF3, or a table of genes or transcripts."""

import re
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..errors import InputError, about, listed
from ..files import cells
from ..files.containers import open_tables
from ..files.decoding import to_utf8
from ..files.delimited import read_delimited
from ..files.grid import Grid
from ..files.source import TEXT, Source
from ..files.threads import meanwhile
from ..reading.hints import hints_for
from ..reading.tools import key
from ..reading.vocabulary import IDS, SYMBOLS, first_known
from ..settings.names import printable
from .gff import is_gff, read_features
from .hierarchy import entries
from .identifiers import ENSEMBL, unless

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
_GENES = ("ensemblgeneid", "ensgene", "genestableid", "genestableidversion", "geneid")
_TRANSCRIPTS = (
    *("targetid", "transcriptid", "ensembltranscriptid", "transcript", "txname", "txid", "tx"),
    *("transcriptstableid", "transcriptstableidversion"),
)
_KEYS = (*IDS, *_GENES, *_TRANSCRIPTS, "ncbigeneformerlyentrezgeneid")
_NOTHING = "it lists no gene. Give a GTF, a GFF3 or a table of ids and symbols."
_KEYS_OF_GFF = ("id", "entrez", "symbol", "node", "locus")
_HEAD_BYTES = 20_000  # some hundred lines, from which a table without a header is judged
_NEARLY_ALL = 0.9  # of a column's cells; real annotations have a few odd ids, such as spike-ins
_MAX_ROW_NUMBER_PER_ROW = 10  # a filtered table keeps the row numbers of the full one

_Tables = tuple[pa.Table, pa.Table, pa.Table]  # an Annotation's keys, fields and genes


@dataclass(frozen=True)
class Annotation:
    """An annotation file as three tables, each with one row for each gene or transcript.

    `keys` has the columns that a user's ids may match, and `fields` those that are then added.
    `genes` has each row's `gene` id, and its `transcript` id if it is a transcript.
    """

    file: str
    sha256: str
    keys: pa.Table
    fields: pa.Table
    genes: pa.Table


def read_annotation(path: str) -> Annotation:
    """Read an annotation of any kind, which is told from its content."""
    with about(printable(path)):
        source = Source(path)
        with meanwhile(source.sha256) as checksum:
            keys, fields, genes = _read_tables(source)
            if not keys.num_rows:
                raise InputError(_NOTHING)
            return Annotation(printable(source.path.name), checksum(), keys, fields, genes)


def _read_tables(source: Source) -> _Tables:
    if source.kind == TEXT and is_gff(next(source.blocks(), b"")):
        return _from_entries(entries(read_features(source)))
    return _from_grid(_grid(source))


def _from_entries(table: pa.Table) -> _Tables:
    filled = [name for name in table.column_names if table[name].null_count < len(table)]
    keys = table.select([name for name in _KEYS_OF_GFF if name in filled])
    fields = pa.table({name: table[name].cast(pa.string()) for name in FIELDS if name in filled})
    transcripts = unless(pc.equal(table["id"], table["gene"]), table["id"])
    return keys, fields, pa.table({"gene": table["gene"], "transcript": transcripts})


def _is_key(cell: str) -> bool:
    return key(cell) in _KEYS or any(key(cell) in terms for terms in FIELDS.values())


def _grid(source: Source) -> Grid:
    """The file's table; of several sheets, the first."""
    if source.kind == TEXT:
        return read_delimited(_with_header(source.read()), hints_for(_is_key))
    content = open_tables(source, None, hints_for(_is_key))
    if isinstance(content, Grid):
        return content
    first = next(iter(content.values()), _NOTHING)
    if isinstance(first, str):
        raise InputError(first)
    return first


def _with_header(data: bytes) -> bytes:
    """The table with a header added if it lacks one, as kallisto's and salmon's gene maps do."""
    text, _, _ = to_utf8(data)
    lines = text[:_HEAD_BYTES].decode(errors="replace").splitlines() or [""]
    separator = next((mark for mark in "\t,; " if mark in lines[0]), "\t")
    rows = [_split(line, separator) for line in lines]
    width = len(rows[0])
    starts_with_id = re.fullmatch(r"\w\S*\d\S*", rows[0][0])
    if width == 1 or any(map(_is_key, rows[0])) or not starts_with_id:
        return data
    names = ["id", "symbol"]  # as in 10x's features.tsv
    if _maps_transcripts_to_genes(rows):
        names = ["transcript_id", "gene_id", "symbol"]
    names += [f"column_{index}" for index in range(len(names), width)]
    return separator.join(names[:width]).encode() + b"\n" + text


def _split(line: str, separator: str) -> list[str]:
    return [cell.strip('" ') for cell in line.split(separator)]


def _maps_transcripts_to_genes(rows: list[list[str]]) -> bool:
    """Whether the second column holds the gene ids of the first, and not its symbols."""
    if re.match(r"ENS[A-Z]*G\d", rows[0][0]):
        return False
    pairs = [row for row in rows if len(row) > 1]
    # A gene id has a long number, or is the start of its transcripts' ids.
    with_ids = [row for row in pairs if re.search(r"\d{4}", row[1]) or row[0].startswith(row[1])]
    return len(with_ids) > _NEARLY_ALL * len(pairs)


def _from_grid(grid: Grid) -> _Tables:
    names = list(grid.columns)
    candidates = _columns_for_fields(names)
    fields = {
        field: _present(grid.columns[columns[0]])
        for field, columns in candidates.items()
        if columns
    }
    transcript_columns = first_known(names, _TRANSCRIPTS)
    gene_columns = first_known(names, _GENES)
    for name in candidates["symbol"]:  # a column named "gene" can hold either
        if cells.share(grid.columns[name], ENSEMBL) > _NEARLY_ALL:
            gene_columns.append(name)
    if not fields and not (transcript_columns and gene_columns):
        raise InputError(
            f"none of its columns ({listed(names)}) is one that can be added. Give the ids first, "
            f"then any of {', '.join(FIELDS)}; or transcript_id and gene_id."
        )
    id_column = _id_column(grid)
    keys = {name: _present(grid.columns[name]) for name in (id_column, *first_known(names, _KEYS))}
    gene = transcript = pa.nulls(grid.n_rows, pa.string())
    if transcript_columns:
        transcript = keys[transcript_columns[0]]
    if gene_columns:
        gene = keys[gene_columns[0]]
    elif not transcript_columns:
        gene = keys[id_column]
    return pa.table(keys), pa.table(fields), pa.table({"gene": gene, "transcript": transcript})


def _columns_for_fields(names: list[str]) -> dict[str, list[str]]:
    """For each field, the columns that could give it, the best first."""
    ids_last = names[1:] + names[:1]
    candidates = {field: first_known(ids_last, terms) for field, terms in FIELDS.items()}
    # Bioconductor's GENENAME, beside SYMBOL, is the gene's full name.
    if "GENENAME" in candidates["symbol"][1:]:
        candidates["description"].append("GENENAME")
    return candidates


def _id_column(grid: Grid) -> str:
    """The first column; or the second after R's row numbers, which would match small Entrez ids."""
    first, *others = grid.columns
    if not others or _is_key(first):
        return first
    values = cells.numbers(grid.columns[first]).values
    are_row_numbers = np.all(values <= _MAX_ROW_NUMBER_PER_ROW * values.size)
    return others[0] if are_row_numbers else first


def _present(column: cells.Text) -> cells.Text:
    """The trimmed cells, with null for those that are empty or NA."""
    column = cells.trimmed(column)
    return unless(pc.is_in(column, pa.array(["", "NA"])), column)
