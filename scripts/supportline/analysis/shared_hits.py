"""What the figures and the report show of a comparison: bounded, however many the families."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow.compute as pc

from ..stats import BoolArray, FloatArray, IntArray
from .comparison import Comparison

MOST_FAMILIES = 30  # in a figure: those with the most hits
SHARED_SETS, SINGLE_SETS = 20, 10  # bars for hits of several families, and of one alone
HEAT_ROWS = 40  # as many names as stay legible
FEW_COLUMNS = 3  # a heatmap this narrow reads best in the order of its first column
MOST_PAIRS = 100  # rows of the report's table of overlaps


@dataclass(frozen=True)
class Sets:
    """The data of the UpSet plot. A *set* is the features that are hits in the same families."""

    titles: list[str]  # of the families that are drawn
    totals: IntArray  # the number of hits of each
    members: BoolArray  # by set and family: whether the set's features are hits there
    sizes: IntArray  # each set's number of features
    unsure: IntArray  # how many of those were not tested in some family where they are no hit
    n_sets: int  # including those that are not drawn
    n_families: int  # likewise


@dataclass(frozen=True)
class Heat:
    """The data of the heatmap. The arrays have a row per feature and a column per family."""

    titles: list[str]  # of the families
    names: list[str]  # of the features
    effect: FloatArray
    state: np.ndarray  # 1 for a hit, 0 for no hit, and -1 where the feature is not listed
    n_shared: int  # features that are hits in two or more of these families, drawn or not


def _drawn(comparison: Comparison) -> tuple[list[str], IntArray, IntArray]:
    """The titles of the families to draw, their numbers of hits, and each cell's column.

    A cell is one feature in one family. Its column is -1 if that family is not drawn.
    """
    totals = np.bincount(comparison.family[comparison.hit], minlength=len(comparison.titles))
    most_hits_first = np.argsort(-totals, kind="stable")
    drawn = np.sort(most_hits_first[:MOST_FAMILIES])
    column_of_family = np.full(totals.size, -1)
    column_of_family[drawn] = np.arange(drawn.size)
    titles = [comparison.titles[family] for family in drawn]
    return titles, totals[drawn], column_of_family[comparison.family]


def hit_sets(comparison: Comparison) -> Sets:
    """Group the features by the families in which they are hits, for the UpSet plot."""
    titles, totals, column = _drawn(comparison)
    n_features = len(comparison.names)
    is_drawn = column >= 0
    is_hit = comparison.hit & is_drawn

    # A feature's pattern is a number with one bit set for each family in which it is a hit.
    bits = 2.0 ** column[is_hit]
    pattern = np.bincount(comparison.feature[is_hit], bits, n_features).astype(np.int64)
    has_hit = pattern > 0
    patterns, set_of_feature, sizes = np.unique(
        pattern[has_hit], return_inverse=True, return_counts=True
    )
    members = ((patterns[:, None] >> np.arange(len(titles))) & 1).astype(bool)

    times_tested = np.bincount(comparison.feature[is_drawn], minlength=n_features)
    is_unsure = times_tested[has_hit] < len(titles)
    unsure = np.bincount(set_of_feature[is_unsure], minlength=patterns.size)

    kept = _largest_sets(members, sizes)
    return Sets(
        titles=titles,
        totals=totals,
        members=members[kept],
        sizes=sizes[kept],
        unsure=unsure[kept],
        n_sets=patterns.size,
        n_families=len(comparison.titles),
    )


def _largest_sets(members: BoolArray, sizes: IntArray) -> IntArray:
    """The sets to draw, largest first.

    Sets of one family have a limit apart, or they would crowd out those that are shared.
    """
    largest_first = np.argsort(-sizes, kind="stable")
    is_shared = members[largest_first].sum(axis=1) > 1
    most_single = max(SINGLE_SETS, SHARED_SETS + SINGLE_SETS - is_shared.sum())
    keeps_shared = is_shared & (is_shared.cumsum() <= SHARED_SETS)
    keeps_single = ~is_shared & ((~is_shared).cumsum() <= most_single)
    kept: IntArray = largest_first[keeps_shared | keeps_single]
    return kept


def strongest_shared(comparison: Comparison) -> Heat:
    """The features for the heatmap: those whose second-best hit is strongest."""
    titles, _, column = _drawn(comparison)
    is_drawn = column >= 0
    second_best = _second_best_hits(comparison, is_drawn)
    effect_size = np.abs(comparison.effect[second_best])
    strongest_first = second_best[np.lexsort((-effect_size, comparison.p[second_best]))]
    features = np.sort(comparison.feature[strongest_first[:HEAT_ROWS]])

    cells = np.flatnonzero(np.isin(comparison.feature, features) & is_drawn)
    rows = np.searchsorted(features, comparison.feature[cells])
    shape = (features.size, len(titles))
    effect = np.full(shape, np.nan)
    effect[rows, column[cells]] = comparison.effect[cells]
    state = np.full(shape, -1)
    state[rows, column[cells]] = comparison.hit[cells]

    order = _like_rows_together(effect)
    names = pc.coalesce(comparison.names["symbol"], comparison.names["feature_id"])
    row_names = names.take(features[order]).to_pylist()
    return Heat(titles, row_names, effect[order], state[order], n_shared=second_best.size)


def _second_best_hits(comparison: Comparison, is_drawn: BoolArray) -> IntArray:
    """For each feature that is a hit at least twice, the cell with its second smallest p."""
    hits = np.flatnonzero(comparison.hit & is_drawn)
    by_feature_then_p = hits[np.lexsort((comparison.p[hits], comparison.feature[hits]))]
    _, starts, counts = np.unique(
        comparison.feature[by_feature_then_p], return_index=True, return_counts=True
    )
    return by_feature_then_p[starts[counts > 1] + 1]


def _like_rows_together(effect: FloatArray) -> IntArray:
    """Order the rows by the column of their largest effect, and then by the effect there."""
    n_rows, n_columns = effect.shape
    filled = np.nan_to_num(effect)
    if n_columns > FEW_COLUMNS:
        peak_column = np.abs(filled).argmax(axis=1)
    else:
        peak_column = np.zeros(n_rows, np.intp)
    peak_effect = filled[np.arange(n_rows), peak_column]
    return np.lexsort((-peak_effect, peak_column))


def page_facts(comparison: Comparison) -> dict[str, Any]:
    """For the report and the terminal, as JSON: the totals and the closest pairs."""
    closest_first = comparison.overlaps.sort_by([("n_both", "descending")])
    return {
        "titles": comparison.titles,
        "by": comparison.by,
        "apart": comparison.apart,
        "numbered": comparison.numbered,
        "n_merged": comparison.n_merged,
        "n_features": len(comparison.names),
        "n_hit": int(np.count_nonzero(comparison.n_hits)),
        "n_shared": int(np.count_nonzero(comparison.n_hits > 1)),
        "n_pairs": len(comparison.overlaps),
        "pairs": closest_first[:MOST_PAIRS].to_pylist(),
    }
