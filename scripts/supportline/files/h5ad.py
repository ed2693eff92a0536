"""scanpy's rank_genes_groups in an h5ad file. The expression matrix is never read."""

from collections.abc import Container
from dataclasses import replace
from typing import Any

import h5py
import numpy as np
import pyarrow as pa

from ..errors import InputError, listed, shown
from ..stats import FloatArray
from .grid import Grid, Parts
from .header import Hints
from .source import Source, check_size, library_reading
from .typed import Named, typed_grid

_Ranking = dict[str, Any]  # what one call of rank_genes_groups stored: "params" and the _FIELDS

USUAL = "rank_genes_groups"
_FIELDS = ("names", "scores", "logfoldchanges", "pvals", "pvals_adj")
_TEXT_PER_BYTE = 4  # a number of four bytes takes about sixteen as a cell of text
_RANKING = 'sc.tl.rank_genes_groups(adata, groupby, method="wilcoxon")'


def read(source: Source, wanted: str | None, hints: Hints) -> Parts:
    """A part for each ranking in `uns`. If one has scanpy's usual key, only that is read."""
    with source.seekable() as file, library_reading("HDF5 file"), h5py.File(file, "r") as store:
        rankings = _rankings(store)
        chosen = _chosen_key(wanted, rankings)
        used = {key: ranking for key, ranking in rankings.items() if chosen in (None, key)}
        check_size(sum(map(_text_size, used.values())))
        parts = Parts()
        for key, ranking in rankings.items():
            if key in used:
                parts[key] = _grid(key, ranking, store, hints)
            else:
                parts[key] = f"{shown(chosen)} is read instead; choose with sheet (--sheet)"
        return parts


def _chosen_key(wanted: str | None, keys: Container[str]) -> str | None:
    """The one ranking to read, or None to read them all."""
    if wanted:
        return wanted
    return USUAL if USUAL in keys else None


def _rankings(store: Any) -> dict[str, _Ranking]:
    """The members of each ranking in `uns`, by its key. A file without any is refused."""
    notes = _children(_children(store).get("uns"))
    rankings = {}
    for key, group in notes.items():
        members = _children(group)
        if {"names", "params"} <= members.keys():
            rankings[key] = members
    if not rankings:
        raise InputError(_what_it_holds(store, list(notes)))
    return rankings


def _children(group: Any) -> dict[str, Any]:
    """A group's members, without links and stand-ins, which could lead into other files."""
    if not isinstance(group, h5py.Group):
        return {}
    children = {}
    for name in group:
        if not isinstance(group.get(name, getlink=True), h5py.HardLink):
            continue
        child = group[name]
        is_elsewhere = isinstance(child, h5py.Dataset) and (child.external or child.is_virtual)
        if not is_elsewhere:
            children[name] = child
    return children


def _parameter(ranking: _Ranking, name: str) -> Any:
    """An argument of rank_genes_groups, or None. Old versions store it as a list of one."""
    stored = _children(ranking["params"]).get(name)
    if not isinstance(stored, h5py.Dataset) or stored.size != 1:
        return None
    check_size(stored.dtype.itemsize)
    return np.asarray(stored[()]).item()


def _text_size(ranking: _Ranking) -> int:
    """The bytes of a ranking as text, where each row also names its group and the reference."""
    fields = [ranking[field] for field in _FIELDS if field in ranking]
    groups = ranking["names"].dtype.names
    n_ranked = ranking["names"].size
    reference = _parameter(ranking, "reference")
    label_bytes = sum(len(group) + len(str(reference)) for group in groups)
    stored_bytes = sum(field.size * field.dtype.itemsize for field in fields)
    return int(_TEXT_PER_BYTE * stored_bytes + n_ranked * label_bytes)


