"""What the main lists of several families share."""

from dataclasses import dataclass
from functools import cached_property
from itertools import compress

import numpy as np
import pyarrow as pa

from ..settings.names import distinct, family_title
from ..stats import BoolArray, FloatArray, IntArray
from .features import Features
from .joining import co_counts, join

# If two tables share less of the smaller one's features, their ids are of different kinds.
LINKING_SHARE = 0.1
COUNTS = ("n_tested_both", "n_a", "n_b", "n_both", "n_opposite")


@dataclass(frozen=True)
class Comparison:
    """The main lists of several families, matched feature by feature.

    A *cell* is a feature in one family that tested it. The arrays have a value for each cell.
    Features that are hits in most families come first, and among those the strongest.
    """

    titles: list[str]  # of the families that take part
    is_complete: list[bool]
    by: str  # the kind of name by which tables were matched
    apart: list[list[str]]  # sets of tables that share hardly an id, if there are several
    numbered: list[str]  # the tables that were left out for lack of ids
    n_merged: int  # rows that repeat a feature of their family
    names: pa.Table  # a row for each feature
    feature: IntArray  # a position in `names`
    family: IntArray  # a position in `titles`
    p: FloatArray
    effect: FloatArray
    lfdr: FloatArray
    hit: BoolArray

    @cached_property
    def n_hits(self) -> IntArray:
        """For each feature, the families in which it is a hit."""
        return np.bincount(self.feature[self.hit], minlength=len(self.names))

    @cached_property
    def overlaps(self) -> pa.Table:
        """A row for each pair of families that tested some feature in common."""
        is_up = self.hit & (self.effect > 0)
        is_down = self.hit & (self.effect < 0)
        flags = [(None, None), (self.hit, None), (self.hit, self.hit), (is_up, is_down)]
        tested_in_both, hit_in_first, hit_in_both, up_then_down = co_counts(
            self.feature, self.family, len(self.titles), flags
        )
        hit_in_second = hit_in_first.T
        opposite = up_then_down + up_then_down.T
        matrices = tested_in_both, hit_in_first, hit_in_second, hit_in_both, opposite

        a, b = np.nonzero(np.triu(tested_in_both, 1))
        counts = {name: matrix[a, b] for name, matrix in zip(COUNTS, matrices, strict=True)}
        titles = pa.array(self.titles, pa.string())
        return pa.table({"a": titles.take(a), "b": titles.take(b)} | counts)


def compare(families: list[Features]) -> Comparison:
    """Match the families' features, and keep one row for each feature in each family."""
    tables = list(dict.fromkeys(family.table for family in families))
    table_of_family = np.array([tables.index(family.table) for family in families])
    rows, family_of_row = _rows_with_ids(families)
    joined = join(rows, table_of_family[family_of_row], len(tables))
    takes_part = _taking_part(families, table_of_family, joined.shares)

    p, effect, lfdr, hit = (rows[name].to_numpy() for name in ("p", "effect", "lfdr", "hit"))
    compared = np.flatnonzero(takes_part[family_of_row])
    cell_of_row = joined.feature * len(families) + family_of_row
    kept = _one_row_per_cell(compared, cell_of_row, hit)
    features, rank = _ranked_features(joined.feature[kept], p[kept], hit[kept])
    by_rank = np.argsort(rank, kind="stable")
    kept = kept[by_rank]

    participants = list(compress(families, takes_part))
    numbered = list(dict.fromkeys(family.table for family in families if family.is_numbered))
    linked = _are_linked(families, table_of_family, joined.shares)
    sets = _linked_sets(linked, tables, numbered)
    place_among_participants = np.cumsum(takes_part) - 1
    return Comparison(
        titles=distinct([family_title(each.table, each.family) for each in participants]),
        is_complete=[each.is_complete for each in participants],
        by=joined.by,
        apart=sets if len(sets) > 1 else [],
        numbered=numbered,
        n_merged=compared.size - kept.size,
        names=joined.names.take(features),
        feature=rank[by_rank],
        family=place_among_participants[family_of_row[kept]],
        p=p[kept],
        effect=effect[kept],
        lfdr=lfdr[kept],
        hit=hit[kept],
    )


def _rows_with_ids(families: list[Features]) -> tuple[pa.Table, IntArray]:
    """All families' rows in one table, and the family of each."""
    columns = ["id", "symbol", "gene", "p", "effect", "lfdr", "hit"]
    rows = pa.concat_tables([family.rows.select(columns) for family in families])
    family_of_row = np.repeat(np.arange(len(families)), [len(family.rows) for family in families])
    has_id = np.asarray(rows["id"].is_valid())
    return rows.filter(has_id), family_of_row[has_id]


def _taking_part(
    families: list[Features], table_of_family: IntArray, shares: FloatArray
) -> BoolArray:
    """Whether each family can be compared with another.

    It must have ids, and its table must have other families or share ids with another table.
    """
    has_several_families = np.bincount(table_of_family) > 1
    shares_ids = np.count_nonzero(shares, axis=1) > 1
    has_rows = shares.diagonal() > 0
    table_takes_part = (has_several_families | shares_ids) & has_rows
    has_ids = np.array([not family.is_numbered for family in families])
    return np.asarray(table_takes_part[table_of_family] & has_ids)


def _one_row_per_cell(rows: IntArray, cell_of_row: IntArray, hit: BoolArray) -> IntArray:
    """The strongest hit of each cell, or else its strongest row. A family's rows are by p-value."""
    hits_first = np.concatenate([rows[hit[rows]], rows[~hit[rows]]])
    _, firsts = np.unique(cell_of_row[hits_first], return_index=True)
    return np.asarray(hits_first[firsts])


def _ranked_features(feature: IntArray, p: FloatArray, hit: BoolArray) -> tuple[IntArray, IntArray]:
    """The features in their final order, and each cell's place in it. Cells come by feature."""
    features, starts, position = np.unique(feature, return_index=True, return_inverse=True)
    n_hits = np.bincount(position[hit], minlength=features.size)
    smallest_p = np.minimum.reduceat(p, starts)
    order = np.lexsort((smallest_p, -n_hits))
    return features[order], np.argsort(order)[position]


def _are_linked(
    families: list[Features], table_of_family: IntArray, shares: FloatArray
) -> BoolArray:
    """For each pair of tables, whether they have the same kind of id."""
    is_cut = [not family.is_complete for family in families]
    has_cut_family = np.bincount(table_of_family, weights=is_cut) > 0
    # Tables of significant rows can have little in common, and still name genes alike.
    either_is_cut = np.logical_or.outer(has_cut_family, has_cut_family)
    return np.asarray(shares > np.where(either_is_cut, 0, LINKING_SHARE))


def _linked_sets(linked: BoolArray, tables: list[str], left_out: list[str]) -> list[list[str]]:
    """The sets of tables that are linked, directly or through others."""
    # Each table takes the lowest number among its neighbours, until none changes.
    lowest = np.arange(len(tables))
    while True:
        reached = np.where(linked, lowest, lowest[:, None]).min(axis=1)
        if np.all(reached >= lowest):
            break
        lowest = np.minimum(lowest, reached)
    sets: dict[int, list[str]] = {}
    for table, number in zip(tables, lowest.tolist(), strict=True):
        if table not in left_out:
            sets.setdefault(number, []).append(table)
    return list(sets.values())
