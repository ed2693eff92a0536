"""Running work in parallel, on no more threads than pyarrow uses. OMP_NUM_THREADS sets that."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from typing import TypeVar

import pyarrow as pa

T = TypeVar("T")
U = TypeVar("U")
_MAX_THREADS = 8  # each holds pieces in memory, so a large machine must not use all its cores
_ITEMS_AHEAD_PER_THREAD = 2  # one in work and one waiting, so that no thread idles


def in_order(work: Callable[[T], U], items: Iterable[T]) -> Iterator[U]:
    """Like map(), but in parallel. It works only a few items ahead, to need little memory."""
    threads = min(pa.cpu_count(), _MAX_THREADS)
    if threads == 1:
        yield from map(work, items)
        return
    with ThreadPoolExecutor(threads) as pool:
        pending: deque[Future[U]] = deque()
        for item in items:
            pending.append(pool.submit(work, item))
            if len(pending) > _ITEMS_AHEAD_PER_THREAD * threads:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()


@contextmanager
def meanwhile(work: Callable[[], U]) -> Iterator[Callable[[], U]]:
    """Run `work` in the background of a `with` block. Call the value to wait for its result."""
    if pa.cpu_count() == 1:
        yield work
        return
    with ThreadPoolExecutor(1) as pool:
        yield pool.submit(work).result
