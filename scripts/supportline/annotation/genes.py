"""Reading an annotation: a GTF, a GFF3, or a table of genes or transcripts."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..errors import InputError, about, listed
from ..files import cells
from ..files.containers import open_parts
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

# What an annotation can add to a table, and the names of the columns that give it. All names
# of columns here are in lower case and without punctuation.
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
_WORD_WITH_DIGIT = re.compile(r"\w\S*\d\S*")
_ENSEMBL_GENE = re.compile(r"ENS[A-Z]*G\d")
_HEAD_BYTES = 20_000  # some hundred lines, from which a table without a header is judged
_NEARLY_ALL = 0.9  # of a column's cells; real annotations have a few odd ids, such as spike-ins
_MAX_ROW_NUMBER_PER_ROW = 10  # a filtered table keeps the row numbers of the full one


class _Tables(NamedTuple):
    """The three tables of an `Annotation`."""

    keys: pa.Table
    fields: pa.Table
    genes: pa.Table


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
    """The tables for the genes and transcripts of a GTF or GFF3 file, without empty columns."""

    def filled(names: Iterable[str]) -> list[str]:
        return [name for name in names if table[name].null_count < len(table)]

    keys = table.select(filled(_KEYS_OF_GFF))
    fields = pa.table({name: table[name].cast(pa.string()) for name in filled(FIELDS)})
    is_gene = pc.equal(table["id"], table["gene"])
    genes = pa.table({"gene": table["gene"], "transcript": unless(is_gene, table["id"])})
    return _Tables(keys, fields, genes)


def _is_key(cell: str) -> bool:
    """Whether the cell is a known name for a column of ids, or for one of the FIELDS."""
    name = key(cell)
    return name in _KEYS or any(name in terms for terms in FIELDS.values())


def _grid(source: Source) -> Grid:
    """The file's table; of several sheets, the first."""
    if source.kind == TEXT:
        return read_delimited(_with_header(source.read()), hints_for(_is_key))
    parts = open_parts(source, hints_for(_is_key))
    if not parts:
        raise InputError(_NOTHING)
    first = parts[0]
    if isinstance(first, str):
        raise InputError(first)
    return first


def _with_header(data: bytes) -> bytes:
    """The table with a header added if it lacks one, as kallisto's and salmon's gene maps do."""
    text, _, _ = to_utf8(data)
    lines = text[:_HEAD_BYTES].decode(errors="replace").splitlines()
    if not lines:
        return data
    separator = _separator(lines[0])
    rows = [_split(line, separator) for line in lines]
    if not _is_data(rows[0]):
        return data
    if _maps_transcripts_to_genes(rows):
        names = ["transcript_id", "gene_id", "symbol"]
    else:
        names = ["id", "symbol"]  # as in 10x's features.tsv
    width = len(rows[0])
    names += [f"column_{index}" for index in range(len(names), width)]
    header = separator.join(names[:width])
    return header.encode() + b"\n" + text


def _separator(line: str) -> str:
    for separator in ("\t", ",", ";", " "):
        if separator in line:
            return separator
    return "\t"


def _is_data(row: list[str]) -> bool:
    """Whether the row has several cells, names no known column, and starts with an id."""
    if len(row) == 1 or any(_is_key(cell) for cell in row):
        return False
    return _WORD_WITH_DIGIT.fullmatch(row[0]) is not None


def _split(line: str, separator: str) -> list[str]:
    return [cell.strip('" ') for cell in line.split(separator)]


def _maps_transcripts_to_genes(rows: list[list[str]]) -> bool:
    """Whether the first two columns are transcripts and their genes' ids, not ids and symbols."""
    if _ENSEMBL_GENE.match(rows[0][0]):
        return False
    pairs = [row[:2] for row in rows if len(row) > 1]
    n_gene_ids = sum(_could_be_gene_of(transcript, gene) for transcript, gene in pairs)
    return n_gene_ids > _NEARLY_ALL * len(pairs)


def _could_be_gene_of(transcript: str, gene: str) -> bool:
    """Whether `gene` has a long number, as ids do, or is the start of the transcript's id."""
    has_long_number = re.search(r"\d{4}", gene) is not None
    return has_long_number or transcript.startswith(gene)


def _from_grid(grid: Grid) -> _Tables:
    """The tables for an annotation that is itself a table. Its columns are known by their names."""
    names = list(grid.columns)
    candidates = _columns_for_fields(names)
    fields = {}
    for field, columns in candidates.items():
        if columns:
            fields[field] = _present(grid.columns[columns[0]])
    transcript_columns = first_known(names, _TRANSCRIPTS)
    gene_columns = _gene_columns(grid, candidates["symbol"])
    maps_transcripts = bool(transcript_columns and gene_columns)
    if not fields and not maps_transcripts:
        raise InputError(
            f"none of its columns ({listed(names)}) is one that can be added. Give the ids first, "
            f"then any of {', '.join(FIELDS)}; or transcript_id and gene_id."
        )

    id_column = _id_column(grid)
    key_columns = [id_column, *first_known(names, _KEYS)]
    keys = {name: _present(grid.columns[name]) for name in key_columns}
    if not gene_columns and not transcript_columns:
        gene_columns = [id_column]
    unknown = pa.nulls(grid.n_rows, pa.string())
    gene = keys[gene_columns[0]] if gene_columns else unknown
    transcript = keys[transcript_columns[0]] if transcript_columns else unknown
    genes = pa.table({"gene": gene, "transcript": transcript})
    return _Tables(pa.table(keys), pa.table(fields), genes)


def _gene_columns(grid: Grid, symbol_columns: list[str]) -> list[str]:
    """The columns of gene ids, the best first. One named "gene" can hold ids or symbols."""
    columns = first_known(list(grid.columns), _GENES)
    for name in symbol_columns:
        if cells.share(grid.columns[name], ENSEMBL) > _NEARLY_ALL:
            columns.append(name)
    return columns


def _columns_for_fields(names: list[str]) -> dict[str, list[str]]:
    """For each field, the columns that could give it, the best first."""
    ids_last = names[1:] + names[:1]
    candidates = {field: first_known(ids_last, terms) for field, terms in FIELDS.items()}
    # Bioconductor's GENENAME, beside SYMBOL, is the gene's full name.
    if "GENENAME" in candidates["symbol"][1:]:
        candidates["description"].append("GENENAME")
    return candidates


def _id_column(grid: Grid) -> str:
    """The name of the first column, or of the second if the first only numbers the rows.

    R's row numbers would be mistaken for small Entrez ids.
    """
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
