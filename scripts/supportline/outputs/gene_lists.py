"""Plain lists of ids for enrichment tools, made from a table's annotated.tsv."""

from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..files import cells
from ..settings.names import folder_names
from . import tsv
from .publish import Stage


def write_gene_lists(annotated: Path, families: list[str], calls: list[str], stage: Stage) -> None:
    wanted = ["feature_id", "test_family", "test_status", "test_p", "test_effect", "padj_bh"]
    table = tsv.read_text(annotated, [*wanted, *(f"hit_{call}" for call in calls)])
    named = pc.invert(pc.equal(table["feature_id"], ""))
    table = table.filter(pc.and_(pc.equal(table["test_status"], "tested"), named))
    for family, folder in folder_names(families).items():
        rows = table.filter(pc.equal(table["test_family"], family))
        p, effect = (cells.numbers(rows[name]).values for name in ("test_p", "test_effect"))
        if np.isnan(p).all():
            p = cells.numbers(rows["padj_bh"]).values
        order = np.argsort(p, kind="stable")
        p, effect = p[order], effect[order]
        ids = (
            pc.replace_substring_regex(rows["feature_id"], r"[\t\r\n]", " ")
            .combine_chunks()
            .take(order)
        )
        directed = not np.isnan(effect).all()
        lists = {"background": np.ones(p.size, dtype=bool)}
        for call in calls:
            hit = lists[f"{call}_all"] = cells.mask(pc.equal(rows[f"hit_{call}"], "TRUE"))[order]
            if directed:
                lists |= {f"{call}_up": hit & (effect > 0), f"{call}_down": hit & (effect < 0)}
        for name, members in lists.items():
            _write(stage.path(f"gene_lists/{folder}/{name}.txt"), ids.filter(members).unique())
        _write(stage.path(f"gene_lists/{folder}/ranked.rnk"), _ranked(ids, p, effect, directed))


def _ranked(ids: pa.Array, p: np.ndarray, effect: np.ndarray, directed: bool) -> pa.Array:
    """-log10 p, signed by the effect, descending. GSEA needs each id once and finite scores."""
    smallest = p[p > 0].min(initial=1.0)
    scores = np.where(p > 0, -np.log10(np.maximum(p, smallest)), 1 - np.log10(smallest))
    if directed:
        scores = scores * np.sign(np.nan_to_num(effect))
    first = pc.index_in(ids.unique(), ids).to_numpy()
    order = first[np.argsort(-scores[first], kind="stable")]
    text = pa.array(np.round(scores[order], 6) + 0.0).cast(pa.string())
    return pc.binary_join_element_wise(ids.take(order), text, "\t")


def _write(path: Path, lines: pa.Array) -> None:
    path.write_bytes(tsv.text_of(pc.binary_join_element_wise(lines, "", "\n")))
