"""Finding a table's ids in an annotation."""

from dataclasses import dataclass

import pyarrow as pa
import pyarrow.compute as pc

from ..errors import shown
from ..files import cells
from ..files.cells import Text
from ..notices import Notice, notice
from .genes import Annotation
from .identifiers import bare, first_name, unless

LOW_MATCH = 0.5  # a warning is given if a smaller share of the ids is found


@dataclass(frozen=True)
class Match:
    """An annotation's fields and bare gene ids, with one row for each row of a table.

    `share` is the share of the table's ids that were found, and `of_transcripts` says whether
    they name transcripts.
    """

    annotation: Annotation
    fields: dict[str, Text]
    genes: Text
    of_transcripts: bool
    share: float
    warnings: tuple[Notice, ...]


def match(ids: Text, annotation: Annotation) -> Match:
    """Look each id up in the annotation's column of keys that knows most of them.

    If an id is listed twice, its first entry counts. A null id matches nothing, and does not count
    in the share.
    """
    present = ids.drop_null()
    sampled_ids = cells.sample(present)

    def n_unknown(known: Text) -> int:
        return int(positions_in(sampled_ids, known).null_count)

    best_key = min(annotation.keys.columns, key=n_unknown)
    positions = positions_in(ids, best_key)
    n_unmatched = positions.null_count - ids.null_count
    share = 1 - n_unmatched / len(present)
    warnings: tuple[Notice, ...] = ()
    if share < LOW_MATCH:
        unmatched = ids.filter(pc.is_null(positions))
        warnings = (_low_match_warning(annotation, share, unmatched, best_key),)

    fields = {}
    for name in annotation.fields.column_names:
        fields[name] = annotation.fields[name].take(positions)
    genes = annotation.genes.take(positions)
    gene_ids = bare(unless(cells.is_missing(genes["gene"]), genes["gene"]))

    # An annotation of transcripts also lists their genes' ids, so finding an id there does not
    # make it a transcript's. It must equal the transcript id of the row where it was found.
    sampled_transcripts = cells.sample(genes["transcript"].filter(ids.is_valid()))
    is_transcript = cells.mask(pc.equal(bare(sampled_transcripts), bare(sampled_ids)))
    n_sampled_matches = len(sampled_ids) * share
    of_transcripts = bool(is_transcript.sum() > n_sampled_matches / 2)
    return Match(annotation, fields, gene_ids, of_transcripts, share, warnings)


def _low_match_warning(
    annotation: Annotation, share: float, unmatched: Text, known: Text
) -> Notice:
    """The warning that few ids were found, with an example from each side."""
    return notice(
        "low_annotation_match",
        share=share,
        file=shown(annotation.file),
        ours=shown(first_name(unmatched)),
        theirs=shown(first_name(known)),
    )


def positions_in(ids: Text, known: Text) -> pa.ChunkedArray:
    """Where each id is first listed, as it stands or else without its prefix and version."""
    exact = pc.index_in(ids, known.combine_chunks(), skip_nulls=True)
    if not exact.null_count:
        return exact
    loose = pc.index_in(bare(ids), bare(known).combine_chunks(), skip_nulls=True)
    return pc.coalesce(exact, loose)
