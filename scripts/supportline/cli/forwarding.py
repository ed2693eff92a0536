"""Passing on the arguments after `--` to Snakemake.

Snakemake works in a hidden folder of the results, not in the user's folder. So each relative path
is rewritten to name the file that the user meant. Snakemake's parser says which values are paths.
"""

import os
from argparse import Action
from collections.abc import Iterator
from pathlib import Path

from ..pipeline.user_files import FILE_KEYS
from ..settings.resources import workflow_file

# How Snakemake's help names a value that is a path.
_PATH_PLACEHOLDERS = ("FILE", "DIR", "PATH", "SCRIPT")
# The options that take a path, though their help does not say so.
_OTHER_PATH_OPTIONS = ("conda_base_path", "local_storage_prefix", "scheduler_solver_path")


def forwarded(extra: list[str], work: Path, config: Path) -> list[str]:
    """The user's arguments, for a Snakemake that works in `work` with our `config` file."""
    if not extra:
        return []
    options = _snakemakes_options()
    words: list[str] = []
    for flag, values in _split_at_flags(extra):
        option = _option_for(flag, options)
        if option is not None:
            words += _rewrite_option(flag, option, values, work, config)
        elif flag:  # we do not know it, so Snakemake gets it as it was written
            words += [flag, *values]
        else:
            words += [_rewrite_target(value, work) for value in values]
    return words


def _snakemakes_options() -> dict[str, Action]:
    """Each of Snakemake's flags, with its parser's description of that option."""
    from snakemake.cli import get_argument_parser

    options = get_argument_parser()._actions
    return {flag: option for option in options for flag in option.option_strings}


def _split_at_flags(extra: list[str]) -> Iterator[tuple[str, list[str]]]:
    """Each flag with the words up to the next. Words before the first have the flag ''."""
    flag = ""
    values: list[str] = []
    for word in extra:
        is_flag = word.startswith("-") and " " not in word.partition("=")[0]
        if not is_flag:
            values.append(word)
            continue
        yield flag, values
        if word.startswith("--"):
            flag, *values = word.split("=", 1)
        else:
            flag, values = word, []
    yield flag, values


def _option_for(flag: str, options: dict[str, Action]) -> Action | None:
    """The option that takes the words after this flag, or None if there is none."""
    if flag in options:
        return options[flag]
    if flag.startswith("--"):  # a long flag may be cut short
        return next((options[name] for name in options if name.startswith(flag)), None)
    if not flag[1:].isalpha():
        return None
    # Short flags written together, such as -np. If the first takes a value, the rest is that value.
    first = options.get(flag[:2])
    if first is None or first.nargs != 0:
        return None
    return options.get(f"-{flag[-1]}")


def _rewrite_option(
    flag: str, option: Action, words: list[str], work: Path, config: Path
) -> list[str]:
    """A flag with the words after it: first the option's values, and then any targets."""
    if not words and option.type is Path and isinstance(option.const, str | Path):
        words = [str(option.const)]  # a default path, as for a bare --report
    n_values = _number_of_values(option, len(words))
    values = [_rewrite_value(option, word, work) for word in words[:n_values]]
    targets = [_rewrite_target(word, work) for word in words[n_values:]]
    if option.dest == "configfile":  # a second --configfile would replace ours
        values.insert(0, str(config))
    if values and values[0].startswith("-"):  # on its own, it would be taken for a flag
        return [f"{flag}={values[0]}", *targets]
    return [flag, *values, *targets]


def _number_of_values(option: Action, n_words: int) -> int:
    if option.nargs in ("+", "*"):
        return n_words
    if option.nargs is None or option.nargs == "?":
        return 1
    return int(option.nargs)


def _rewrite_value(option: Action, value: str, work: Path) -> str:
    if option.dest == "workflow_profile":
        return _profile_path(value)
    key, _, setting = value.partition("=")
    if option.dest == "config" and key in FILE_KEYS:
        return f"{key}={os.path.abspath(setting)}"
    if option.metavar == "TARGET" or option.dest == "cleanup_metadata":
        return _rewrite_target(value, work)
    snakemake_expands_it = value.startswith(("$", "~"))
    if _takes_a_path(option) and not snakemake_expands_it:
        return os.path.abspath(value)
    return value


def _takes_a_path(option: Action) -> bool:
    return (
        option.type is Path
        or option.metavar in _PATH_PLACEHOLDERS
        or option.dest in _OTHER_PATH_OPTIONS
    )


def _profile_path(name: str) -> str:
    """The folder of our profile with this name, such as slurm. Any other name stays."""
    folder = workflow_file("profiles").joinpath(name)
    return str(folder) if name.isidentifier() and folder.is_dir() else name


def _rewrite_target(target: str, work: Path) -> str:
    """A file's path as the rules spell it, from Snakemake's folder. A rule's name stays."""
    return target if target.isidentifier() else os.path.relpath(target, work)