def _grid(key: str, ranking: _Ranking, store: Any, hints: Hints) -> Grid | str:
    """One row per group and gene, as rank_genes_groups_df gives them."""
    if "pvals" not in ranking:
        return f"it has scores but no p-values, as from logreg. Rank again with {_RANKING}."
    fields = {field: ranking[field][()] for field in _FIELDS if field in ranking}
    groups = fields["names"].dtype.names  # each field is a record array, with a column per group
    n_ranked = len(fields["names"])
    group_of_row = np.repeat(np.arange(len(groups)), n_ranked)
    columns: Named = [("group", pa.array(groups).take(group_of_row))]
    for name, values in fields.items():
        stacked = np.concatenate([values[group] for group in groups])
        columns.append((name, pa.array(stacked)))
    reference = _parameter(ranking, "reference")
    if isinstance(reference, bytes):
        columns.append(("reference", pa.repeat(reference, group_of_row.size)))
    n_genes = _count_genes(store, use_raw=bool(_parameter(ranking, "use_raw")))
    is_bonferroni = _parameter(ranking, "corr_method") == b"bonferroni"
    n_tests = _tests_before_the_cut(fields, n_genes, is_bonferroni)
    return replace(typed_grid(columns, hints, key), n_tests=n_tests)


def _count_genes(store: Any, use_raw: bool) -> int:
    """The rows of `var`, or of `raw.var`; 0 if the file has none."""
    top = _children(store)
    var = top.get("var")
    if use_raw:
        var = _children(top.get("raw")).get("var", top.get("raw.var"))
    if isinstance(var, h5py.Group):  # before anndata 0.7 it is one dataset
        var = _children(var).get(var.attrs.get("_index", "_index"))
    if isinstance(var, h5py.Group):  # names that may be missing are values beside a mask
        parts = _children(var)
        var = parts.get("values", parts.get("codes"))
    return len(var) if isinstance(var, h5py.Dataset) else 0


def _tests_before_the_cut(fields: dict[str, Any], n_genes: int, is_bonferroni: bool) -> int | None:
    """The number of genes tested, if scanpy's n_genes kept only the top of the ranking.

    The file records neither n_genes nor mask_var, nor whether genes were dropped afterwards. So
    the adjusted values must agree that there was a cut, and that the file's genes are enough.
    """
    n_ranked = len(fields["names"])
    if n_genes <= n_ranked:
        return None
    if "pvals_adj" not in fields:
        return n_genes
    p = fields["pvals"]
    adjusted = fields["pvals_adj"]
    by_group = [_implied_tests(p[group], adjusted[group], is_bonferroni) for group in p.dtype.names]
    implied = np.concatenate(by_group)
    if not implied.size:
        return n_genes
    fewest = round(implied.max())
    if fewest == n_ranked or fewest > n_genes:
        return None
    return fewest if is_bonferroni else n_genes


def _implied_tests(p: FloatArray, adjusted: FloatArray, is_bonferroni: bool) -> FloatArray:
    """The fewest tests that could give each adjusted value, for the rows that show it."""
    is_precise = p > np.finfo(p.dtype).tiny
    if is_bonferroni:
        usable = is_precise & (adjusted < 1)
        return np.asarray(adjusted[usable] / p[usable], dtype=float)
    ranks = np.searchsorted(np.sort(p), p, side="right")
    usable = is_precise & (adjusted <= 1)
    return np.asarray((adjusted * ranks)[usable] / p[usable], dtype=float)


def _what_it_holds(store: Any, notes: list[str]) -> str:
    """The message for an HDF5 file without a ranking. `notes` are the keys of its `uns`."""
    if not {"obs", "var"} <= set(store):
        return (
            f"this HDF5 file holds {listed(list(store)) or 'nothing'}, and is no AnnData object. "
            'Export the results as a table, in pandas with to_csv("results.csv").'
        )
    return (
        f"this AnnData object has no {USUAL}; its uns holds {listed(notes) or 'nothing'}. Run "
        f"{_RANKING} and save it again, or export other results with to_csv."
    )
