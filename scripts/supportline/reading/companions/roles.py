"""Which columns hold the effect, the mean and the covariate that go with a contrast."""

import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from itertools import chain
from typing import NamedTuple

import numpy as np

from ...errors import listed, shown
from ...notices import Notice, notice
from ..cell_faults import refuse_words
from ..contrast import Contrast
from ..evidence import rank_correlation
from ..meanings import clear_role
from ..remedies import Refusal, Remedy
from ..sheet import GIVEN, Block, Sheet
from ..tools import key
from ..vocabulary import ABUNDANCES, EFFECTS, MAYBE_EFFECTS, MEANS, NOT_ESTIMATES, first_known
from .id_rules import Ids

# A name such as log2(drug/mock), which also says what is up.
RATIO = re.compile(
    r"(?i)log(?:2|10)[ _]?(?:ratio|fc|fold[ _]?change)? ?\((?P<up>[^()/]+)/(?P<down>[^()/]+)\)"
)
TRIED_COLUMNS = 20
OFFERED = 4  # columns that a message suggests as the effect
# An effect's size must go with the evidence this much, and by this many standard errors.
LEAST_CORRELATION, STANDARD_ERRORS = 0.15, 2.5
OPPOSITE_SIGNS = 0.02  # of the rows, in which two forms of one effect may disagree


class Pick(NamedTuple):
    """The column that was chosen for a role, if any was, and the reason that the user is given."""

    column: str | None
    reason: str


NOT_FOUND = Pick(None, "no column is named like one")


@dataclass(frozen=True)
class Roles:
    """The columns that go with one contrast's p-values."""

    ids: Ids
    effect: Pick
    mean: Pick
    covariate: str | None
    notes: tuple[Notice, ...]


