"""The zip's entry: `STEP --name VALUE...` calls that function of `steps`, and writes its receipt.

Every rule gives --options, --inputs, --outputs and --receipt. Other names are the function's.
"""

import json
import sys
from collections.abc import Iterable
from contextlib import nullcontext
from pathlib import Path
from typing import Any

from ..errors import InputError, exiting_on_faults
from ..outputs.publish import whole_file
from . import libraries
from .receipts import Receipt, describe_inputs, describe_tables
from .startup import own_process, without_pandas

# How the words after a name become an argument, by the argument's annotation.
_READERS: dict[Any, Any] = {
    list[Path]: lambda words: list(map(Path, words)),
    Path: lambda words: Path(*words),
    Path | None: lambda words: Path(*words) if words else None,
}


def run_step(name: str, *words: str) -> None:
    from . import steps  # only now that the libraries have been checked

    step = getattr(steps, name)
    kinds = {key: kind for key, kind in step.__annotations__.items() if key != "return"}
    given = _words_by_name(words, [*kinds, "options", "inputs", "outputs", "receipt"])
    options = json.loads(*given.pop("options"))
    receipt_path = Path(*given.pop("receipt"))
    outputs = given.pop("outputs")
    # Before the step reads its inputs, so that one which changes meanwhile is not taken as read.
    inputs = describe_inputs([*given.pop("inputs"), *options["files"].values()])

    given |= {key: [path] for key, path in options["files"].items()}
    arguments = {key: _READERS[kinds[key]](values) for key, values in given.items()}
    if "options" in kinds:
        arguments["options"] = options["settings"]
    step(**arguments)

    receipt = Receipt(settings=options["settings"], inputs=inputs, tables=describe_tables(outputs))
    with whole_file(receipt_path) as part:
        part.write_text(json.dumps(receipt))


def _words_by_name(words: Iterable[str], names: Iterable[str]) -> dict[str, list[str]]:
    """The words after each `--name`. Only these names count, so a path may start with dashes."""
    unseen = {f"--{name}": name for name in names}
    given: dict[str, list[str]] = {}
    for word in words:
        if word in unseen:
            values = given[unseen.pop(word)] = []
        else:
            values.append(word)
    return given


def main() -> None:
    needs_pandas = sys.argv[1] == "simulate"
    with own_process(), exiting_on_faults():
        # Under conda or in a container, only the step itself can see which libraries it has.
        if complaint := libraries.complaint():
            raise InputError(complaint)
        with nullcontext() if needs_pandas else without_pandas():
            run_step(*sys.argv[1:])
