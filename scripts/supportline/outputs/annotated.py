"""Writing annotated.tsv and the hit lists.

This is most of a large table's time, so the input's cells are never formatted again, each distinct
adjusted value is formatted once, and a hit's line is made once however many lists hold it.
"""

from collections.abc import Iterator
from itertools import product
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..analysis.hits import Analysis
from ..files.threads import in_order
from ..reading.table import STATUSES
from ..settings.options import Call
from ..stats import BoolArray
from ..stats.rounding import runs
from . import tsv
from .annotated_columns import (
    TEST_COLUMNS,
    Computed,
    closing_columns,
    computed_names,
    stable_columns,
    table_columns,
    text_columns,
)
from .small_tables import NA, line

# Batches of these sizes stay in the processor's cache, and keep every core busy.
BATCH_BYTES = 2**21
BATCH_TAILS = 2**14

Coded = tuple[pa.Array, np.ndarray]  # distinct texts, and each row's place among them


def write_annotated(analysis: Analysis, path: Path, hit_paths: dict[Call, Path]) -> None:
    text = pa.table(text_columns(analysis))
    header = line([*text.column_names, *TEST_COLUMNS, *computed_names(analysis)])
    size = max(BATCH_BYTES * len(text) // max(text.nbytes, 1), 1)
    is_hit = np.zeros(len(text), dtype=bool)
    for call in hit_paths:
        is_hit[analysis.hit_rows(call)] = True

    # Arrow keeps freed memory for reuse, which would add half the file's size to the peak.
    pa.default_memory_pool().release_unused()
    kept = []
    with path.open("wb") as file:
        file.write(header)
        for lines, hits in _lines(analysis, text, size, is_hit):
            file.write(tsv.text_of(lines))
            kept.append(hits.cast(pa.large_string()))
    pa.default_memory_pool().release_unused()
    hit_lines = pa.concat_arrays(kept)
    kept.clear()
    line_of_row = np.cumsum(is_hit, dtype=np.int32) - 1

    def write_list(call: Call) -> None:
        rows = analysis.hit_rows(call)
        with hit_paths[call].open("wb") as file:
            file.write(header)
            for start in range(0, rows.size, size):
                file.write(tsv.text_of(hit_lines.take(line_of_row[rows[start : start + size]])))

    list(in_order(write_list, hit_paths))


def _lines(
    analysis: Analysis, text: pa.Table, size: int, is_hit: BoolArray
) -> Iterator[tuple[pa.Array, pa.Array]]:
    """Batches of lines in input order, each with those of its lines that are hits."""
    to_quote = list(in_order(tsv.needs_quotes, text.columns))
    ends = _line_ends(analysis)
    # test_family and test_status, as one text for each pair of them.
    pairs = product((result.family.name for result in analysis.families), STATUSES)
    middles = pa.array([line(pair).decode().removesuffix("\n") for pair in pairs])

    def batch(start: int) -> tuple[pa.Array, pa.Array]:
        tests = analysis.table.tests.slice(start, size)
        cells = list(map(_whole, text.slice(start, size).columns))
        cells = [tsv.quoted(c) if quote else c for c, quote in zip(cells, to_quote, strict=True)]
        family, status = tests["family"].to_numpy(), tests["status"].to_numpy()
        p = _whole(tests["p"])
        if status.any():
            p = pc.if_else(pa.array(status == 0), p, pa.scalar(None, pa.string()))
        middle = middles.take(family * len(STATUSES) + status)
        tail = [texts.take(codes[start : start + size]).cast(pa.string()) for texts, codes in ends]
        lines = tsv.join([*cells, middle, p, _whole(tests["effect"]), *tail])
        return lines, lines.filter(is_hit[start : start + size])

    return in_order(batch, range(0, len(text), size))


def _whole(column: pa.ChunkedArray) -> pa.Array:
    return column.chunk(0) if column.num_chunks == 1 else column.combine_chunks()


def _line_ends(analysis: Analysis) -> list[Coded]:
    """The stretches of a line after test_effect. The last one brings the line break."""
    closing = list(map(_coded_text, closing_columns(analysis).values()))
    stable = stable_columns(analysis)
    first = _tails(analysis, table_columns(analysis), "" if closing or stable else "\n")
    if stable:
        return [first, *closing, _tails(analysis, stable, "\n")]
    if closing:
        texts, codes = closing[-1]
        closing[-1] = pc.binary_join_element_wise(texts, "", "\n"), codes
    return [first, *closing]


def _tails(analysis: Analysis, computed: list[Computed], end: str) -> Coded:
    """The distinct stretches of these columns, and each row's place among them.

    In the order of the p-values, neighbouring rows mostly have the same values.
    """
    positions = np.zeros(len(analysis.table.tests), np.int32)  # 0 is the untested rows' stretch
    batches: list[list[np.ndarray]] = []
    n_stretches = 1
    for result in analysis.families:
        columns = [column.values(result) for column in computed]
        is_new = np.zeros(result.family.rows.size, dtype=bool)
        is_new[:1] = True
        for values in columns:
            is_new[1:] |= values[1:] != values[:-1]
        positions[result.family.rows] = np.cumsum(is_new, dtype=np.int32) + (n_stretches - 1)
        firsts = np.flatnonzero(is_new)
        n_stretches += firsts.size
        for start in range(0, firsts.size, BATCH_TAILS):
            batch = firsts[start : start + BATCH_TAILS]
            batches.append([values[batch] for values in columns])

    def join(columns: list[np.ndarray]) -> pa.Array:
        *texts, last = columns
        return tsv.join([*map(_formatted, texts), _formatted(last, end)]).cast(pa.large_string())

    untested = "\t".join(NA if column.level is None else "FALSE" for column in computed) + end
    tails = [pa.array([untested], pa.large_string()), *in_order(join, batches)]
    return pa.concat_arrays(tails), positions


def _coded_text(column: pa.ChunkedArray) -> Coded:
    coded = column.fill_null(NA).combine_chunks().dictionary_encode()
    return tsv.quoted(coded.dictionary), coded.indices.to_numpy()


def _formatted(column: np.ndarray, end: str = "") -> pa.Array:
    """The shortest text that reads back as exactly the value, so filtering on it gives the hits."""
    values, lengths = runs(column)
    texts = pa.array(values, from_pandas=True).cast(pa.string())
    texts = pc.ascii_upper(texts) if column.dtype == bool else texts.fill_null(NA)
    if end:
        texts = pc.binary_join_element_wise(texts, "", end)
    return texts.take(np.repeat(np.arange(lengths.size), lengths))
