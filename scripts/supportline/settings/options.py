"""Checked settings, in the form that the rest of the package takes."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any, NamedTuple

from .procedures import PROCEDURES, main_list, with_stable_list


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
    def of(cls, table: Mapping[str, Any]) -> "Reading":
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
    def of(cls, config: Mapping[str, Any]) -> "Settings":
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
