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
BATCH_CELLS = 2**20  # formatted at a time, which bounds the memory
_NOT_TESTED, _NOT_LISTED = "NA\tNA\tnot_tested", "NA\tNA\tnot_listed"


def write_overlaps(comparison: Comparison, path: Path) -> None:
    table = comparison.overlaps
    columns = [column.cast(pa.string()).combine_chunks() for column in table.columns]
    columns[:2] = map(tsv.quoted, columns[:2])
    with path.open("wb") as file:
        file.writelines([line(table.column_names), _lines(columns)])


def write_features(comparison: Comparison, path: Path) -> int:
    """Write the features that are a hit somewhere, and give how many there was room for."""
    parts = ("effect", "lfdr", "call")
    header = [*NAMING, *(f"{title}|{part}" for title in comparison.titles for part in parts)]
    n_rows = min(int(np.count_nonzero(comparison.n_hits)), CELLS // len(header))
    n_tested = np.bincount(comparison.feature)
    batch_size = max(BATCH_CELLS // len(header), 1)
    with path.open("wb") as file:
        file.write(line(header))
        for start in range(0, n_rows, batch_size):
            rows = slice(start, min(start + batch_size, n_rows))
            names = [tsv.quoted(name[rows].combine_chunks()) for name in comparison.names.columns]
            counts = [pa.array(n[rows]).cast(pa.string()) for n in (comparison.n_hits, n_tested)]
            file.write(_lines([*names, *counts, _family_columns(comparison, rows)]))
    return n_rows


def _family_columns(comparison: Comparison, rows: slice) -> pa.Array:
    """For each of these features, the three columns of every family as one text."""
    cells = slice(*np.searchsorted(comparison.feature, [rows.start, rows.stop]))
    effects = pa.array(comparison.effect[cells], from_pandas=True).cast(pa.string())
    risks = pa.array(comparison.lfdr[cells], from_pandas=True).cast(pa.string())
    calls = pc.if_else(comparison.hit[cells], "hit", "not_hit")
    present = tsv.join([effects, risks, calls])
    absent = [_NOT_TESTED if is_whole else _NOT_LISTED for is_whole in comparison.is_complete]
    texts = pa.concat_arrays([present, pa.array(absent)])

    # A grid of positions in `texts`: the family's word for absence, unless it has the feature.
    n_families = len(absent)
    grid = np.tile(len(present) + np.arange(n_families), (rows.stop - rows.start, 1))
    grid[comparison.feature[cells] - rows.start, comparison.family[cells]] = np.arange(len(present))
    row_starts = np.arange(0, grid.size + 1, n_families)
    return pc.binary_join(pa.ListArray.from_arrays(row_starts, texts.take(grid.ravel())), "\t")


def _lines(columns: list[pa.Array]) -> pa.Buffer | bytes:
    return tsv.text_of(pc.binary_join_element_wise(tsv.join(columns), "", "\n"))
