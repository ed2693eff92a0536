"""The genes and transcripts of a GTF or GFF3 file, read in pieces to need little memory."""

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
# The fields that are read.
_TYPES = {
    "chromosome": pa.string(),
    "type": pa.string(),
    "strand": pa.string(),
    "attributes": pa.string(),
    "start": pa.int64(),
    "end": pa.int64(),
}
# The first eight fields of a line, by which the format is recognised.
_RECORD = re.compile(rb"^[^\t#\n]*\t[^\t\n]*\t[^\t\n]*\t\d+\t\d+\t[^\t\n]*\t[-+.?]\t[012.]\t", re.M)
_COMMENT = re.compile(rb"\n#[^\n]*")
_TENTH_CELL_COMMENT = re.compile(rb"^((?:[^\t\n]*\t){8}[^\t\n]*)\t+#[^\n]*", re.M)
# The attributes before a tag. A quoted value may hold anything, and a # after one opens a comment.
_EARLIER_IN_GTF = r'^(?:(?:[^";#]|[^";# ]#|"[^"]*")*;)*?'
_GFF3_START = r'^[ ;]*[^ ;="]+='
_GTF_VALUE = r'(?P<value>"[^"]*"|[^; ]+(?: +[^;# ][^; ]*)*)'
_GFF3_VALUE = r'(?P<value>"[^"]*"|[^;]+)'
_ENTREZ = r'(?i:db_?xref)(?: +"|=(?:[^;]*,)?)GeneID:(?P<value>\d+)'
# Types of feature: the parts of a transcript, and stretches of sequence that are no gene.
_PART = r"^(exon|CDS|intron|.*(UTR|utr|codon))$"
_NO_GENE = r"region|match|^(chromosome|scaffold|(super)?contig)$"
# The columns that are taken from the attributes, and the tags that give each, the best first.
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
_PIECE = 2**23  # bytes that one thread parses at a time
_SEQUENCE_MARKS = (b"\n##FASTA", b"\n>")  # sequences follow a ##FASTA line, or simply begin
_LONGEST_MARK = max(map(len, _SEQUENCE_MARKS))
_MAJORITY = 0.5  # of the lines, whose syntax is taken for that of all
_MAX_ERROR_CHARACTERS = 200  # Arrow's message quotes the line, which can be very long
_SPAN_KEYS = ["gene", "transcript", "is_gene", "chromosome"]


def is_gff(head: bytes) -> bool:
    return head.startswith(b"##gff-version") or _RECORD.search(head) is not None


def read_features(source: Source) -> pa.Table:
    """A table of the file's features, in its order.

    The columns are `gene`, `transcript`, `is_gene`, `entrez`, the place, and those of _ATTRIBUTES.
    Lines that name the same gene and transcript are one row, unless a piece ends between them.
    """
    return pa.concat_tables(list(in_order(_features, _pieces(source))))


def _pieces(source: Source) -> Iterator[bytes]:
    """The file in pieces of whole lines, up to the sequences that may end a GFF3 file."""
    pending = bytearray()
    for block in source.blocks():
        search_from = max(len(pending) - _LONGEST_MARK, 0)  # a mark can span two blocks
        pending += block
        end = _start_of_sequences(pending, search_from)
        if end is not None:
            del pending[end:]
            break
        if len(pending) >= _PIECE:
            last_break = pending.rfind(b"\n")
            if last_break < 0:
                last_break = pending.rfind(b"\r")
            yield bytes(memoryview(pending)[: last_break + 1])
            del pending[: last_break + 1]
    yield bytes(pending)


def _start_of_sequences(text: bytearray, start: int) -> int | None:
    """Where the sequences begin, if they do after `start`."""
    places = []
    for mark in _SEQUENCE_MARKS:
        # Looking for one character is much quicker, and most blocks have neither # nor >.
        first_character = mark[1:2]
        if text.find(first_character, start) < 0:
            continue
        place = text.find(mark, start)
        if place >= 0:
            places.append(place)
    return min(places, default=None)


def _records(piece: bytes) -> pa.Table:
    """A row for each line that is no comment, with the columns of _TYPES."""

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
        cause = str(error)[:_MAX_ERROR_CHARACTERS]
        raise InputError(
            f"it has a line that is not GTF or GFF3 ({cause!r}). Download it again."
        ) from None


