"""scanpy's rank_genes_groups in an h5ad file. The expression matrix is never read."""

from typing import Any

import h5py
import numpy as np
import pyarrow as pa

from ..errors import InputError, listed, shown
from .grid import Grid, Parts
from .header import Hints
from .source import Source, check_size, library_reading
from .typed import Named, typed_grid

USUAL = "rank_genes_groups"
_FIELDS = ("names", "scores", "logfoldchanges", "pvals", "pvals_adj")
_RANKING = 'sc.tl.rank_genes_groups(adata, groupby, method="wilcoxon")'


def read(source: Source, wanted: str | None, hints: Hints) -> Parts:
    """A part for each key of `uns` that has a ranking. scanpy's usual key goes before others."""
    with source.seekable() as file, library_reading("HDF5 file"), h5py.File(file, "r") as store:
        notes = _children(_children(store).get("uns"))
        found = {key: _children(group) for key, group in notes.items()}
        found = {key: own for key, own in found.items() if {"names", "params"} <= own.keys()}
        if not found:
            raise InputError(_what_it_holds(store, list(notes)))
        chosen = wanted or (USUAL if USUAL in found else None)
        return {
            key: _grid(key, own, hints)
            if chosen in (None, key)
            else f"{shown(chosen)} is read instead; choose with sheet (--sheet)"
            for key, own in found.items()
        }


def _children(group: Any) -> dict[str, Any]:
    """Without links and stand-ins, which could lead into other files."""
    if not isinstance(group, h5py.Group):
        return {}
    own = {n: group[n] for n in group if isinstance(group.get(n, getlink=True), h5py.HardLink)}
    return {
        name: child
        for name, child in own.items()
        if not (isinstance(child, h5py.Dataset) and (child.external or child.is_virtual))
    }


def _grid(key: str, ranking: dict[str, Any], hints: Hints) -> Grid | str:
    """One row per group and gene, as rank_genes_groups_df gives them."""
    if "pvals" not in ranking:
        return f"it has scores but no p-values, as from logreg. Rank again with {_RANKING}."
    stored = {field: ranking[field] for field in _FIELDS if field in ranking}
    check_size(4 * sum(field.size * field.dtype.itemsize for field in stored.values()))
    groups, size = stored["names"].dtype.names, len(stored["names"])
    columns: Named = [("group", pa.array(groups).take(np.repeat(np.arange(len(groups)), size)))]
    for name, field in stored.items():
        values = field[()]
        columns.append((name, pa.array(np.concatenate([values[group] for group in groups]))))
    reference = _children(ranking["params"]).get("reference")
    if reference is not None and reference.shape == () and isinstance(reference[()], bytes):
        columns.append(("reference", pa.repeat(reference[()], size * len(groups))))
    return typed_grid(columns, hints, key)


def _what_it_holds(store: Any, notes: list[str]) -> str:
    if not {"obs", "var"} <= set(store):
        return (
            f"this HDF5 file holds {listed(list(store)) or 'nothing'}, and is no AnnData object. "
            'Export the results as a table, in pandas with to_csv("results.csv").'
        )
    return (
        f"this AnnData object has no {USUAL}; its uns holds {listed(notes) or 'nothing'}. Run "
        f"{_RANKING} and save it again, or export other results with to_csv."
    )
