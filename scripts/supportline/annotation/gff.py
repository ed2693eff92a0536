"""The lines of a GTF or GFF3 file that matter, read in pieces so that size does not."""

import re
from collections.abc import Iterator
from urllib.parse import unquote

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from ..errors import InputError
from ..files import limits
from ..files.cells import holds, share
from ..files.source import Source
from ..files.threads import in_order
from .identifiers import unless

_FIELDS = ["chromosome", "source", "type", "start", "end", "score", "strand", "phase", "attributes"]
_TYPES = dict.fromkeys(("chromosome", "type", "strand", "attributes"), pa.string())
_TYPES |= dict.fromkeys(("start", "end"), pa.int64())
_RECORD = re.compile(rb"^[^\t#\n]*\t[^\t\n]*\t[^\t\n]*\t\d+\t\d+\t[^\t\n]*\t[-+.?]\t[012.]\t", re.M)
_COMMENT = re.compile(rb"\n#[^\n]*")
_TENTH_CELL_COMMENT = re.compile(rb"^((?:[^\t\n]*\t){8}[^\t\n]*)\t+#[^\n]*", re.M)
# The attributes before a tag. A quoted value may hold anything, and a # after one opens a comment.
_EARLIER_IN_GTF = r'^(?:(?:[^";#]|[^";# ]#|"[^"]*")*;)*?'
_GFF3_START = r'^[ ;]*[^ ;="]+='
_GTF_VALUE = r'(?P<value>"[^"]*"|[^; ]+(?: +[^;# ][^; ]*)*)'
_GFF3_VALUE = r'(?P<value>"[^"]*"|[^;]+)'
_ENTREZ = r'(?i:db_?xref)(?: +"|=(?:[^;]*,)?)GeneID:(?P<value>\d+)'
_PART = r"^(exon|CDS|intron|.*(UTR|utr|codon))$"
_NO_GENE = r"region|match|^(chromosome|scaffold|(super)?contig)$"
_ATTRIBUTES = {
    "node": ("ID",),
    "parent": ("Parent",),
    "locus": ("locus_tag",),
    "symbol": ("gene_name", "gene_symbol", "ref_gene_name", "symbol", "gene"),
    "gene_type": ("gene_type", "gene_biotype"),
    "description": ("description",),
    "own_name": ("Name",),
    "own_type": ("biotype",),
}
_PIECE = 2**23


def is_gff(head: bytes) -> bool:
    return head.startswith(b"##gff-version") or _RECORD.search(head) is not None


def read_features(source: Source) -> pa.Table:
    """In the file's order: `gene`, `transcript`, `is_gene`, `entrez`, a place, and _ATTRIBUTES.

    Lines that name the same gene and transcript are one row, unless a piece ends between them.
    """
    return pa.concat_tables(list(in_order(_features, _pieces(source))))


def _pieces(source: Source) -> Iterator[bytes]:
    """Whole lines, up to the sequences that may end a GFF3 file."""
    pending = bytearray()
    for block in source.blocks():
        pending += block
        start = max(len(pending) - len(block) - 8, 0)
        if (end := _start_of_sequences(pending, start)) is not None:
            del pending[end:]
            break
        if len(pending) >= _PIECE:
            cut = (pending.rfind(b"\n") + 1) or pending.rfind(b"\r") + 1
            yield bytes(memoryview(pending)[:cut])
            del pending[:cut]
    yield bytes(pending)


def _start_of_sequences(text: bytearray, start: int) -> int | None:
    """Sequences follow a ##FASTA line, or simply begin with their first name."""
    # Looking for one character is much quicker, and most blocks have neither.
    marks = [mark for mark in (b"\n##FASTA", b"\n>") if text.find(mark[1:2], start) >= 0]
    places = [text.find(mark, start) for mark in marks]
    return min((place for place in places if place >= 0), default=None)


