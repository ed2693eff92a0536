"""Finding a table's ids in an annotation."""

from dataclasses import dataclass

import pyarrow as pa
import pyarrow.compute as pc

from ..errors import shown
from ..files import cells
from ..files.cells import Text
from ..notices import Notice, notice
from .genes import Annotation
from .identifiers import bare, unless

LOW_MATCH = 0.5


@dataclass(frozen=True)
class Match:
    """An annotation's fields and bare gene ids, with one row for each row of a table."""

    annotation: Annotation
    fields: dict[str, Text]
    genes: Text
    of_transcripts: bool
    share: float
    warnings: tuple[Notice, ...]


def match(ids: Text, annotation: Annotation) -> Match:
    """Look each id up in the key that knows most of them. Of repeated entries the first counts.

    Rows whose id is null have none: they match nothing, and do not count in the share.
    """
    present = ids.drop_null()
    some = cells.sample(present)
    best = min(annotation.keys.columns, key=lambda known: positions_in(some, known).null_count)
    positions = positions_in(ids, best)
    share = 1 - (positions.null_count - ids.null_count) / len(present)
    warnings: tuple[Notice, ...] = ()
    if share < LOW_MATCH:
        ours = ids.filter(pc.is_null(positions)).drop_null()[0].as_py()
        theirs = next(iter(best.drop_null().slice(0, 1).to_pylist()), "")
        facts = {"file": shown(annotation.file), "ours": shown(ours), "theirs": shown(theirs)}
        warnings = (notice("low_annotation_match", share=share, **facts),)
    fields = {
        name: annotation.fields[name].take(positions) for name in annotation.fields.schema.names
    }
    genes = annotation.genes.take(positions)
    # A table of transcripts lists each gene's id too, so it is the matched id that tells.
    transcripts = cells.sample(genes["transcript"].filter(ids.is_valid()))
    is_transcript = cells.mask(pc.equal(bare(transcripts), bare(some)))
    of_transcripts = bool(is_transcript.sum() > len(some) * share / 2)
    gene_ids = bare(unless(cells.is_missing(genes["gene"]), genes["gene"]))
    return Match(annotation, fields, gene_ids, of_transcripts, share, warnings)


def positions_in(ids: Text, known: Text) -> pa.ChunkedArray:
    """Where each id is first listed, as it stands or else without its prefix and version."""
    exact = pc.index_in(ids, known.combine_chunks(), skip_nulls=True)
    if not exact.null_count:
        return exact
    loose = pc.index_in(bare(ids), bare(known).combine_chunks(), skip_nulls=True)
    return pc.coalesce(exact, loose)
