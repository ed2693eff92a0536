"""The arguments after `--`, for a Snakemake that works in another folder than the user's."""

import argparse
import os
from collections.abc import Iterator
from pathlib import Path

from ..pipeline.user_files import FILE_KEYS
from ..settings.resources import workflow_file

_PATHS = ("FILE", "DIR", "PATH", "SCRIPT")
_FOLDERS = ("conda_base_path", "local_storage_prefix", "scheduler_solver_path")


def forwarded(extra: list[str], work: Path, config: Path) -> list[str]:
    """With each relative path made to mean what it does here. Snakemake says which are paths."""
    if not extra:
        return []
    from snakemake.cli import get_argument_parser

    actions = {flag: a for a in get_argument_parser()._actions for flag in a.option_strings}
    switches = {flag for flag, action in actions.items() if action.nargs == 0}
    words: list[str] = []
    for flag, values in _options(extra):
        known = [name for name in actions if flag.startswith("--") and name.startswith(flag)]
        action = actions.get(flag) or (actions[known[0]] if known else None)
        if flag[1:].isalpha():  # of short options written together, the last may take values
            action = actions.get(f"-{flag[-1]}") if f"-{flag[1]}" in switches | {flag} else None
        if action is None:
            words += [*filter(None, [flag]), *(v if flag else _target(v, work) for v in values)]
            continue
        if not values and isinstance(action.const, str | Path) and action.type is Path:
            values = [str(action.const)]
        count = {"+": len(values), "*": len(values), "?": 1, None: 1}.get(
            action.nargs, action.nargs
        )
        own = [_value(action, value, work) for value in values[: int(count or 0)]]
        own[:0] = [str(config)] * (action.dest == "configfile")  # theirs adds to ours
        words += [f"{flag}={own[0]}"] if own[:1] and own[0].startswith("-") else [flag, *own]
        words += [_target(value, work) for value in values[int(count or 0) :]]
    return words


def _options(extra: list[str]) -> Iterator[tuple[str, list[str]]]:
    """Each flag with the words up to the next; those before the first have the flag ''."""
    flag, values = "", list[str]()
    for word in extra:
        if word.startswith("-") and " " not in word.partition("=")[0]:
            yield flag, values
            flag, *values = word.split("=", 1) if word.startswith("--") else [word]
        else:
            values.append(word)
    yield flag, values


def _value(action: argparse.Action, value: str, work: Path) -> str:
    if action.dest == "workflow_profile":
        ours = workflow_file("profiles").joinpath(value)
        return str(ours) if value.isidentifier() and ours.is_dir() else value
    if action.dest == "config" and value.partition("=")[0] in FILE_KEYS:
        key, _, path = value.partition("=")
        return f"{key}={os.path.abspath(path)}"
    if action.metavar == "TARGET" or action.dest == "cleanup_metadata":
        return _target(value, work)
    is_path = action.type is Path or action.metavar in _PATHS or action.dest in _FOLDERS
    return os.path.abspath(value) if is_path and not value.startswith(("$", "~")) else value


def _target(value: str, work: Path) -> str:
    """A file as the rules spell it. A rule's name stays."""
    return value if value.isidentifier() else os.path.relpath(value, work)
