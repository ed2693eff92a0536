"""Drawing on the cores that the job was given. Threads would not help: matplotlib holds the GIL."""

import multiprocessing
import os
from collections.abc import Callable, Sequence
from typing import TypeVar

T = TypeVar("T")


def in_processes(work: Callable[[T], None], items: Sequence[T]) -> None:
    """Each forked process takes a share. One that fails is done again here, to raise its fault."""
    count = max(min(int(os.environ.get("OMP_NUM_THREADS", 1)), len(items)), 1)

    def do_share(first: int) -> None:
        for item in items[first::count]:
            work(item)

    def do_share_quietly(first: int) -> None:
        try:
            do_share(first)
        except BaseException:
            os._exit(1)

    fork = multiprocessing.get_context("fork")
    others = {
        first: fork.Process(target=do_share_quietly, args=(first,), daemon=True)
        for first in range(1, count)
    }
    for process in others.values():
        process.start()
    do_share(0)
    for first, process in others.items():
        process.join()
        if process.exitcode:
            do_share(first)
