"""A grid with the tool that wrote it, and what is worked out about its columns only once."""

import re
from collections import defaultdict
from collections.abc import Mapping
from functools import cache, cached_property
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..errors import listed, shown
from ..files import cells
from ..files.cells import Numbers
from ..files.grid import Grid
from ..stats import BoolArray, FloatArray, IntArray
from .column_names import Name, labelled_names
from .remedies import NoPValues, Refusal
from .tools import key, recognise

GIVEN = "you chose it"  # the reason for whatever the user named
NONE = "none"  # what the user gives in place of a column, to do without one
FEW = 0.1  # of a column's cells: exceptions that do not change what kind of column it is
_NUMBERED_AGAIN = re.compile(r"(?P<stem>.*?)(?P<dots>\.\.\.|\.)\d+")

Block = tuple[str, ...]  # the columns of one of the tables that stand side by side in a sheet


class Failed(NamedTuple):
    """Marks the rows that a tool did not test. `sign` tells the user how that shows."""

    rows: BoolArray
    sign: str


class Sheet:
    """A grid, with answers about the names and cells of its columns.

    `given` maps roles, such as "pvalue", to the columns that the user named. `tool` is the format
    that was recognised, by the columns in `marks`.
    """

    def __init__(self, grid: Grid, given: Mapping[str, Any]) -> None:
        self.grid = grid
        self.given = given
        self.columns = list(grid.columns)
        self.position = {column: index for index, column in enumerate(self.columns)}
        self.tool, self.marks = recognise(self.columns)
        self._by_key = {key(column): column for column in reversed(self.columns)}
        self._names = labelled_names(map(self.stem, self.columns))
        self._by_label = cache(self._index_by_label)
        self.numbers = cache(self._numbers)
        self.sampled = cache(self._sampled)
        self.distinct_share = cache(self._distinct_share)

    def stem(self, column: str) -> str:
        """The name without the number that a repeated one is given: "p" for p.1 or p...5."""
        numbered = _NUMBERED_AGAIN.fullmatch(column)
        if numbered is None:
            return column
        # R, pandas and we leave the first of the name as it is. readr numbers them all.
        if numbered["stem"] in self.position or numbered["dots"] == "...":
            return numbered["stem"]
        return column

    def name(self, column: str) -> Name:
        """The column's name as words, with its label set apart."""
        return self._names[self.stem(column)]

    def distance(self, first: str, second: str) -> int:
        """How far apart two columns stand; 1 for neighbours."""
        return abs(self.position[first] - self.position[second])

    def columns_named(self, terms: tuple[str, ...], label: str, block: Block) -> list[str]:
        """A block's columns that are named by one of the terms, with this label or with none."""
        by_label = self._by_label(terms)
        columns = by_label[""]
        if key(label):
            columns = by_label[key(label)] + columns
        return [column for column in columns if column in block]

    def chosen(self, role: str, column: str | None = None) -> str | None:
        """The column that the user named for a role, which is refused if it does not exist.

        "none" gives None, unless a column is called that. Where a role has several columns,
        `column` is the one to check.
        """
        if column is None:
            column = self.given[role]
        if column in self.position:
            return column
        if column == NONE:
            return None
        error = NoPValues if role == "pvalue" else Refusal
        raise error(
            f"there is no column {shown(column)}, which columns.{role} (--{role}-column) names. "
            f"The columns are {listed(self.columns)}."
        )

    def tool_column(self, template: str, label: str = "") -> str | None:
        """The column that one of the tool's names stands for: "p_{}" and "liver" find P.liver."""
        wanted = template.replace("{}", label)
        if wanted in self.position:
            return wanted
        return self._by_key.get(key(wanted)) if key(wanted) else None

    def tool_columns(self, template: str) -> dict[str, str]:
        """The columns that fit one of the tool's names, each with the label that fills its {}."""
        if "{}" not in template:
            column = self.tool_column(template)
            return {column: ""} if column else {}
        pattern = re.compile(re.escape(template).replace(r"\{\}", "(.+)"), re.IGNORECASE)
        labels = {}
        for column in self.columns:
            if match := pattern.fullmatch(column):
                labels[column] = match[1]
        return labels

    def is_text(self, column: str) -> bool:
        """Whether it has more words than numbers."""
        sample = self.sampled(column)
        return bool(sample.words.size > np.count_nonzero(~np.isnan(sample.values)))

    def is_worded(self, column: str) -> bool:
        """Whether it has hardly a digit, as a column of stars or of yes and no has."""
        return self.is_text(column) and cells.share(self.grid.columns[column], r"\d") < FEW

    def some_numbers(self, column: str) -> FloatArray:
        """The numbers among a sample of its cells; none for a column of text."""
        values = self.sampled(column).values
        if self.is_text(column):
            return np.empty(0)
        return values[~np.isnan(values)]

    def has_decimals(self, column: str) -> bool:
        """Whether more than a few of its numbers are not whole."""
        numbers = self.some_numbers(column)
        return bool(np.count_nonzero(numbers != np.round(numbers)) > FEW * numbers.size)

    def is_signed(self, column: str) -> bool:
        """Whether it has both negative and positive numbers."""
        numbers = self.some_numbers(column)
        return bool(np.any(numbers < 0) and np.any(numbers > 0))

    @cached_property
    def sampled_rows(self) -> IntArray:
        """The rows from which `sampled` takes its cells."""
        all_rows = pa.chunked_array([np.arange(self.grid.n_rows)])
        return np.asarray(cells.sample(all_rows).to_numpy())

    @cached_property
    def failed(self) -> Failed:
        """The rows that the tool marks as not tested, as Cuffdiff does by their status."""
        if self.tool.status:
            name, passed = self.tool.status
            if column := self.tool_column(name):
                statuses = pc.utf8_upper(pc.utf8_trim_whitespace(self.grid.columns[column]))
                rows = cells.mask(pc.not_equal(statuses, passed))
                return Failed(rows, f"their {column} is not {passed}")
        return Failed(np.zeros(self.grid.n_rows, dtype=bool), "")

    def _index_by_label(self, terms: tuple[str, ...]) -> defaultdict[str, list[str]]:
        """The columns that have one of the terms, by the key of the rest of their names."""
        by_label = defaultdict(list)
        for column in self.columns:
            if remainder := self.name(column).without(terms):
                by_label[key(remainder.rest)].append(column)
        return by_label

    def _numbers(self, column: str) -> Numbers:
        """All of its cells as numbers."""
        return cells.numbers(cells.with_points(self.grid.columns[column]))

    def _sampled(self, column: str) -> Numbers:
        """A sample of its cells as numbers, from the same rows for every column."""
        if self.grid.n_rows <= cells.SAMPLE:
            return self.numbers(column)
        return cells.numbers(cells.with_points(cells.sample(self.grid.columns[column])))

    def _distinct_share(self, column: str) -> float:
        """Distinct values per filled cell, in a sample: 1 if all differ."""
        sample = cells.sample(self.grid.columns[column])
        filled = sample.filter(pc.invert(cells.is_missing(sample)))
        return len(filled.unique()) / max(len(filled), 1)
