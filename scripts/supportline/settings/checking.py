"""Loading a configuration file, and checking a configuration, with messages for the user."""

from collections.abc import Mapping
from functools import cache
from typing import Any

import yaml

from ..errors import InputError
from .procedures import PROCEDURES
from .resources import workflow_file
from .schema import Config, require_counts, resolve


@cache
def _schema() -> Config:
    text = workflow_file("schemas/config.schema.yaml").read_text(encoding="utf-8")
    loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)  # the faster one is not in every build
    schema: Config = yaml.load(text, loader)
    return schema


def check(config: Mapping[str, Any], origin: str = "settings") -> Config:
    """The configuration with its defaults, or an InputError that names the faulty key."""
    try:
        return resolve(config, _schema(), PROCEDURES)
    except ValueError as error:
        raise InputError(f"{origin}: {error}") from None


def check_final(config: Mapping[str, Any]) -> Config:
    """Like `check`, but also refuses what needs a count matrix and has none.

    Use it once nothing more will be added to the configuration.
    """
    resolved = check(config)
    try:
        require_counts(resolved)
    except ValueError as error:
        raise InputError(f"settings: {error}") from None
    return resolved


def load(path: str) -> Config:
    """A YAML or JSON configuration file, as written."""
    try:
        with open(path, "rb") as file:
            config = yaml.safe_load(file)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Check the path given to --config.") from None
    except (yaml.YAMLError, ValueError) as error:
        detail = " ".join(str(error).split())
        raise InputError(f"{path}: this is not valid YAML ({detail}). Correct it.") from None
    if not isinstance(config, dict | None):
        raise InputError(f"{path}: a configuration must be a mapping of keys, such as tables.")
    return config or {}