def _features(piece: bytes) -> pa.Table:
    """The rows of `read_features` for one piece."""
    records = _records(piece)
    if b"Parent=" in piece:
        records = _without_idle_parts(records)
    is_gff3 = _are_gff3(records["attributes"])
    spans = _spans(records, is_gff3)
    first_lines = records.take(spans["row_min"])
    columns = {name: spans[name] for name in _SPAN_KEYS}
    columns["start"] = spans["start_min"]
    columns["end"] = spans["end_max"]
    columns["strand"] = first_lines["strand"]
    attributes = first_lines["attributes"]
    columns["entrez"] = _extracted(attributes, "GeneID:", _ENTREZ)
    for name, tags in _ATTRIBUTES.items():
        by_tag = [_attribute(attributes, tag, is_gff3) for tag in tags]
        values = pc.coalesce(*by_tag)
        columns[name] = _decoded(values) if is_gff3 else values
    return pa.table(columns)


def _without_idle_parts(records: pa.Table) -> pa.Table:
    """Leave out GFF3's exons and the like, which add nothing unless they name a gene."""
    is_part = pc.match_substring_regex(records["type"], _PART)
    has_parent = pc.match_substring_regex(records["attributes"], "(^|;)Parent=")
    names_gene = pc.match_substring_regex(records["attributes"], "gene_id=")
    is_idle = pc.and_not(pc.and_(is_part, has_parent), names_gene)
    return records.filter(pc.invert(is_idle))


def _spans(records: pa.Table, is_gff3: bool) -> pa.Table:
    """Merge the lines that agree in _SPAN_KEYS, such as a transcript's exons, into one row.

    That row spans from `start_min` to `end_max`, and `row_min` is the first of its lines.
    """
    lines = records.drop_columns(["attributes"])
    lines = lines.append_column("is_gene", pc.ends_with(records["type"], "gene"))
    for name in ("gene", "transcript"):
        lines = lines.append_column(name, _attribute(records["attributes"], f"{name}_id", is_gff3))
    rows = np.arange(len(lines))
    lines = lines.append_column("row", [rows])
    # A line that names no gene is merged with no other, so it gets a key of its own.
    lines = lines.append_column("alone", pc.if_else(pc.is_null(lines["gene"]), rows, -1))
    is_other = pc.match_substring_regex(lines["type"], _NO_GENE)
    lines = lines.filter(pc.or_(pc.is_valid(lines["gene"]), pc.invert(is_other)))
    groups = lines.group_by([*_SPAN_KEYS, "alone"], use_threads=False)
    spans = groups.aggregate([("row", "min"), ("start", "min"), ("end", "max")])
    return spans.sort_by("row_min")


def _are_gff3(attributes: pa.ChunkedArray) -> bool:
    """Whether the attributes are written as GFF3's tag=value, and not as GTF's tag "value"."""
    return share(attributes, _GFF3_START) > _MAJORITY


def _attribute(texts: pa.ChunkedArray, tag: str, is_gff3: bool) -> pa.ChunkedArray:
    """The tag's value in each line's attributes, or null."""
    if is_gff3:
        return _extracted(texts, tag, rf"(?:^|;) *{tag}[ =]{_GFF3_VALUE}")
    return _extracted(texts, tag, rf"{_EARLIER_IN_GTF} *{tag}[ =] *{_GTF_VALUE}")


def _extracted(texts: pa.ChunkedArray, mark: str, pattern: str) -> pa.ChunkedArray:
    """The pattern's group `value` in each text, or null.

    `mark` is a word that every match contains. If no text has it, the slow search is skipped.
    """
    if not holds(texts, [mark.encode()]):
        return pa.chunked_array([pa.nulls(len(texts), pa.string())])
    quoted = pc.struct_field(pc.extract_regex(texts, pattern), "value")
    values = pc.utf8_trim(quoted, '" ')
    return unless(pc.equal(values, ""), values)


def _decoded(texts: pa.ChunkedArray) -> pa.ChunkedArray:
    """The texts with GFF3's escapes, such as %2C, turned into their characters."""
    escaped = pc.match_substring(texts, "%").fill_null(False).combine_chunks()
    if not escaped.true_count:
        return texts
    plain = pa.array(map(unquote, texts.filter(escaped).to_pylist()), pa.string())
    return pc.replace_with_mask(texts, escaped, plain)
