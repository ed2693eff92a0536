"""Plain lists of ids, of symbols and of gene ids, for enrichment tools."""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..analysis.features import Features, unsigned
from ..files import cells
from ..settings.names import folder_names
from ..stats import BoolArray, FloatArray
from . import tsv
from .publish import Stage


def write_gene_lists(families: list[Features], stage: Stage) -> None:
    folders = folder_names(features.family for features in families)
    for features in families:
        p, effect = (features.rows[name].to_numpy() for name in ("p", "effect"))
        lists = _members(features, effect)
        scores = _scores(p, effect)
        for folder, names in _namings(features):
            if cells.holds(names, b"\t\r\n"):
                names = pc.replace_substring_regex(names, r"[\t\r\n]", " ")
            files = {
                f"{name}.txt": names.filter(members).drop_null().unique()
                for name, members in lists.items()
            }
            files["ranked.rnk"] = _ranked(names, scores)
            for name, lines in files.items():
                path = stage.path(f"gene_lists/{folders[features.family]}/{folder}{name}")
                path.write_bytes(tsv.text_of(pc.binary_join_element_wise(lines, "", "\n")))


def _namings(features: Features) -> Iterator[tuple[str, pa.Array]]:
    """Each kind of name that the rows have, after the folder of its lists."""
    rows = features.rows
    ids, symbols, genes = (rows[name].combine_chunks() for name in ("id", "symbol", "gene"))
    if not features.is_numbered:
        yield "", ids
    if symbols.null_count < len(symbols):
        yield "by_symbol/", symbols
    if pc.any(pc.not_equal(genes, ids)).as_py():
        yield "by_gene_id/", genes


def _members(features: Features, effect: FloatArray) -> dict[str, BoolArray]:
    lists = {"background": np.ones(effect.size, dtype=bool)}
    for call in features.calls:
        hit = cells.mask(features.rows[call])
        lists[f"{call}_all"] = hit
        if not np.isnan(effect).all():
            lists |= {f"{call}_up": hit & (effect > 0), f"{call}_down": hit & (effect < 0)}
    return lists


def _scores(p: FloatArray, effect: FloatArray) -> FloatArray:
    """-log10 p, finite as GSEA needs it, and signed by the effect. NaN for a row without a sign."""
    smallest = p[p > 0].min(initial=1.0)
    scores = -np.log10(np.maximum(p, smallest))
    size = np.nan_to_num(np.abs(effect))
    # P-values of 0 go above all others, in the order of their effects.
    tied = size[p == 0]
    scores[p == 0] += 1 + np.searchsorted(np.sort(tied), tied) / max(tied.size, 1)
    if size.any():
        scores *= np.sign(np.nan_to_num(effect))
    return np.where(unsigned(p, effect), np.nan, scores)


def _ranked(names: pa.Array, scores: FloatArray) -> pa.Array:
    """Each name once, with its strongest score, in descending order."""
    rows = np.flatnonzero(cells.mask(pa.chunked_array([names.is_valid()])) & ~np.isnan(scores))
    rows = rows[np.argsort(-np.abs(scores[rows]), kind="stable")]
    codes = names.take(rows).dictionary_encode().indices.to_numpy()
    rows = rows[np.unique(codes, return_index=True)[1]]
    rows = rows[np.argsort(-scores[rows], kind="stable")]
    text = pa.array(np.round(scores[rows], 6) + 0.0).cast(pa.string())
    return pc.binary_join_element_wise(names.take(rows), text, "\t")
