"""Starting quickly. On an ordinary table, loading libraries takes far longer than the work."""

import atexit
import gc
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager


def tune_process() -> None:
    """For a short process that is ours alone; call it before numpy is loaded."""
    # Its few large objects are freed by reference counts, and we do no large matrix algebra.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    os.environ["OPENBLAS_NUM_THREADS"] = "1"


class _NoPandas:
    def find_spec(self, name: str, *_: object) -> None:
        if name == "pandas" and "rdata" not in sys.modules:  # which cannot do without
            raise ModuleNotFoundError(name=name)


@contextmanager
def without_pandas() -> Iterator[None]:
    """pyarrow imports pandas, if it can, whenever it converts a Python value."""
    finder = _NoPandas()
    sys.meta_path.insert(0, finder)
    try:
        yield
    finally:
        sys.meta_path.remove(finder)