class Measures:
    """Finds the effect, the mean and the covariate of a sheet's contrasts.

    `labels` lists each block's contrasts, by the keys of their labels.
    """

    def __init__(self, sheet: Sheet, labels: Mapping[Block, list[str]]) -> None:
        self._sheet = sheet
        self._labels = labels
        self._by_label = cache(self._index_by_label)

    def roles(self, contrast: Contrast, ids: Ids, min_effect: float | None) -> Roles:
        effect = self.effect(contrast)
        mean = self._mean(contrast)
        notes = () if effect.column else self._without_effect(contrast, min_effect)
        covariate = self._covariate(contrast, effect.column, mean.column)
        return Roles(ids, effect, mean, covariate, notes)

    def effect(self, contrast: Contrast) -> Pick:
        """The column of effects. It needs the contrast's label, unless that is alone in a block."""
        is_alone = len(self._labels.get(contrast.block, ())) <= 1
        if named := self._named("effect", EFFECTS, contrast, needs_label=not is_alone):
            return named
        if is_alone:
            with_any_label = self._all_named(EFFECTS, contrast.block)
            if len(with_any_label) > 1:
                return Pick(None, f"it could be any of {listed(with_any_label)}")
            if with_any_label:
                return Pick(with_any_label[0], "its name says so")
        return self._doubtful_effect(contrast, is_alone) or NOT_FOUND

    def _mean(self, contrast: Contrast) -> Pick:
        return self._named("mean", MEANS, contrast, needs_label=False) or NOT_FOUND

    def _named(
        self, role: str, terms: tuple[str, ...], contrast: Contrast, needs_label: bool
    ) -> Pick | None:
        """The column for a role by the user's word, else the tool's format, else the vocabulary."""
        sheet = self._sheet
        if role in sheet.given:
            return Pick(sheet.chosen(role), GIVEN)
        named = self._with_label(terms, contrast, needs_label)
        label_repeats = self._labels.get(contrast.block, []).count(key(contrast.label)) > 1
        if len(named) > 1 and label_repeats:
            return Pick(self._nearest(named, contrast.name), "it is the nearest with such a name")
        if of_tool := self._of_tool(role, contrast, needs_label):
            return Pick(of_tool, f"{sheet.tool.name} calls it so")
        if named:
            return Pick(named[0], "its name says so")
        return None

    def _with_label(
        self, terms: tuple[str, ...], contrast: Contrast, needs_label: bool
    ) -> list[str]:
        """The columns with one of the terms, and with the label that best fits the contrast's."""
        labels = [key(contrast.label)]
        # MAGeCK's "day7|wald" goes with "day7|beta".
        before_bar, _, _ = contrast.label.rpartition("|")
        if key(before_bar):
            labels.append(key(before_bar))
        if not needs_label:
            labels.append("")
        by_label = self._by_label(terms, contrast.block)
        for label in labels:
            if label in by_label:
                return by_label[label]
        return []

    def _of_tool(self, role: str, contrast: Contrast, needs_label: bool) -> str | None:
        """The column of the contrast's block that the recognised tool writes for a role."""
        sheet = self._sheet
        template = getattr(sheet.tool, role)
        tool_writes_labels = "{}" in template or "{}" in sheet.tool.pvalue
        if needs_label and contrast.label and not tool_writes_labels:
            return None
        column = sheet.tool_column(template, contrast.label)
        if column and column in contrast.block and not sheet.is_worded(column):
            return column
        return None

    def _nearest(self, columns: list[str], pvalue: str) -> str:
        """The one of these columns that is nearest to the p-values, if possible on the usual side.

        That is the side on which the first of them stands to the sheet's first p-values.
        """
        sheet, position = self._sheet, self._sheet.position
        before = [column for column in columns if position[column] < position[pvalue]]
        after = [column for column in columns if column not in before]
        first_pvalue = next(filter(self._is_named_p_value, sheet.columns), pvalue)
        usually_before = min(position[column] for column in columns) < position[first_pvalue]
        on_usual_side = before if usually_before else after
        return min(on_usual_side or columns, key=lambda column: sheet.distance(column, pvalue))

    def _is_named_p_value(self, column: str) -> bool:
        return clear_role(self._sheet.name(column)) is not None

    def _index_by_label(self, terms: tuple[str, ...], block: Block) -> dict[str, list[str]]:
        """The block's columns that have one of the terms, by the key of the rest of their names."""
        exact_names_first = dict.fromkeys([*first_known(block, terms), *block])
        index: dict[str, list[str]] = defaultdict(list)
        for column in exact_names_first:
            label = self._label_beside(terms, column)
            if label is not None:
                index[label].append(column)
        return dict(index)

    def _label_beside(self, terms: tuple[str, ...], column: str) -> str | None:
        """The key of what a name has beside a term; None if the column holds no such estimate.

        With EFFECTS, logFC_liver gives "liver", logFC gives "", and logFC_se gives None.
        """
        name = self._sheet.name(column)
        remainder = name.without(terms)
        if remainder is None:
            is_ratio = terms == EFFECTS and RATIO.fullmatch(name.text)
            return "" if is_ratio else None
        if remainder.has(NOT_ESTIMATES) or self._is_named_p_value(column):
            return None
        is_abundance = terms == MAYBE_EFFECTS and name.has(ABUNDANCES)
        if is_abundance or self._sheet.is_worded(column):
            return None
        return key(remainder.rest)

    def _all_named(self, terms: tuple[str, ...], block: Block) -> list[str]:
        """The block's columns that have one of the terms, whatever their labels."""
        return list(chain.from_iterable(self._by_label(terms, block).values()))

    def _doubtful_effect(self, contrast: Contrast, is_alone: bool) -> Pick | None:
        """A column with a name such as "diff", if its numbers confirm that it is the effect."""
        sheet = self._sheet
        columns = self._by_label(MAYBE_EFFECTS, contrast.block).get(key(contrast.label), [])
        signed = list(filter(sheet.is_signed, columns))
        # Perseus calls them "Student's T-test p-value A_B" and "Student's T-test Difference A_B".
        if contrast.label and len(signed) == 1:
            return Pick(signed[0], "it is signed, and named like the p-values")
        if is_alone:
            columns = columns + self._all_named(MAYBE_EFFECTS, contrast.block)
        tried = list(dict.fromkeys(columns))[:TRIED_COLUMNS]
        confirmed = [column for column in tried if self._acts_like_an_effect(column, contrast)]
        if confirmed and self._agree_in_sign(confirmed):
            return Pick(confirmed[0], "it is signed, and its size goes with the evidence")
        return None

    def _agree_in_sign(self, columns: list[str]) -> bool:
        first, *others = (np.sign(self._sheet.sampled(column).values) for column in columns)
        return all(np.mean(signs * first < 0) < OPPOSITE_SIGNS for signs in others)

    def _acts_like_an_effect(self, column: str, contrast: Contrast) -> bool:
        """Whether it is signed, and further from 0 where the p-values are smaller."""
        sheet = self._sheet
        if not sheet.is_signed(column) or sheet.name(column).has(ABUNDANCES):
            return False
        p = contrast.lead.column.convert(sheet.sampled(contrast.name).values)
        correlation, n_rows = rank_correlation(np.abs(sheet.sampled(column).values), -p)
        beyond_chance = STANDARD_ERRORS / np.sqrt(max(n_rows, 1))
        return correlation > max(LEAST_CORRELATION, beyond_chance)

    def _without_effect(self, contrast: Contrast, min_effect: float | None) -> tuple[Notice, ...]:
        """The note that a contrast has no effect column. With `min_effect`, that is refused."""
        likely = self._likely_effects(contrast)
        if min_effect is not None:
            remedies = [
                Remedy(f"If {shown(column)} is the effect,", {"effect": column})
                for column in likely[:2]
            ]
            without = "Without min_effect (--min-effect) it can be read."
            remedies.append(Remedy(without, options={"min_effect": None}))
            message = f"min_effect is set, but no effect column goes with {shown(contrast.name)}."
            raise Refusal(message, remedies)
        if "effect" in self._sheet.given:
            return ()
        advice = (
            f" If it is one of {listed(likely)}, name it with columns.effect (--effect-column)."
        )
        return (notice("no_effect", advice=advice if likely else ""),)

    def _likely_effects(self, contrast: Contrast) -> list[str]:
        """Signed columns that are named like an effect, or act like one."""
        sheet, block = self._sheet, contrast.block
        named = self._all_named(EFFECTS, block) + self._all_named(MAYBE_EFFECTS, block)
        likely = list(filter(sheet.is_signed, named[:TRIED_COLUMNS]))
        for column in block[: 2 * TRIED_COLUMNS]:
            # limma's B is signed and grows with the evidence, but it is the log odds of a change.
            if column != "B" and self._acts_like_an_effect(column, contrast):
                likely.append(column)
        return list(dict.fromkeys(likely))[:OFFERED]

    def _covariate(self, contrast: Contrast, effect: str | None, mean: str | None) -> str | None:
        """The column that the user named as the covariate, or else the mean."""
        if "covariate" not in self._sheet.given:
            return mean
        covariate = self._sheet.chosen("covariate")
        if covariate is None:
            return None
        pvalue_columns = [column.name for column in contrast.columns]
        if covariate == effect or covariate in pvalue_columns:
            raise Refusal(
                f"column {shown(covariate)} is a result of the test, so as a covariate it would "
                "void the guarantee. Choose one that is not, such as mean expression."
            )
        refuse_words(self._sheet, covariate, "covariate")
        return covariate
