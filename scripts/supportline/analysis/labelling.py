"""Which rows are labelled in the volcano and MA plots."""

import numpy as np
import pyarrow.compute as pc

from ..annotation.identifiers import only_names
from ..files import cells
from ..stats import IntArray
from .hits import Analysis, FamilyResult


def labelled_positions(analysis: Analysis, found: FamilyResult) -> IntArray:
    """The positions of the strongest named hits, or of the strongest row with each wanted name."""
    wanted, rows = analysis.settings.labels, found.family.rows
    if not isinstance(wanted, int):
        names, first = np.unique(analysis.aliases.wanted[rows], return_index=True)
        return np.sort(first[names >= 0])
    hits = found.hits(analysis.settings.main)
    hits = hits[~np.isnan(found.effect[hits])]
    hits = hits[np.lexsort((-np.abs(found.effect[hits]), found.family.sorted_p[hits]))][:1000]
    names = pc.coalesce(analysis.aliases.symbols, analysis.table.tests["id"]).take(rows[hits])
    return hits[cells.mask(only_names(names).is_valid())][:wanted]
