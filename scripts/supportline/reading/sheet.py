"""A grid with the tool that wrote it, and what is worked out about its columns only once."""

import re
from collections import defaultdict
from collections.abc import Mapping
from functools import cache, cached_property
from typing import Any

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

GIVEN = "you chose it"
NONE = "none"
FEW = 0.1  # of a column's cells: exceptions that do not change what kind of column it is
_NUMBERED_AGAIN = re.compile(r"(.*?)(\.\.\.|\.)\d+")

Block = tuple[str, ...]  # the columns of one of the tables that stand side by side in a sheet


class Sheet:
    """`given` maps roles to the columns that the user named."""

    def __init__(self, grid: Grid, given: Mapping[str, Any]) -> None:
        self.grid = grid
        self.given = given
        self.columns = list(grid.columns)
        self.position = {column: index for index, column in enumerate(self.columns)}
        self.tool, self.marks = recognise(self.columns)
        self._by_key = {key(column): column for column in reversed(self.columns)}
        self._names = labelled_names(map(self.stem, self.columns))
        self._by_label = cache(self._index)
        self.numbers = cache(self._numbers)
        self.sampled = cache(self._sampled)
        self.distinct_share = cache(self._distinct_share)

    def stem(self, column: str) -> str:
        """The name without the number that R, pandas, readr or we give a repeated one."""
        numbered = _NUMBERED_AGAIN.fullmatch(column)
        if numbered and (numbered[1] in self.position or numbered[2] == "..."):
            return numbered[1]
        return column

    def name(self, column: str) -> Name:
        return self._names[self.stem(column)]

    def distance(self, first: str, second: str) -> int:
        """How far apart two columns stand; 1 for neighbours."""
        return abs(self.position[first] - self.position[second])

    def columns_named(self, terms: tuple[str, ...], label: str, block: Block) -> list[str]:
        """A block's columns that are named by one of the terms, with this label or with none."""
        by_label = self._by_label(terms)
        columns = (column for rest in dict.fromkeys([key(label), ""]) for column in by_label[rest])
        return [column for column in columns if column in block]

    def chosen(self, role: str, column: str | None = None) -> str | None:
        """The column that the user named for a role; None for `none`, unless one is called that."""
        column = self.given[role] if column is None else column
        if column in self.position:
            return column
        if column == NONE:
            return None
        raise (NoPValues if role == "pvalue" else Refusal)(
            f"there is no column {shown(column)}, which columns.{role} (--{role}-column) names. "
            f"The columns are {listed(self.columns)}."
        )

    def tool_column(self, template: str, label: str = "") -> str | None:
        """The column that one of the tool's names stands for."""
        wanted = template.replace("{}", label)
        if wanted in self.position:
            return wanted
        return self._by_key.get(key(wanted)) if key(wanted) else None

    def tool_columns(self, template: str) -> dict[str, str]:
        """The columns that fit one of the tool's names, with the contrast of each."""
        if "{}" not in template:
            column = self.tool_column(template)
            return {column: ""} if column else {}
        pattern = re.compile(re.escape(template).replace(r"\{\}", "(.+)"), re.IGNORECASE)
        return {column: fit[1] for column in self.columns if (fit := pattern.fullmatch(column))}

    def is_text(self, column: str) -> bool:
        sample = self.sampled(column)
        return bool(sample.words.size > np.count_nonzero(~np.isnan(sample.values)))

    def is_worded(self, column: str) -> bool:
        """Whether it has hardly a digit, as a column of stars or of yes and no has."""
        return self.is_text(column) and cells.share(self.grid.columns[column], r"\d") < FEW

    def some_numbers(self, column: str) -> FloatArray:
        """The numbers among a sample of its cells; none for a column of text."""
        values = self.sampled(column).values
        return values[:0] if self.is_text(column) else values[~np.isnan(values)]

    def has_decimals(self, column: str) -> bool:
        numbers = self.some_numbers(column)
        return bool(np.count_nonzero(numbers != np.round(numbers)) > FEW * numbers.size)

    def is_signed(self, column: str) -> bool:
        numbers = self.some_numbers(column)
        return bool(np.any(numbers < 0) and np.any(numbers > 0))

    @cached_property
    def sampled_rows(self) -> IntArray:
        """The rows from which `sampled` takes its cells."""
        return np.asarray(cells.sample(pa.chunked_array([np.arange(self.grid.n_rows)])).to_numpy())

    @cached_property
    def failed(self) -> tuple[BoolArray, str]:
        """The rows that the tool marks as not tested, and how."""
        if self.tool.status and (column := self.tool_column(self.tool.status[0])):
            passed = self.tool.status[1]
            spelled = pc.utf8_upper(pc.utf8_trim_whitespace(self.grid.columns[column]))
            return cells.mask(pc.not_equal(spelled, passed)), f"their {column} is not {passed}"
        return np.zeros(self.grid.n_rows, dtype=bool), ""

    def _index(self, terms: tuple[str, ...]) -> defaultdict[str, list[str]]:
        by_label = defaultdict(list)
        for column in self.columns:
            if rest := self.name(column).without(terms):
                by_label[key(rest.rest)].append(column)
        return by_label

    def _numbers(self, column: str) -> Numbers:
        return cells.numbers(cells.with_points(self.grid.columns[column]))

    def _sampled(self, column: str) -> Numbers:
        if self.grid.n_rows <= cells.SAMPLE:
            return self.numbers(column)
        return cells.numbers(cells.with_points(cells.sample(self.grid.columns[column])))

    def _distinct_share(self, column: str) -> float:
        sample = cells.sample(self.grid.columns[column])
        filled = sample.filter(pc.invert(cells.is_missing(sample)))
        return len(filled.unique()) / max(len(filled), 1)
