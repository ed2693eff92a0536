"""The zip's entry: `STEP --name VALUE...` calls that function of `steps`, and writes its receipt.

Every rule gives --options, --inputs, --outputs and --receipt. Other names are the function's.
"""

import inspect
import json
import sys
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

from ..errors import InputError, exiting_on_faults
from ..outputs.publish import whole_file
from .receipts import Receipt, describe_inputs, describe_tables
from .startup import is_python_checked, own_process

# How the words after a name become an argument, by the argument's annotation.
_READERS: dict[Any, Callable[[list[str]], Any]] = {
    list[Path]: lambda words: list(map(Path, words)),
    Path: lambda words: Path(*words),
    Path | None: lambda words: Path(*words) if words else None,
    int: lambda words: int(*words),
    float: lambda words: float(*words),
    str: " ".join,
}
_OF_EVERY_RULE = ("options", "inputs", "outputs", "receipt")


def run_step(name: str, *words: str) -> None:
    from . import steps  # only now that the libraries have been checked

    step = getattr(steps, name)
    parameters = inspect.signature(step).parameters
    given = _words_by_name(words, [*parameters, *_OF_EVERY_RULE])
    options = json.loads(*given.pop("options"))
    receipt_path = Path(*given.pop("receipt"))
    outputs = given.pop("outputs")
    # Before the step reads its inputs, so that one which changes meanwhile is not taken as read.
    inputs = describe_inputs([*given.pop("inputs"), *options["files"].values()])

    given |= {key: [path] for key, path in options["files"].items()}
    step(**_arguments(parameters, given, options["settings"]))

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


def _arguments(
    parameters: Mapping[str, inspect.Parameter],
    given: dict[str, list[str]],
    settings: dict[str, Any],
) -> dict[str, Any]:
    """Each argument comes from the command's words, or else from the setting of its name."""
    arguments = {}
    for name, parameter in parameters.items():
        if name in given:
            arguments[name] = _read(parameter, given[name])
        elif name == "options":
            arguments[name] = settings
        elif name in settings:
            arguments[name] = settings[name]
        elif parameter.default is parameter.empty:
            raise TypeError(f"the rule gives `{name}` neither in step(...) nor in options(...)")
    return arguments


def _read(parameter: inspect.Parameter, words: list[str]) -> Any:
    if parameter.annotation not in _READERS:
        raise TypeError(
            f"`{parameter.name}` comes through step(...), so it must be annotated as "
            "Path, Path | None, list[Path], int, float or str"
        )
    return _READERS[parameter.annotation](words)


def _require_libraries() -> None:
    """The workflow checks its own Python once. Under conda or in a container, each step must."""
    if is_python_checked():
        return
    from .libraries import complaint

    if message := complaint():
        raise InputError(message)


def main() -> None:
    with own_process(), exiting_on_faults():
        _require_libraries()
        try:
            run_step(*sys.argv[1:])
        except ModuleNotFoundError as error:
            if (error.name or "").startswith("supportline."):
                error.msg += ". Add its file to scripts/supportline/manifest.txt."
            raise
