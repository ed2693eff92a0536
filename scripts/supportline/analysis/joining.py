"""Which rows of different families are the same feature."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..annotation.identifiers import bare, unless
from ..files.cells import Text
from ..stats import BoolArray, IntArray

BLOCK = 4096  # features
SPARSE = 100  # how many times as fast a dense product is, for each term
QUICK = 1e9  # terms of a dense product that take less time than loading scipy
GAIN = 0.2  # of the smaller table, for which a coarser name is worth its merging of rows


@dataclass(frozen=True)
class Join:
    """Each row's `feature`, which is a row of `names`; and what share two tables have in common."""

    by: str
    feature: IntArray
    names: pa.Table
    shares: np.ndarray


def join(rows: pa.Table, table: IntArray, n_tables: int) -> Join:
    """By id, unless gene ids or symbols match far more. One table's annotation serves them all."""
    ids = rows["id"].unique()
    of_row = pc.index_in(rows["id"], ids).to_numpy()
    own = bare(pa.chunked_array([ids]))
    genes = unless(pc.equal(rows["gene"], own.take(of_row)), rows["gene"])
    gene = pc.coalesce(_pooled(own, _first(of_row, genes, len(ids))), own)
    symbol = _pooled(gene, _first(of_row, rows["symbol"], len(ids)))
    best = None
    for by, keys in _keys(own, gene, symbol):
        codes = pc.index_in(keys, keys.unique()).to_numpy()
        cell = np.unique(codes[of_row].astype(np.int64) * n_tables + table)
        (common,) = co_counts(cell // n_tables, cell % n_tables, n_tables, [(None, None)])
        shares = common / np.maximum(np.minimum.outer(common.diagonal(), common.diagonal()), 1)
        if best is None or np.any(shares > best.shares + GAIN):
            first = np.unique(codes, return_index=True)[1]
            named = {"feature_id": ids if by == "id" else gene, "symbol": _pooled(keys, symbol)}
            best = Join(by, codes[of_row].astype(np.intp), pa.table(named).take(first), shares)
        if best.shares.min() >= 1 - GAIN:
            break
    assert best is not None
    return best


def _keys(own: Text, gene: Text, symbol: Text) -> Iterator[tuple[str, Text]]:
    yield "id", own
    yield "gene id", gene
    # A symbol that several genes bear does not say which of them another table means.
    pairs = pa.table({"symbol": symbol, "gene": gene}).filter(pc.not_equal(symbol, gene))
    bearers = pairs.group_by("symbol").aggregate([("gene", "count_distinct")])
    shared = bearers.filter(pc.greater(bearers["gene_count_distinct"], 1))["symbol"]
    yield "symbol", pc.coalesce(unless(pc.is_in(symbol, shared.combine_chunks()), symbol), gene)


def _first(codes: IntArray, values: Text, size: int) -> Text:
    """For each code below `size`, the first value that is known."""
    known = values.is_valid()
    return values.filter(known).take(
        pc.index_in(
            np.arange(size, dtype=codes.dtype), pa.array(codes).filter(known.combine_chunks())
        )
    )


def _pooled(keys: Text, values: Text) -> Text:
    """Each row's value, or else that of another row with its key."""
    known = values.is_valid()
    found = pc.index_in(keys, keys.filter(known).combine_chunks())
    return pc.coalesce(values, values.filter(known).take(found))


Flags = BoolArray | None


def co_counts(
    feature: IntArray, column: IntArray, width: int, pairs: list[tuple[Flags, Flags]]
) -> list[np.ndarray]:
    """For each pair of flags, how many features have the first in column a and the second in b.

    The cells are distinct and sorted by feature. None stands for every cell.
    """
    n_cells = np.bincount(feature).astype(float)
    if n_cells.size * width**2 > max(SPARSE * np.square(n_cells).sum(), QUICK):
        return [_sparse_counts(feature, column, width, flags) for flags in pairs]
    totals = [np.zeros((width, width), np.int64) for _ in pairs]
    ends = np.searchsorted(feature, np.arange(0, feature.max(initial=0) + BLOCK + 1, BLOCK))
    for block in map(slice, ends[:-1], ends[1:]):
        for total, flags in zip(totals, pairs, strict=True):
            first, second = np.zeros((2, BLOCK, width), np.float32)
            for matrix, flag in zip((first, second), flags, strict=True):
                matrix[feature[block] % BLOCK, column[block]] = (
                    True if flag is None else flag[block]
                )
            total += (first.T @ second).astype(np.int64)
    return totals


def _sparse_counts(
    feature: IntArray, column: IntArray, width: int, flags: tuple[Flags, Flags]
) -> np.ndarray:
    from scipy.sparse import csr_array

    everywhere, shape = np.ones(feature.size, np.int64), (feature.max() + 1, width)
    first, second = (
        csr_array((everywhere if flag is None else everywhere * flag, (feature, column)), shape)
        for flag in flags
    )
    return np.asarray((first.T @ second).toarray())