def _records(piece: bytes) -> pa.Table:
    def on_odd_row(row: csv.InvalidRow) -> str:
        return "skip" if row.text.startswith(("#", "track ", "browser ")) else "error"

    if not piece.isascii():
        piece = piece.decode("utf-8-sig", "replace").encode()
    if b"#" in piece:  # a comment can have nine cells too
        piece = _COMMENT.sub(b"", b"\n" + piece)
    if b"\t#" in piece:
        piece = _TENTH_CELL_COMMENT.sub(rb"\1", piece)
    if piece.isspace() or not piece:
        return pa.schema(_TYPES).empty_table()
    try:
        return csv.read_csv(
            pa.BufferReader(piece),
            csv.ReadOptions(
                column_names=_FIELDS, use_threads=False, block_size=2 * limits.LINE_BYTES
            ),
            csv.ParseOptions(delimiter="\t", quote_char=False, invalid_row_handler=on_odd_row),
            csv.ConvertOptions(column_types=_TYPES, include_columns=list(_TYPES), check_utf8=False),
        )
    except pa.ArrowInvalid as error:
        raise InputError(
            f"it has a line that is not GTF or GFF3 ({str(error)[:200]!r}). Download it again."
        ) from None


def _features(piece: bytes) -> pa.Table:
    records = _records(piece)
    if b"Parent=" in piece:
        # A GFF3 file's exons say nothing that their transcript does not, unless they name a gene.
        idle = pc.and_(
            pc.match_substring_regex(records["type"], _PART),
            pc.match_substring_regex(records["attributes"], "(^|;)Parent="),
        )
        idle = pc.and_not(idle, pc.match_substring_regex(records["attributes"], "gene_id="))
        records = records.filter(pc.invert(idle))
    is_gff3 = _are_gff3(records["attributes"])
    lines = records.drop_columns(["attributes"])
    lines = lines.append_column("is_gene", pc.ends_with(records["type"], "gene"))
    for name in ("gene", "transcript"):
        lines = lines.append_column(name, _attribute(records["attributes"], f"{name}_id", is_gff3))
    rows = np.arange(len(lines))
    lines = lines.append_column("row", [rows])
    lines = lines.append_column("alone", pc.if_else(pc.is_null(lines["gene"]), rows, -1))
    is_other = pc.match_substring_regex(lines["type"], _NO_GENE)
    lines = lines.filter(pc.or_(pc.is_valid(lines["gene"]), pc.invert(is_other)))
    keys = ["gene", "transcript", "is_gene", "chromosome"]
    spans = lines.group_by([*keys, "alone"], use_threads=False).aggregate(
        [("row", "min"), ("start", "min"), ("end", "max")]
    )
    spans = spans.sort_by("row_min")
    firsts = records.take(spans["row_min"])
    columns = {name: spans[name] for name in keys}
    columns |= {"start": spans["start_min"], "end": spans["end_max"], "strand": firsts["strand"]}
    attributes = firsts["attributes"]
    columns["entrez"] = _found(attributes, "GeneID:", _ENTREZ)
    for name, tags in _ATTRIBUTES.items():
        values = pc.coalesce(*(_attribute(attributes, tag, is_gff3) for tag in tags))
        columns[name] = _decoded(values) if is_gff3 else values
    return pa.table(columns)


def _are_gff3(attributes: pa.ChunkedArray) -> bool:
    """GTF writes tag "value"; and GFF3 tag=value;"""
    return share(attributes, _GFF3_START) > 0.5


def _attribute(texts: pa.ChunkedArray, tag: str, is_gff3: bool) -> pa.ChunkedArray:
    if is_gff3:
        return _found(texts, tag, rf"(?:^|;) *{tag}[ =]{_GFF3_VALUE}")
    return _found(texts, tag, rf"{_EARLIER_IN_GTF} *{tag}[ =] *{_GTF_VALUE}")


def _found(texts: pa.ChunkedArray, mark: str, pattern: str) -> pa.ChunkedArray:
    """The pattern's value, which can only be where the mark is."""
    if not holds(texts, [mark.encode()]):
        return pa.chunked_array([pa.nulls(len(texts), pa.string())])
    found = pc.utf8_trim(pc.struct_field(pc.extract_regex(texts, pattern), "value"), '" ')
    return unless(pc.equal(found, ""), found)


def _decoded(texts: pa.ChunkedArray) -> pa.ChunkedArray:
    """Without GFF3's escapes."""
    escaped = pc.match_substring(texts, "%").fill_null(False).combine_chunks()
    if not escaped.true_count:
        return texts
    plain = pa.array(map(unquote, texts.filter(escaped).to_pylist()), pa.string())
    return pc.replace_with_mask(texts, escaped, plain)
