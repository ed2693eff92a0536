"""Which group a positive effect is higher in, from the words in which DESeq2 and edgeR say so.

A bare "A vs B" does not count: people write it either way round.
"""

import re
from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pyarrow.compute as pc

from ..stats import FloatArray
from . import cells
from .grid import Grid

Direction = tuple[str, str]  # the groups that are up and down

# Each of these says that treated is up and control is down:
#   log2 fold change (MLE): condition treated vs control
#   Coefficient: -1*control 1*treated
#   Comparison of groups: treated-control
_DESEQ2 = re.compile(r"log2 fold change \(\w+\): (.+) vs (.+)")
_EDGER_CONTRAST = re.compile(r"(?:Coefficient: +)?(-?)1\*([^*]+) (-?)1\*([^*]+)")
_EDGER_PAIR = re.compile(r"Comparison of groups: +([^-]+)-([^-]+)")
# Usual names of a factor, and words that may be the second of its name, as in "treatment time".
_FACTORS = ("condition", "group", "treatment", "genotype")
_FACTOR_ENDINGS = (*_FACTORS, "type", "status", "name", "id", "label", "time")
_EFFECT = re.compile(r"log2FoldChange|logFC")
_COMPARISONS = re.compile(r"(?i)contrast|comparison|cluster|cell.?type|coef|^group")
_MAJORITY = 0.5  # shrinkage turns the sign of a few fold changes; negation turns them all


def with_stated_direction(grid: Grid, remarks: Iterable[str]) -> Grid:
    """Set the grid's direction, if the remarks state just one and the cells cast no doubt on it."""
    directions = set()
    for remark in remarks:
        if direction := _stated_direction(remark.strip("#\"',; \t")):
            directions.add(direction)
    if len(directions) != 1:
        return grid
    if _holds_several_comparisons(grid) or _was_negated(grid):
        return grid
    return replace(grid, direction=directions.pop())


def _stated_direction(remark: str) -> Direction | None:
    described = _DESEQ2.fullmatch(remark)
    if described and remark.count(" vs ") == 1:
        return _deseq2_levels(described[1].split(), described[2].split())
    if pair := _EDGER_PAIR.fullmatch(remark):
        return pair[1], pair[2]
    if contrast := _EDGER_CONTRAST.fullmatch(remark):
        first_sign, first, second_sign, second = contrast.groups()
        if (first_sign, second_sign) == ("", "-"):
            return first, second
        if (first_sign, second_sign) == ("-", ""):
            return second, first
    return None


def _deseq2_levels(before: list[str], after: list[str]) -> Direction:
    """The two groups, from the words before and after DESeq2's "vs".

    DESeq2 puts the factor before the first level, and often writes each _ as a space. So
    "cell type B vs T" does not show where the factor ends. In such doubt all words stay.
    """
    factor, *level = before
    kept_underscores = any("_" in word for word in before + after)
    if not level:
        return factor, " ".join(after)
    if kept_underscores:
        return " ".join(level), " ".join(after)
    is_usual_factor = factor.lower() in _FACTORS and level[0].lower() not in _FACTOR_ENDINGS
    if len(level) in (1, len(after)) or is_usual_factor:
        return "_".join(level), "_".join(after)
    return " ".join(before), " ".join(after)


def _holds_several_comparisons(grid: Grid) -> bool:
    """Whether other results were put beside or below those that the remark describes."""
    return _has_results_side_by_side(grid) or _has_stacked_results(grid)


def _has_results_side_by_side(grid: Grid) -> bool:
    effects = [name for name in grid.columns if _EFFECT.search(name)]
    p_values = [name for name in grid.columns if "pvalue" in name.lower()]
    return len(effects) > 1 and len(p_values) > 1


def _has_stacked_results(grid: Grid) -> bool:
    """Whether a column such as "contrast" has more than one value."""
    for name, column in grid.columns.items():
        if _COMPARISONS.search(name) and pc.count_distinct(column).as_py() > 1:
            return True
    return False


def _was_negated(grid: Grid) -> bool:
    """Whether the fold changes were negated after DESeq2 had described them, as Wald's z shows."""
    if not {"log2FoldChange", "stat"} <= grid.columns.keys():
        return False
    effect = _sampled_numbers(grid.columns["log2FoldChange"])
    is_down = _sampled_numbers(grid.columns["stat"]) < 0
    if not is_down.any():
        return False
    return bool(np.mean(effect[is_down] > 0) > _MAJORITY)


def _sampled_numbers(column: cells.Text) -> FloatArray:
    return cells.numbers(cells.with_points(cells.sample(column))).values
