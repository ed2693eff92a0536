"""One row per gene from a GTF or GFF3 file, read in pieces so that size does not matter."""

import re
from collections.abc import Iterator
from urllib.parse import unquote

import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from ..errors import InputError
from ..files.source import Source

_FIELDS = ["chromosome", "source", "type", "start", "end", "score", "strand", "phase", "attributes"]
_RECORD = re.compile(rb"^[^\t#\n]*\t[^\t\n]*\t[^\t\n]*\t\d+\t\d+\t[^\t\n]*\t[-+.?]\t[012.]\t", re.M)
_ATTRIBUTES = {
    "id": ("gene_id", "ID"),
    "symbol": ("gene_name", "gene", "Name"),
    "gene_type": ("gene_type", "gene_biotype", "biotype"),
    "description": ("description",),
}
_PIECE = 2**23


def is_gff(head: bytes) -> bool:
    return head.startswith(b"##gff-version") or _RECORD.search(head) is not None


def read_gff(source: Source) -> pa.Table:
    genes, parts = [], []
    for piece in _pieces(source):
        records = _records(piece)
        found = records.filter(pc.ends_with(records["type"], "gene"))
        if found.num_rows:
            genes.append(_describe(found))
        elif not genes:
            # Some files have no gene lines; there, a gene is what its exons span.
            parts.append(_span(_describe(records)))
    if not genes and not parts:
        return pa.table({"id": pa.array([], pa.string())})
    table = _span(pa.concat_tables(genes or parts))
    return table.select(
        [name for name in table.column_names if table[name].null_count < len(table)]
    )


def _pieces(source: Source) -> Iterator[bytes]:
    """Whole lines, up to the sequences that may end a GFF3 file."""
    pending = bytearray()
    for block in source.blocks():
        pending += block
        if (end := pending.find(b"\n##FASTA", max(len(pending) - len(block) - 8, 0))) >= 0:
            del pending[end:]
            break
        if len(pending) >= _PIECE:
            cut = max(pending.rfind(b"\n"), pending.rfind(b"\r")) + 1
            yield bytes(pending[:cut])
            del pending[:cut]
    if pending.strip():
        yield bytes(pending)


def _records(piece: bytes) -> pa.Table:
    def on_odd_row(row: csv.InvalidRow) -> str:
        return (
            "skip" if row.text.lstrip("\ufeff").startswith(("#", "track ", "browser ")) else "error"
        )

    wanted = {
        "chromosome": pa.string(),
        "type": pa.string(),
        "start": pa.int64(),
        "end": pa.int64(),
    }
    wanted |= {"strand": pa.string(), "attributes": pa.string()}
    try:
        return csv.read_csv(
            pa.BufferReader(piece if piece.isascii() else piece.decode(errors="replace").encode()),
            csv.ReadOptions(column_names=_FIELDS, use_threads=False, block_size=2 * _PIECE),
            csv.ParseOptions(delimiter="\t", quote_char=False, invalid_row_handler=on_odd_row),
            csv.ConvertOptions(column_types=wanted, include_columns=list(wanted), check_utf8=False),
        )
    except pa.ArrowInvalid as error:
        raise InputError(
            f"it has a line that is not GTF or GFF3 ({str(error)[:200]!r}). Download it again."
        ) from None


def _describe(records: pa.Table) -> pa.Table:
    columns = {
        name: pc.coalesce(*(_attribute(records["attributes"], tag) for tag in tags))
        for name, tags in _ATTRIBUTES.items()
    }
    columns["id"] = pc.replace_substring_regex(columns["id"], "^gene[:-]", "")
    entrez = pc.extract_regex(records["attributes"], r"GeneID:(?P<value>\d+)")
    columns["entrez"] = pc.struct_field(entrez, "value")
    for name in ("symbol", "description"):
        if pc.any(pc.match_substring(columns[name], "%")).as_py():  # GFF3's escapes
            decoded = [text and unquote(text) for text in columns[name].to_pylist()]
            columns[name] = pa.array(decoded, pa.string())
    columns |= {name: records[name] for name in ("chromosome", "start", "end", "strand")}
    return pa.table(columns).filter(pc.is_valid(columns["id"]))


def _attribute(attributes: pa.ChunkedArray, tag: str) -> pa.ChunkedArray:
    """GTF writes tag "value"; and GFF3 tag=value;"""
    found = pc.extract_regex(attributes, rf'(?:^|;) *{tag}[ =](?P<value>"[^"]*"|[^;]+)')
    return pc.utf8_trim(pc.struct_field(found, "value"), '" ')


def _span(table: pa.Table) -> pa.Table:
    how = {
        name: {"start": "min", "end": "max"}.get(name, "first") for name in table.column_names[1:]
    }
    merged = table.group_by("id", use_threads=False).aggregate(list(how.items()))
    return pa.table({"id": merged["id"]} | {n: merged[f"{n}_{way}"] for n, way in how.items()})
