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

_DESEQ2 = re.compile(r"log2 fold change \(\w+\): (.+) vs (.+)")
_EDGER_CONTRAST = re.compile(r"(?:Coefficient: +)?(-?)1\*([^*]+) (-?)1\*([^*]+)")
_EDGER_PAIR = re.compile(r"Comparison of groups: +([^-]+)-([^-]+)")
# Names that a factor often has by themselves, and words that go on to lengthen such a name.
_FACTORS = ("condition", "group", "treatment", "genotype")
_FACTOR_ENDINGS = (*_FACTORS, "type", "status", "name", "id", "label", "time")
_EFFECT = re.compile(r"log2FoldChange|logFC")
_COMPARISONS = re.compile(r"(?i)contrast|comparison|cluster|cell.?type|coef|^group")
_MAJORITY = 0.5  # shrinkage turns the sign of a few fold changes; negation turns them all


def with_stated_direction(grid: Grid, remarks: Iterable[str]) -> Grid:
    """The grid with the one direction that the remarks state, unless its cells cast doubt on it."""
    stated = {_stated(remark.strip("#\"',; \t")) for remark in remarks} - {None}
    if len(stated) != 1 or _holds_several_comparisons(grid) or _was_turned(grid):
        return grid
    return replace(grid, direction=stated.pop())


def _stated(remark: str) -> Direction | None:
    described = _DESEQ2.fullmatch(remark)
    if described and remark.count(" vs ") == 1:
        return _deseq2_levels(described[1].split(), described[2].split())
    if pair := _EDGER_PAIR.fullmatch(remark):
        return pair[1], pair[2]
    if contrast := _EDGER_CONTRAST.fullmatch(remark):
        first_sign, first, second_sign, second = contrast.groups()
        if first_sign != second_sign:
            return (second, first) if first_sign == "-" else (first, second)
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
    effects = [name for name in grid.columns if _EFFECT.search(name)]
    p_values = [name for name in grid.columns if "pvalue" in name.lower()]
    if len(effects) > 1 and len(p_values) > 1:
        return True
    labels = [column for name, column in grid.columns.items() if _COMPARISONS.search(name)]
    return any(pc.count_distinct(column).as_py() > 1 for column in labels)


def _was_turned(grid: Grid) -> bool:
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
