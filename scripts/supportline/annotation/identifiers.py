"""Ids without the prefixes and versions that one tool writes and the next does not know."""

import pyarrow as pa
import pyarrow.compute as pc

from ..files import cells
from ..files.cells import Text

_PREFIX = r"^(gene|transcript|rna)[:-]"
# salmon, kallisto and StringTie can add further names after a bar.
_VERSION = r"^(?:(ENS[A-Z]*\d+|[NX][MRP]_\d+)(?:\.[\d_]+)?(?:_?PAR_Y)?|(M?STRG\.\d+))(?:\|.*)?$"
TRANSCRIPT = r"^(ENS[A-Z]*T\d+|[NX][MR]_\d+)$"
ENSEMBL = r"^ENS[A-Z]*[GT]\d{6}"
_FLY_GENES = ("na", "nan", "nd")


def without_prefix(ids: Text) -> Text:
    return pc.replace_substring_regex(ids, _PREFIX, "") if cells.holds(ids, b":-") else ids


def bare(ids: Text) -> Text:
    ids = without_prefix(ids)
    return pc.replace_substring_regex(ids, _VERSION, r"\1\2") if cells.holds(ids, b"._|") else ids


def only_names(names: Text) -> Text:
    """Null for NA and its kin. Three of these are also fly genes, but a gene is there once."""
    missing = cells.is_missing(names)
    for gene in _FLY_GENES:
        if pc.sum(found := pc.equal(names, gene)).as_py() == 1:
            missing = pc.and_not(missing, found.fill_null(False))
    return unless(missing, names)


def unless(unwanted: pa.ChunkedArray, names: Text) -> Text:
    return pc.if_else(unwanted, pa.scalar(None, pa.string()), names)
