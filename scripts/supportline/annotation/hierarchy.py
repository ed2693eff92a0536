"""One entry for each gene and each transcript, from the lines of a GTF or GFF3 file."""

import pyarrow as pa
import pyarrow.compute as pc

from .identifiers import unless, without_prefix

DEPTH = 3  # as from a miRNA through its precursor to the gene
_OF_GENE = ("symbol", "gene_type", "description", "entrez", "locus")
_OF_BOTH = ("node", "chromosome", "start", "end", "strand")


def entries(features: pa.Table) -> pa.Table:
    """Genes, and then transcripts, which have their own place and their gene's other facts."""
    columns = dict(zip(features.column_names, features.columns, strict=True))
    is_gene, node = features["is_gene"], features["node"]
    parent = unless(is_gene, pc.replace_substring_regex(features["parent"], ",.*", ""))
    gene = pc.coalesce(features["gene"], parent, node)
    above = pc.index_in(parent, node.combine_chunks(), skip_nulls=True)
    for _ in range(DEPTH):
        gene = pc.coalesce(features["gene"], gene.take(above), gene)
    is_top = pc.is_null(parent)
    transcript = unless(is_gene, pc.coalesce(features["transcript"], unless(is_top, node)))
    columns |= {"gene": without_prefix(gene), "transcript": without_prefix(transcript)}
    for name, own in (("symbol", "own_name"), ("gene_type", "own_type")):
        columns[name] = pc.coalesce(columns[name], unless(pc.invert(is_top), columns[own]))
    lines = pa.table(columns).filter(pc.is_valid(gene))

    # A gene without a line of its own is what its other lines span.
    own = lines.filter(lines["is_gene"])
    others = lines.filter(pc.invert(pc.is_in(lines["gene"], own["gene"].combine_chunks())))
    genes = _merged(pa.concat_tables([own, others]), "gene", (*_OF_GENE, *_OF_BOTH))
    parts = _merged(
        lines.filter(pc.is_valid(lines["transcript"])), "transcript", ("gene", "symbol", *_OF_BOTH)
    )
    theirs = genes.take(pc.index_in(parts["gene"], genes["gene"].combine_chunks()))
    # StringTie joins neighbours into one gene, whose transcripts keep their own symbols.
    symbols = {"symbol": pc.coalesce(parts["symbol"], theirs["symbol"])}
    both = [
        {"id": genes["gene"]} | {name: genes[name] for name in ("gene", *_OF_GENE, *_OF_BOTH)},
        {"id": parts["transcript"]}
        | {name: theirs[name] for name in ("gene", *_OF_GENE)}
        | {name: parts[name] for name in _OF_BOTH}
        | symbols,
    ]
    return pa.concat_tables(map(pa.table, both))


def _merged(lines: pa.Table, key: str, names: tuple[str, ...]) -> pa.Table:
    """One row for each key. Of an id that is on two chromosomes, the first counts."""
    first = pc.index_in(lines[key], lines[key].combine_chunks())
    lines = lines.filter(pc.equal(lines["chromosome"], lines["chromosome"].take(first)))
    how = {name: {"start": "min", "end": "max"}.get(name, "first") for name in names}
    merged = lines.group_by(key, use_threads=False).aggregate(list(how.items()))
    return pa.table({key: merged[key]} | {n: merged[f"{n}_{way}"] for n, way in how.items()})
