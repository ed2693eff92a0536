"""Starting and ending quickly. On an ordinary table, libraries take longer to load than to use.

The Snakefile runs this file on its own, so it imports nothing from the package.
"""

import atexit
import gc
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager

_CHECKED_PYTHON = "SUPPORTLINE_CHECKED_PYTHON"


def mark_python_as_checked() -> None:
    """Tell the steps that this Python has the libraries, so that each need not look again."""
    os.environ[_CHECKED_PYTHON] = sys.executable


def is_python_checked() -> bool:
    """Under conda or in a container, a step is started as plain `python`, which never matches."""
    return os.environ.get(_CHECKED_PYTHON) == sys.orig_argv[0]


@contextmanager
def own_process() -> Iterator[None]:
    """For a short process that is ours alone; enter it before numpy is loaded."""
    # Its few large objects are freed by reference counts.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    # Steps run side by side, and only a large cohort would gain from threads in matrix algebra.
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    # Arrow and numpy then reuse each other's freed memory, which lowers the peak by a quarter.
    os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
    try:
        yield
    except SystemExit as end:
        if end.code != 2:
            raise
        # After a refusal, Arrow's threads may still hold the file's bytes. If one lets go of them
        # while Python is shutting down, the process aborts. So it ends without shutting down.
        sys.stdout.flush()
        sys.stderr.flush()
        os._exit(2)


class _NoPandas:
    """A finder of modules that makes pandas look as if it were not installed."""

    def find_spec(self, name: str, *_: object) -> None:
        is_reading_rds = "rdata" in sys.modules  # that library needs pandas
        if name == "pandas" and not is_reading_rds:
            raise ModuleNotFoundError(
                "pandas is hidden here, to save time. To use it, remove `without_pandas`.",
                name=name,
            )


@contextmanager
def without_pandas() -> Iterator[None]:
    """Hide pandas. If it can, pyarrow imports it whenever it converts a Python value."""
    finder = _NoPandas()
    sys.meta_path.insert(0, finder)
    try:
        yield
    finally:
        sys.meta_path.remove(finder)
