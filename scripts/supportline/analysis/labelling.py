"""Which rows are named in the figures."""

import numpy as np
import pyarrow.compute as pc

from ..annotation.identifiers import only_names
from ..files import cells
from ..stats import BoolArray, IntArray
from .hits import Analysis, FamilyResult

CANDIDATES = 1000  # hits on each side among which to look for names; a list can have millions


def labelled_positions(analysis: Analysis, result: FamilyResult) -> IntArray:
    """The rows to label in the volcano and MA plots, as positions among the sorted p-values.

    They are the strongest hits up and down, or the strongest row with each name that the user gave.
    """
    wanted = analysis.settings.labels
    if isinstance(wanted, int):
        hits = strongest_named_hits(analysis, result)
        hits = hits[~np.isnan(result.effect[hits])]
        return hits[from_both_sides(result.effect[hits] < 0, wanted)]
    answers_to, first = np.unique(analysis.aliases.wanted[result.family.rows], return_index=True)
    return _with_names(analysis, result, np.sort(first[answers_to >= 0]))


def strongest_named_hits(analysis: Analysis, result: FamilyResult) -> IntArray:
    """The first hits up and down that have a name: by p-value, and then by the effect's size."""
    hits = result.hits(analysis.settings.main)
    hits = hits[np.lexsort((-np.abs(result.effect[hits]), result.family.sorted_p[hits]))]
    hits = hits[_place_on_side(result.effect[hits] < 0) < CANDIDATES]
    return _with_names(analysis, result, hits)


def from_both_sides(is_down: BoolArray, count: int) -> IntArray:
    """Which `count` of some ordered rows to take: the first ones up and down, in turns.

    When one side runs out, the other fills the remaining places.
    """
    in_turns = np.argsort(_place_on_side(is_down), kind="stable")
    return np.sort(in_turns[:count])


def names_of(analysis: Analysis, result: FamilyResult, positions: IntArray) -> cells.Text:
    """Each row's symbol, or else its id. A row number is no name, and gives null."""
    rows = result.family.rows[positions]
    symbols = only_names(analysis.aliases.symbols.take(rows))
    if not result.family.has_ids:
        return symbols
    return pc.coalesce(symbols, only_names(analysis.table.tests["id"].take(rows)))


def _with_names(analysis: Analysis, result: FamilyResult, positions: IntArray) -> IntArray:
    return positions[cells.mask(names_of(analysis, result, positions).is_valid())]


def _place_on_side(is_down: BoolArray) -> IntArray:
    """For each row, how many rows of the same direction come before it."""
    return np.where(is_down, np.cumsum(is_down), np.cumsum(~is_down)) - 1
