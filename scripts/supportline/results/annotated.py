"""Writing annotated.tsv and the hit lists.

This is most of a large table's time, so the input's cells are never formatted again, each distinct
adjusted value is formatted once, and a hit's line is made once however many lists hold it.
"""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from typing import TypeVar

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..settings import Call
from ..stats import FloatArray
from ..stats.rounding import runs
from ..tables import tsv
from ..tables.model import STATUSES
from .analysis import COLUMN_OF, Analysis
from .layout import TEST_COLUMNS, computed_names, text_columns

BATCH_BYTES = 2**22
T = TypeVar("T")
U = TypeVar("U")


def write_annotated(analysis: Analysis, path: Path, hit_paths: dict[Call, Path]) -> None:
    columns = text_columns(analysis)
    header = tsv.line([*columns, *TEST_COLUMNS, *computed_names(analysis)])
    text, tests = pa.table(columns), analysis.table.tests
    to_quote = list(_in_order(tsv.needs_quotes, text.columns))
    tails, tail_of_row = _tails(analysis)
    families = analysis.families
    middles = pa.array(
        [tsv.line([f.family.name, status])[:-1].decode() for f in families for status in STATUSES]
    )
    # Every list is the start of its family's sorted rows, so the longest holds all the others.
    longest = [f.family.rows[: max(map(f.n_hits, hit_paths))] for f in families]
    is_hit = np.zeros(len(tests), dtype=bool)
    is_hit[np.concatenate(longest)] = True
    size = max(BATCH_BYTES * len(text) // max(text.nbytes, 1) // 2, 1)

    def lines_from(start: int) -> tuple[pa.Array, pa.Array]:
        part = tests.slice(start, size)
        cells = [column.combine_chunks() for column in text.slice(start, size).columns]
        cells = [tsv.quoted(c) if quote else c for c, quote in zip(cells, to_quote, strict=True)]
        family, status = part["family"].to_numpy(), part["status"].to_numpy()
        p = part["p"].combine_chunks()
        if status.any():
            p = pc.if_else(pa.array(status == 0), p, pa.scalar(None, pa.string()))
        middle = middles.take(family * len(STATUSES) + status)
        tail = tails.take(tail_of_row[start : start + size]).cast(pa.string())
        lines = tsv.join([*cells, middle, p, part["effect"].combine_chunks(), tail])
        return lines, lines.filter(is_hit[start : start + size])

    kept = []
    with path.open("wb") as file:
        file.write(header)
        for lines, hits in _in_order(lines_from, range(0, len(tests), size)):
            file.write(tsv.text_of(lines))
            kept.append(hits.cast(pa.large_string()))
    hit_lines = pa.concat_arrays(kept)
    kept.clear()
    line_of_row = np.cumsum(is_hit, dtype=np.int32) - 1

    def write_list(call: Call) -> None:
        rows = np.concatenate([f.family.rows[: f.n_hits(call)] for f in families])
        with hit_paths[call].open("wb") as file:
            file.write(header)
            for start in range(0, rows.size, size):
                file.write(tsv.text_of(hit_lines.take(line_of_row[rows[start : start + size]])))

    deque(_in_order(write_list, hit_paths), maxlen=0)


def _tails(analysis: Analysis) -> tuple[pa.Array, np.ndarray]:
    """The distinct ends of lines, from lfdr_sl to the line break, and each row's position in them."""
    calls = analysis.settings.calls
    untested = tsv.line([None] * len(COLUMN_OF) + ["FALSE"] * len(calls)).decode()
    pieces = [pa.array([untested], pa.large_string())]
    positions = np.zeros(len(analysis.table.tests), np.int32)
    count = 1
    for found in analysis.families:
        starts = np.zeros(found.family.rows.size, dtype=bool)
        starts[:1] = True
        for values in found.adjusted.values():
            starts[1:] |= values[1:] != values[:-1]
        positions[found.family.rows] = np.cumsum(starts, dtype=np.int32) + (count - 1)
        distinct = {procedure: found.adjusted[procedure][starts] for procedure in COLUMN_OF}
        hit_counts = [
            np.searchsorted(distinct[call.procedure], call.level, "right") for call in calls
        ]
        cuts = np.unique([0, *hit_counts, np.count_nonzero(starts)])
        flags = [tsv.line("TRUE" if cut < n else "FALSE" for n in hit_counts) for cut in cuts[:-1]]
        ends = _repeated(pa.array([flag.decode() for flag in flags], pa.string()), np.diff(cuts))
        columns = [*_in_order(_formatted, distinct.values()), ends]
        pieces.append(pc.binary_join_element_wise(*columns, pa.scalar("\t", pa.large_string())))
        count += int(cuts[-1])
    return pa.concat_arrays(pieces), positions


def _formatted(ascending: FloatArray) -> pa.Array:
    """The shortest text that reads back as exactly the value, so filtering on it gives the hits."""
    values, lengths = runs(ascending)
    return _repeated(pa.array(values).cast(pa.large_string()), lengths)


def _repeated(texts: pa.Array, lengths: np.ndarray) -> pa.Array:
    return texts.cast(pa.large_string()).take(np.repeat(np.arange(lengths.size), lengths))


def _in_order(work: Callable[[T], U], items: Iterable[T]) -> Iterator[U]:
    """map() on the threads that we were given, never far ahead of the reader."""
    threads = min(pa.cpu_count(), 8)
    if threads == 1:
        yield from map(work, items)
        return
    with ThreadPoolExecutor(threads) as pool:
        pending: deque[Future[U]] = deque()
        for item in items:
            pending.append(pool.submit(work, item))
            if len(pending) > 2 * threads:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
