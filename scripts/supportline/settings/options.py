"""Checked settings, in the form that the rest of the package takes."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cache
from typing import Any, NamedTuple

import yaml

from ..errors import InputError
from .procedures import PROCEDURES, main_list, with_stable_list
from .resources import workflow_file
from .schema import Config, require_counts, resolve


@dataclass(frozen=True)
class Reading:
    """How to read one table. `columns` maps roles to names; what it omits is detected."""

    columns: Mapping[str, Any] = field(default_factory=dict)
    sheet: str | None = None
    n_tests: int | None = None
    filter: str = "upstream"
    min_effect: float | None = None
    direction: tuple[str, str] | None = None

    @classmethod
    def of(cls, table: Config) -> "Reading":
        given = {key.name: table[key.name] for key in fields(cls) if key.name in table}
        if given.get("n_tests"):
            given["n_tests"] = int(given["n_tests"])
        if given.get("direction"):
            given["direction"] = tuple(map(str, given["direction"]))
        return cls(**given)


class Call(NamedTuple):
    """A procedure at a level."""

    procedure: str
    level: float

    @property
    def name(self) -> str:
        return f"{self.procedure}_{self.level}"

    @property
    def label(self) -> str:
        return f"{PROCEDURES[self.procedure].label} at {self.level:g}"


@dataclass(frozen=True)
class Settings:
    """What to compute from a table's p-values. `labels` are a number of hits, or names."""

    calls: tuple[Call, ...]
    pi0: str | float
    lam: str | float
    labels: int | tuple[str, ...]

    @classmethod
    def of(cls, config: Config) -> "Settings":
        levels = config["levels"]
        calls = tuple(Call(procedure, level) for procedure in levels for level in levels[procedure])
        labels = config["plot_labels"]
        labels = tuple(map(str, labels)) if isinstance(labels, list) else int(labels)
        return cls(calls, config["pi0"]["method"], config["pi0"]["lambda"], labels)

    @property
    def main(self) -> Call:
        return Call(*main_list(list(self.calls)))

    def with_counts(self) -> "Settings":
        """The settings of a table that is checked against its samples."""
        calls = with_stable_list(list(self.calls))
        return replace(self, calls=tuple(Call(*call) for call in calls))


@cache
def _schema() -> Config:
    text = workflow_file("schemas/config.schema.yaml").read_text(encoding="utf-8")
    schema: Config = yaml.load(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader))
    return schema


def check(config: Mapping[str, Any], origin: str = "settings") -> Config:
    """The configuration with its defaults, or an InputError that names the faulty key."""
    try:
        return resolve(config, _schema(), PROCEDURES)
    except ValueError as error:
        raise InputError(f"{origin}: {error}") from None


def check_final(config: Mapping[str, Any]) -> Config:
    """`check`, for a configuration to which nothing more will be added."""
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
