"""The zip's entry: `STEP --name VALUE...` calls that function of `steps` with named arguments."""

import json
import sys
from contextlib import nullcontext
from pathlib import Path
from typing import Any

from ..errors import exiting_on_faults
from . import steps
from .startup import own_process, without_pandas

_READERS: dict[Any, Any] = {
    steps.Options: lambda words: json.loads(*words),
    list[Path]: lambda words: list(map(Path, words)),
    Path: lambda words: Path(*words),
    Path | None: lambda words: Path(*words) if words else None,
}


def run_step(name: str, *words: str) -> None:
    """Only the step's own names count as names, so a path may start with dashes."""
    step = getattr(steps, name)
    kinds = {f"--{key}": kind for key, kind in step.__annotations__.items() if key != "return"}
    given: dict[str, list[str]] = {}
    for word in words:
        if word in kinds and word not in given:
            values = given[word] = []
        else:
            values.append(word)
    step(**{flag[2:]: _READERS[kinds[flag]](values) for flag, values in given.items()})


def main() -> None:
    needs_pandas = sys.argv[1] == "simulate"
    with own_process(), exiting_on_faults(), nullcontext() if needs_pandas else without_pandas():
        run_step(*sys.argv[1:])
