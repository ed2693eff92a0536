"""Cleaning ids, so that they match whether or not a tool wrote a prefix or a version."""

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
    """The ids without GFF3's "gene:", "rna-" and the like."""
    if not cells.holds(ids, b":-"):
        return ids
    return pc.replace_substring_regex(ids, _PREFIX, "")


def bare(ids: Text) -> Text:
    """The ids without prefixes and versions: "gene:ENSG00000141510.17" gives "ENSG00000141510"."""
    ids = without_prefix(ids)
    if not cells.holds(ids, b"._|"):
        return ids
    return pc.replace_substring_regex(ids, _VERSION, r"\1\2")


def only_names(names: Text) -> Text:
    """The names, with null for marks of a missing value such as NA.

    Three such marks are also fly genes. One that occurs just once is taken for the gene.
    """
    missing = cells.is_missing(names)
    for gene in _FLY_GENES:
        is_gene = pc.equal(names, gene)
        if pc.sum(is_gene).as_py() == 1:
            missing = pc.and_not(missing, is_gene.fill_null(False))
    return unless(missing, names)


def first_name(names: Text) -> str:
    """The first name that is not null, as an example for a message; "" if there is none."""
    present = names.drop_null()
    return str(present[0].as_py()) if len(present) else ""


def unless(unwanted: pa.ChunkedArray, names: Text) -> Text:
    """The names, with null wherever `unwanted` is true."""
    return pc.if_else(unwanted, pa.scalar(None, pa.string()), names)
