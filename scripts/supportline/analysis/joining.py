"""Which rows of different families are the same feature."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..annotation.identifiers import bare, unless
from ..files.cells import Text
from ..stats import BoolArray, IntArray

BLOCK = 4096  # features in one dense product, so that its matrices stay small
SPARSE = 100  # how many times as fast a dense product is, for each term
QUICK = 1e9  # terms of a dense product that take less time than loading scipy
# A coarser name merges rows, so it must match this much more of the smaller table to be worth it.
_MIN_GAIN = 0.2

Flags = BoolArray | None  # a flag for each cell; None flags them all


@dataclass(frozen=True)
class Join:
    """The rows of several tables, matched by the kind of name in `by`.

    `feature` gives, for each row, its row of `names`. `shares` gives, for each pair of tables,
    the share of the smaller one's features that the other has too.
    """

    by: str
    feature: IntArray
    names: pa.Table
    shares: np.ndarray


def join(rows: pa.Table, table: IntArray, n_tables: int) -> Join:
    """Match rows by id, unless gene ids or symbols match far more.

    `table` says which table each row is from. One table's annotation serves them all.
    """
    ids = rows["id"].unique()
    id_of_row = pc.index_in(rows["id"], ids).to_numpy()
    bare_ids = bare(pa.chunked_array([ids]))
    genes, symbols = _genes_and_symbols(rows, id_of_row, bare_ids)

    best = None
    for by, keys in _kinds_of_name(bare_ids, genes, symbols):
        feature_of_id = pc.index_in(keys, keys.unique()).to_numpy()
        feature = feature_of_id[id_of_row].astype(np.intp)
        shares = _shares_in_common(feature, table, n_tables)
        if best is None or np.any(shares > best.shares + _MIN_GAIN):
            feature_ids = ids if by == "id" else genes
            names = pa.table({"feature_id": feature_ids, "symbol": _filled_by_key(keys, symbols)})
            _, first_ids = np.unique(feature_of_id, return_index=True)
            best = Join(by, feature, names.take(first_ids), shares)
        if best.shares.min() >= 1 - _MIN_GAIN:  # no other name can gain enough
            break
    assert best is not None
    return best


def _genes_and_symbols(rows: pa.Table, id_of_row: IntArray, bare_ids: Text) -> tuple[Text, Text]:
    """Each distinct id's gene and symbol, from any row that knows them."""
    n_ids = len(bare_ids)
    only_repeats_id = pc.equal(rows["gene"], bare_ids.take(id_of_row))
    stated_genes = _first_known(id_of_row, unless(only_repeats_id, rows["gene"]), n_ids)
    genes = pc.coalesce(_filled_by_key(bare_ids, stated_genes), bare_ids)
    stated_symbols = _first_known(id_of_row, rows["symbol"], n_ids)
    return genes, _filled_by_key(genes, stated_symbols)


def _kinds_of_name(ids: Text, genes: Text, symbols: Text) -> Iterator[tuple[str, Text]]:
    """The kinds of name to match by, from the finest to the coarsest."""
    yield "id", ids
    yield "gene id", genes
    # A symbol that several genes bear does not say which of them another table means.
    pairs = pa.table({"symbol": symbols, "gene": genes}).filter(pc.not_equal(symbols, genes))
    bearers = pairs.group_by("symbol").aggregate([("gene", "count_distinct")])
    has_several_genes = pc.greater(bearers["gene_count_distinct"], 1)
    shared = bearers.filter(has_several_genes)["symbol"]
    is_shared = pc.is_in(symbols, shared.combine_chunks())
    yield "symbol", pc.coalesce(unless(is_shared, symbols), genes)


def _shares_in_common(feature: IntArray, table: IntArray, n_tables: int) -> np.ndarray:
    """For each pair of tables, the share of the smaller one's features that both have."""
    distinct_pairs = np.unique(feature.astype(np.int64, copy=False) * n_tables + table)
    features, tables = np.divmod(distinct_pairs, n_tables)
    (in_both,) = co_counts(features, tables, n_tables, [(None, None)])
    sizes = in_both.diagonal()
    smaller = np.minimum.outer(sizes, sizes)
    return np.asarray(in_both / np.maximum(smaller, 1))


def _first_known(codes: IntArray, values: Text, n_codes: int) -> Text:
    """For each code below `n_codes`, the first of its values that is not null."""
    is_known = values.is_valid()
    known_codes = pa.array(codes).filter(is_known.combine_chunks())
    first = pc.index_in(np.arange(n_codes, dtype=codes.dtype), known_codes)
    return values.filter(is_known).take(first)


def _filled_by_key(keys: Text, values: Text) -> Text:
    """The values, with each null filled from the first row that has the same key and a value."""
    is_known = values.is_valid()
    donor = pc.index_in(keys, keys.filter(is_known).combine_chunks())
    return pc.coalesce(values, values.filter(is_known).take(donor))


def co_counts(
    feature: IntArray, column: IntArray, width: int, pairs: list[tuple[Flags, Flags]]
) -> list[np.ndarray]:
    """For each pair of flags, a matrix of the features that two columns have in common.

    `feature` and `column` list the filled cells of a table with `width` columns. The cells are
    distinct and sorted by feature. Entry [a, b] counts the features that have the first flag in
    column a and the second in column b.
    """
    cells_per_feature = np.bincount(feature).astype(float)
    dense_terms = cells_per_feature.size * width**2
    sparse_terms = np.square(cells_per_feature).sum()
    is_sparse_quicker = dense_terms > max(SPARSE * sparse_terms, QUICK)
    count = _sparse_counts if is_sparse_quicker else _dense_counts
    return [count(feature, column, width, flags) for flags in pairs]


def _dense_counts(
    feature: IntArray, column: IntArray, width: int, flags: tuple[Flags, Flags]
) -> np.ndarray:
    """One matrix of `co_counts`, as a sum of dense products over blocks of features."""
    total = np.zeros((width, width), np.int64)
    block_starts = np.arange(0, feature.max(initial=0) + BLOCK + 1, BLOCK)
    for start, end in pairwise(np.searchsorted(feature, block_starts)):
        places = feature[start:end] % BLOCK, column[start:end]
        first, second = np.zeros((2, BLOCK, width), np.float32)
        for matrix, flag in zip((first, second), flags, strict=True):
            matrix[places] = 1 if flag is None else flag[start:end]
        total += (first.T @ second).astype(np.int64)
    return total


def _sparse_counts(
    feature: IntArray, column: IntArray, width: int, flags: tuple[Flags, Flags]
) -> np.ndarray:
    """One matrix of `co_counts`, as a single sparse product."""
    from scipy.sparse import csr_array

    shape = (feature.max() + 1, width)
    matrices = []
    for flag in flags:
        entries = np.ones(feature.size, np.int64) if flag is None else flag.astype(np.int64)
        matrices.append(csr_array((entries, (feature, column)), shape))
    first, second = matrices
    return np.asarray((first.T @ second).toarray())
