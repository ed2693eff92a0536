"""A grid with the tool that wrote it, and what is worked out about its columns only once."""

import re
from collections.abc import Mapping
from functools import cache, cached_property
from typing import Any

import numpy as np
import pyarrow.compute as pc

from ..errors import listed, shown
from ..files import cells
from ..files.cells import Numbers
from ..files.grid import Grid
from ..stats import BoolArray, FloatArray
from .remedies import NoPValues, Refusal
from .tools import key, recognise

GIVEN = "you chose it"
NONE = "none"


class Sheet:
    """`given` maps roles to the columns that the user named."""

    def __init__(self, grid: Grid, given: Mapping[str, Any]) -> None:
        self.grid, self.given, self.names = grid, given, list(grid.columns)
        self.position = {name: index for index, name in enumerate(self.names)}
        self.tool, self.marks = recognise(self.names)
        self._by_key = {key(name): name for name in reversed(self.names)}
        self.numbers = cache(self._numbers)
        self.sampled = cache(self._sampled)
        self.distinct_share = cache(self._distinct_share)

    def chosen(self, role: str, name: str | None = None) -> str | None:
        """The column that the user named for a role; None for `none`, unless one is called that."""
        name = self.given[role] if name is None else name
        if name in self.position or name == NONE:
            return name if name in self.position else None
        raise (NoPValues if role == "pvalue" else Refusal)(
            f"there is no column {shown(name)}, which columns.{role} (--{role}-column) names. "
            f"The columns are {listed(self.names)}."
        )

    def own(self, template: str, label: str = "") -> str | None:
        """The column that one of the tool's names stands for."""
        wanted = template.replace("{}", label)
        return wanted if wanted in self.position else self._by_key.get(key(wanted) or "?")

    def all_own(self, template: str) -> dict[str, str]:
        """The columns that fit one of the tool's names, with the contrast of each."""
        if "{}" not in template:
            return {name: "" for name in [self.own(template)] if name}
        pattern = re.compile(re.escape(template).replace(r"\{\}", "(.+)"), re.IGNORECASE)
        return {name: found[1] for name in self.names if (found := pattern.fullmatch(name))}

    def is_text(self, name: str) -> bool:
        some = self.sampled(name)
        return bool(some.words.size > np.count_nonzero(~np.isnan(some.values)))

    def is_worded(self, name: str) -> bool:
        """Whether it has hardly a digit, as a column of stars or of yes and no has."""
        return self.is_text(name) and cells.share(self.grid.columns[name], r"\d") < 0.1

    def some(self, name: str) -> FloatArray:
        """The numbers among a sample of its cells."""
        values = self.sampled(name).values
        return values[~np.isnan(values)] if not self.is_text(name) else values[:0]

    def has_decimals(self, name: str) -> bool:
        some = self.some(name)
        return bool(np.count_nonzero(some != np.round(some)) > some.size / 10)

    @cached_property
    def failed(self) -> tuple[BoolArray, str]:
        """The rows that the tool marks as not tested, and how."""
        if self.tool.status and (column := self.own(self.tool.status[0])):
            passed = self.tool.status[1]
            spelled = pc.utf8_upper(pc.utf8_trim_whitespace(self.grid.columns[column]))
            return cells.mask(pc.not_equal(spelled, passed)), f"their {column} is not {passed}"
        return np.zeros(self.grid.n_rows, dtype=bool), ""

    def _numbers(self, name: str) -> Numbers:
        return cells.numbers(cells.with_points(self.grid.columns[name]))

    def _sampled(self, name: str) -> Numbers:
        if self.grid.n_rows <= cells.SAMPLE:
            return self.numbers(name)
        return cells.numbers(cells.with_points(cells.sample(self.grid.columns[name])))

    def _distinct_share(self, name: str) -> float:
        some = cells.sample(self.grid.columns[name])
        some = some.filter(pc.invert(cells.is_missing(some)))
        return len(some.unique()) / max(len(some), 1)
