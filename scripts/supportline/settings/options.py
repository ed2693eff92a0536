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
    """One list of hits that was asked for: a procedure at a level, such as SL at 0.2."""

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
    """What to compute from a table's p-values."""

    calls: tuple[Call, ...]  # a list of hits is made for each
    pi0: str | float  # the name of an estimator, or the value itself
    lam: str | float  # lambda of Storey's estimator, or "auto"
    labels: int | tuple[str, ...]  # how many hits to label in the plots, or which names

    @classmethod
    def of(cls, config: Config) -> "Settings":
        calls: list[Call] = []
        for procedure, levels in config["levels"].items():
            calls += [Call(procedure, level) for level in levels]
        labels = config["plot_labels"]
        labels = tuple(map(str, labels)) if isinstance(labels, list) else int(labels)
        return cls(tuple(calls), config["pi0"]["method"], config["pi0"]["lambda"], labels)

    @property
    def main(self) -> Call:
        """The list that is shown first."""
        return Call(*main_list(list(self.calls)))

    def with_counts(self) -> "Settings":
        """The settings of a table that is checked against its samples."""
        calls = with_stable_list(list(self.calls))
        return replace(self, calls=tuple(Call(*call) for call in calls))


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
