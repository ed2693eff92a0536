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


@dataclass(frozen=True)
class Annotation:
    """For the same entries, `keys` are columns that ids may match and `fields` what is added.

    `genes` has each entry's `gene` id, and as `transcript` its own id if it is one.
    """

    file: str
    sha256: str
    keys: pa.Table
    fields: pa.Table
    genes: pa.Table


def read_annotation(path: str) -> Annotation:
    with about(printable(path)), meanwhile((source := Source(path)).sha256) as checksum:
        if source.kind == TEXT and is_gff(next(source.blocks(), b"")):
            tables = _from_entries(entries(read_features(source)))
        else:
            tables = _from_grid(_grid(source))
        if not tables[0].num_rows:
            raise InputError(_NOTHING)
        return Annotation(printable(source.path.name), checksum(), *tables)


def _from_entries(found: pa.Table) -> tuple[pa.Table, pa.Table, pa.Table]:
    filled = [name for name in found.column_names if found[name].null_count < len(found)]
    keys = found.select([n for n in ("id", "entrez", "symbol", "node", "locus") if n in filled])
    fields = pa.table({name: found[name].cast(pa.string()) for name in FIELDS if name in filled})
    transcripts = unless(pc.equal(found["id"], found["gene"]), found["id"])
    return keys, fields, pa.table({"gene": found["gene"], "transcript": transcripts})


def _is_key(cell: str) -> bool:
    return key(cell) in _KEYS or any(key(cell) in terms for terms in FIELDS.values())


def _grid(source: Source) -> Grid:
    if source.kind == TEXT:
        return read_delimited(_with_header(source.read()), hints_for(_is_key))
    found = open_tables(source, None, hints_for(_is_key))
    first = found if isinstance(found, Grid) else next(iter(found.values()), _NOTHING)
    if isinstance(first, str):
        raise InputError(first)
    return first


def _with_header(data: bytes) -> bytes:
    """kallisto's and salmon's transcript-to-gene tables have none."""
    text = to_utf8(data)[0]
    lines = text[:20_000].decode(errors="replace").splitlines() or [""]
    separator = next((mark for mark in "\t,; " if mark in lines[0]), "\t")
    rows = [[cell.strip('" ') for cell in line.split(separator)] for line in lines]
    first, *others = rows[0]
    if not others or any(map(_is_key, rows[0])) or not re.fullmatch(r"\w\S*\d\S*", first):
        return data
    # The second column has gene ids, or symbols as in 10x's features.tsv.
    like_ids = [re.search(r"\d{4}", r[1]) or r[0].startswith(r[1]) for r in rows if len(r) > 1]
    is_gene = sum(map(bool, like_ids)) > 0.9 * len(like_ids) and not re.match(
        r"ENS[A-Z]*G\d", first
    )
    names = ["transcript_id", "gene_id", "symbol"] if is_gene else ["id", "symbol"]
    names += [f"column_{n}" for n in range(len(names), len(others) + 1)]
    return separator.join(names[: len(others) + 1]).encode() + b"\n" + text


def _from_grid(grid: Grid) -> tuple[pa.Table, pa.Table, pa.Table]:
    names = list(grid.columns)
    found = {field: first_known(names[1:] + names[:1], terms) for field, terms in FIELDS.items()}
    # Bioconductor's GENENAME, beside SYMBOL, is the gene's full name.
    found["description"] += [name for name in found["symbol"][1:] if name == "GENENAME"]
    fields = {field: _present(grid.columns[known[0]]) for field, known in found.items() if known}
    transcripts = first_known(names, _TRANSCRIPTS)
    genes = first_known(names, _GENES)
    genes += [n for n in found["symbol"] if cells.share(grid.columns[n], ENSEMBL) > 0.9]
    if not fields and not (transcripts and genes):
        raise InputError(
            f"none of its columns ({listed(names)}) is one that can be added. Give the ids first, "
            f"then any of {', '.join(FIELDS)}; or transcript_id and gene_id."
        )
    # R's row numbers would match small Entrez ids.
    first = names[1] if len(names) > 1 and _numbers_rows(names[0], grid) else names[0]
    keys = {name: _present(grid.columns[name]) for name in (first, *first_known(names, _KEYS))}
    nothing = pa.nulls(grid.n_rows, pa.string())
    own = keys[transcripts[0]] if transcripts else nothing
    gene = keys[genes[0]] if genes else nothing if transcripts else keys[first]
    return pa.table(keys), pa.table(fields), pa.table({"gene": gene, "transcript": own})


def _numbers_rows(name: str, grid: Grid) -> bool:
    values = cells.numbers(grid.columns[name]).values
    return not _is_key(name) and bool(np.all(values <= 10 * values.size))


def _present(column: cells.Text) -> cells.Text:
    column = cells.trimmed(column)
    return unless(pc.is_in(column, pa.array(["", "NA"])), column)
