"""What the main lists of several families share."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa

from ..settings.names import distinct, family_title
from ..stats import BoolArray, FloatArray, IntArray
from .features import Features
from .joining import co_counts, join

LINKED = 0.1  # of the smaller table's features, below which two tables' ids are of different kinds
COUNTS = ("n_tested_both", "n_a", "n_b", "n_both", "n_opposite")


@dataclass(frozen=True)
class Comparison:
    """The arrays have a cell for each feature that a family tested, in the order of `names`.

    That order puts the features that are hits in most families first, and then the strongest.
    `apart` has the sets of tables that share hardly an id with each other, if there are several.
    """

    titles: list[str]
    is_complete: list[bool]
    by: str
    apart: list[list[str]]
    numbered: list[str]
    n_merged: int
    names: pa.Table
    feature: IntArray
    family: IntArray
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
        hit = self.hit
        pairs = [
            (None, None),
            (hit, None),
            (hit, hit),
            (hit & (self.effect > 0), hit & (self.effect < 0)),
        ]
        tested, own, both, opposed = co_counts(self.feature, self.family, len(self.titles), pairs)
        a, b = np.nonzero(np.triu(tested, 1))
        counts = (matrix[a, b] for matrix in (tested, own, own.T, both, opposed + opposed.T))
        titles = pa.array(self.titles, pa.string())
        return pa.table(
            {"a": titles.take(a), "b": titles.take(b)} | dict(zip(COUNTS, counts, strict=True))
        )


def compare(families: list[Features]) -> Comparison:
    """Families take part if their table has several, or shares a feature with another table."""
    numbered = list(dict.fromkeys(found.table for found in families if found.is_numbered))
    columns = ["id", "symbol", "gene", "p", "effect", "lfdr", "hit"]
    tables = {name: n for n, name in enumerate(dict.fromkeys(found.table for found in families))}
    table_of = np.array([tables[found.table] for found in families])
    parts = [found.rows.select(columns) for found in families]
    rows = pa.concat_tables(parts)
    named = np.asarray(rows["id"].is_valid())
    family = np.repeat(np.arange(len(parts)), list(map(len, parts)))[named]
    rows = rows.filter(named)
    joined = join(rows, table_of[family], len(tables))

    has_company = (np.bincount(table_of) > 1) | (np.count_nonzero(joined.shares, axis=1) > 1)
    takes_part = (has_company & (joined.shares.diagonal() > 0))[table_of]
    takes_part &= [not found.is_numbered for found in families]
    p, effect, lfdr, hit = (rows[name].to_numpy() for name in columns[3:])
    # Of several rows for one feature, the strongest hit counts, or else the strongest row.
    kept = np.concatenate([np.flatnonzero(takes_part[family] & flag) for flag in (hit, ~hit)])
    n_rows = kept.size
    kept = kept[np.unique(joined.feature[kept] * len(parts) + family[kept], return_index=True)[1]]
    present, starts, feature = np.unique(
        joined.feature[kept], return_index=True, return_inverse=True
    )
    n_hits = np.bincount(feature[hit[kept]], minlength=present.size)
    order = np.lexsort((np.minimum.reduceat(p[kept], starts), -n_hits))
    feature = np.argsort(order)[feature]
    by_feature = np.argsort(feature, kind="stable")
    kept = kept[by_feature]

    chosen = [found for found, takes in zip(families, takes_part, strict=True) if takes]
    # Tables of significant rows can have little in common, and still name genes alike.
    is_cut = np.bincount(table_of, [not found.is_complete for found in families]) > 0
    linked = joined.shares > np.where(is_cut | is_cut[:, None], 0, LINKED)
    sets = _linked_sets(linked, list(tables), numbered)
    return Comparison(
        distinct([family_title(found.table, found.family) for found in chosen]),
        [found.is_complete for found in chosen],
        joined.by,
        sets if len(sets) > 1 else [],
        numbered,
        n_rows - kept.size,
        joined.names.take(present[order]),
        feature[by_feature],
        (np.cumsum(takes_part) - 1)[family[kept]],
        *(values[kept] for values in (p, effect, lfdr, hit)),
    )


def _linked_sets(linked: BoolArray, names: list[str], unwanted: list[str]) -> list[list[str]]:
    lowest = np.arange(len(names))
    while np.any((reached := np.where(linked, lowest, lowest[:, None]).min(axis=1)) < lowest):
        lowest = np.minimum(lowest, reached)
    sets: dict[int, list[str]] = {}
    for name, first in zip(names, lowest.tolist(), strict=True):
        if name not in unwanted:
            sets.setdefault(first, []).append(name)
    return list(sets.values())
