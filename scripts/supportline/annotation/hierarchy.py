"""One entry for each gene and each transcript, from the lines of a GTF or GFF3 file."""

import pyarrow as pa
import pyarrow.compute as pc

from .identifiers import unless, without_prefix

_MAX_DEPTH = 3  # as from a miRNA through its precursor to the gene
# The columns that a transcript takes from its gene, and those that each has for itself. A `node`
# is a line's ID in GFF3, by which other lines name it as their parent.
_OF_GENE = ("symbol", "gene_type", "description", "entrez", "locus")
_OF_BOTH = ("node", "chromosome", "start", "end", "strand")
_MERGED_BY = {"start": "min", "end": "max"}  # any other column keeps its first value


def entries(features: pa.Table) -> pa.Table:
    """A row for each gene, and then for each transcript, which repeats its gene's facts."""
    lines = _lines_of_genes(features)
    genes = _genes(lines)
    return pa.concat_tables([genes, _transcripts(lines, genes)])


def _lines_of_genes(features: pa.Table) -> pa.Table:
    """The features that belong to a gene, with GFF3's parents resolved to gene and transcript."""
    is_gene = features["is_gene"]
    node = features["node"]
    first_parent = pc.replace_substring_regex(features["parent"], ",.*", "")
    parent = unless(is_gene, first_parent)
    parent_row = pc.index_in(parent, node.combine_chunks(), skip_nulls=True)
    gene = pc.coalesce(features["gene"], parent, node)
    for _ in range(_MAX_DEPTH):  # each round hands the genes down by one generation
        parents_gene = gene.take(parent_row)
        gene = pc.coalesce(features["gene"], parents_gene, gene)
    has_parent = pc.is_valid(parent)
    child_node = unless(pc.invert(has_parent), node)
    transcript = unless(is_gene, pc.coalesce(features["transcript"], child_node))

    columns = dict(zip(features.column_names, features.columns, strict=True))
    columns["gene"] = without_prefix(gene)
    columns["transcript"] = without_prefix(transcript)
    # A line's Name and biotype are the gene's only if the line has no parent.
    for name, fallback in (("symbol", "own_name"), ("gene_type", "own_type")):
        columns[name] = pc.coalesce(columns[name], unless(has_parent, columns[fallback]))
    return pa.table(columns).filter(pc.is_valid(gene))


def _genes(lines: pa.Table) -> pa.Table:
    """A row for each gene. One without a line of its own is what its other lines span."""
    gene_lines = lines.filter(lines["is_gene"])
    has_gene_line = pc.is_in(lines["gene"], gene_lines["gene"].combine_chunks())
    stand_ins = lines.filter(pc.invert(has_gene_line))
    genes = _merged(pa.concat_tables([gene_lines, stand_ins]), "gene", (*_OF_GENE, *_OF_BOTH))
    return genes.add_column(0, "id", genes["gene"])


def _transcripts(lines: pa.Table, genes: pa.Table) -> pa.Table:
    """A row for each transcript, with the same columns as `genes`."""
    transcript_lines = lines.filter(pc.is_valid(lines["transcript"]))
    transcripts = _merged(transcript_lines, "transcript", ("gene", "symbol", *_OF_BOTH))
    their_genes = genes.take(pc.index_in(transcripts["gene"], genes["gene"].combine_chunks()))
    columns = {"id": transcripts["transcript"]}
    columns |= {name: their_genes[name] for name in ("gene", *_OF_GENE)}
    columns |= {name: transcripts[name] for name in _OF_BOTH}
    # StringTie joins neighbours into one gene, whose transcripts keep their own symbols.
    columns["symbol"] = pc.coalesce(transcripts["symbol"], their_genes["symbol"])
    return pa.table(columns)


def _merged(lines: pa.Table, key: str, names: tuple[str, ...]) -> pa.Table:
    """Merge the lines of each `key` into one row, which has the columns in `names`.

    If an id is on two chromosomes, only its lines on the first of them count.
    """
    first_row = pc.index_in(lines[key], lines[key].combine_chunks())
    lines = lines.filter(pc.equal(lines["chromosome"], lines["chromosome"].take(first_row)))
    aggregations = [(name, _MERGED_BY.get(name, "first")) for name in names]
    merged = lines.group_by(key, use_threads=False).aggregate(aggregations)
    columns = {name: merged[f"{name}_{function}"] for name, function in aggregations}
    return pa.table({key: merged[key], **columns})
