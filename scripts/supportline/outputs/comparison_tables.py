"""The tables of comparison/."""

from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..analysis.comparison import Comparison
from . import tsv
from .small_tables import line

NAMING = ("feature_id", "symbol", "n_families_hit", "n_families_tested")
CELLS = 100_000_000  # in features.tsv, which would otherwise grow with the square of the families
BATCH_CELLS = 2**20


def write_overlaps(found: Comparison, path: Path) -> None:
    table = found.overlaps
    columns = [column.cast(pa.string()).combine_chunks() for column in table.columns]
    columns[:2] = map(tsv.quoted, columns[:2])
    with path.open("wb") as file:
        file.writelines([line(table.column_names), _lines(columns)])


def write_features(found: Comparison, path: Path) -> int:
    """Gives the number of rows written. Those that are hits in most families come first."""
    parts = ("effect", "lfdr", "call")
    header = [*NAMING, *(f"{title}|{part}" for title in found.titles for part in parts)]
    n_rows = min(int(np.count_nonzero(found.n_hits)), CELLS // len(header))
    n_tested = np.bincount(found.feature)
    absent = [f"NA\tNA\tnot_{'tested' if whole else 'listed'}" for whole in found.is_complete]
    width, size = len(absent), max(BATCH_CELLS // len(header), 1)
    with path.open("wb") as file:
        file.write(line(header))
        for start in range(0, n_rows, size):
            rows = slice(start, min(start + size, n_rows))
            cells = slice(*np.searchsorted(found.feature, [rows.start, rows.stop]))
            numbers = (pa.array(v[cells], from_pandas=True) for v in (found.effect, found.lfdr))
            calls = pc.if_else(found.hit[cells], "hit", "not_hit")
            texts = tsv.join([*(values.cast(pa.string()) for values in numbers), calls])
            # Each row's text for each family: its own, or else the family's word for absence.
            which = np.tile(len(texts) + np.arange(width), (rows.stop - start, 1))
            which[found.feature[cells] - start, found.family[cells]] = np.arange(len(texts))
            flat = pa.concat_arrays([texts, pa.array(absent)]).take(which.ravel())
            families = pa.ListArray.from_arrays(np.arange(0, which.size + 1, width), flat)
            names = [tsv.quoted(column[rows].combine_chunks()) for column in found.names.columns]
            counts = [pa.array(n[rows]).cast(pa.string()) for n in (found.n_hits, n_tested)]
            file.write(_lines([*names, *counts, pc.binary_join(families, "\t")]))
    return n_rows


def _lines(columns: list[pa.Array]) -> pa.Buffer | bytes:
    return tsv.text_of(pc.binary_join_element_wise(tsv.join(columns), "", "\n"))
