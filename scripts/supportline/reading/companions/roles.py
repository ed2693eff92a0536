"""Which columns hold the effect, the mean and the covariate that go with a contrast."""

import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from ...errors import listed, shown
from ...notices import Notice, notice
from ..cell_faults import refuse_words
from ..contrast import Contrast
from ..evidence import rank_correlation
from ..meanings import meaning_of
from ..remedies import Refusal, Remedy
from ..sheet import GIVEN, Block, Sheet
from ..tools import key
from ..vocabulary import ABUNDANCES, EFFECTS, MAYBE_EFFECTS, MEANS, NOT_ESTIMATES, first_known
from .id_rules import Ids

# A name such as log2(drug/mock), which also says what is up.
RATIO = re.compile(r"(?i)log(?:2|10)[ _]?(?:ratio|fc|fold[ _]?change)? ?\(([^()/]+)/([^()/]+)\)")
TRIED_COLUMNS = 20
OFFERED = 4
# An effect's size must go with the evidence this much, and by this many standard errors.
LEAST_CORRELATION, STANDARD_ERRORS = 0.15, 2.5
OPPOSITE_SIGNS = 0.02  # of the rows, in which two forms of one effect may disagree


class Pick(NamedTuple):
    column: str | None
    reason: str


@dataclass(frozen=True)
class Roles:
    """The columns that go with one contrast's p-values."""

    ids: Ids
    effect: Pick
    mean: Pick
    covariate: str | None
    notes: tuple[Notice, ...]


class Measures:
    """`labels` has the keys of the labels of each block's contrasts."""

    def __init__(self, sheet: Sheet, labels: Mapping[Block, list[str]]) -> None:
        self._sheet = sheet
        self._labels = labels
        self._by_label = cache(self._index)

    def roles(self, contrast: Contrast, ids: Ids, min_effect: float | None) -> Roles:
        effect, mean = self.effect(contrast), self._mean(contrast)
        notes = () if effect.column else self._without_effect(contrast, min_effect)
        covariate = self._covariate(contrast, effect.column, mean.column)
        return Roles(ids, effect, mean, covariate, notes)

    def effect(self, contrast: Contrast) -> Pick:
        """Its label must be the contrast's, unless the block has no other contrast."""
        is_alone = len(self._labels.get(contrast.block, ())) <= 1
        if named := self._named("effect", EFFECTS, contrast, is_shared=is_alone):
            return named
        others = self._all(EFFECTS, contrast.block) if is_alone else []
        if len(others) > 1:
            return Pick(None, f"it could be any of {listed(others)}")
        if others:
            return Pick(others[0], "its name says so")
        return self._confirmed(contrast, is_alone) or Pick(None, "no column is named like one")

    def _mean(self, contrast: Contrast) -> Pick:
        named = self._named("mean", MEANS, contrast, is_shared=True)
        return named or Pick(None, "no column is named like one")

    def _named(
        self, role: str, terms: tuple[str, ...], contrast: Contrast, is_shared: bool
    ) -> Pick | None:
        """By the user's word, the tool's format or the vocabulary. Shared ones need no label."""
        sheet, block, label = self._sheet, contrast.block, contrast.label
        if role in sheet.given:
            return Pick(sheet.chosen(role), GIVEN)
        # MAGeCK's "day7|wald" goes with "day7|beta".
        keys = [key(label), *filter(None, [key(label.rpartition("|")[0])]), *[""] * is_shared]
        by_label = self._by_label(terms, block)
        named = next((by_label[each] for each in keys if each in by_label), [])
        if len(named) > 1 and self._labels.get(block, []).count(key(label)) > 1:
            return Pick(self._nearest(named, contrast.name), "it is the nearest with such a name")
        template = getattr(sheet.tool, role)
        of_tool = sheet.tool_column(template, label)
        applies = is_shared or not label or "{}" in template + sheet.tool.pvalue
        if applies and of_tool and of_tool in block and not sheet.is_worded(of_tool):
            return Pick(of_tool, f"{sheet.tool.name} calls it so")
        return Pick(named[0], "its name says so") if named else None

    def _nearest(self, columns: list[str], pvalue: str) -> str:
        """On the side on which the block's first such column stands to its first p-values."""
        position = self._sheet.position
        before = [column for column in columns if position[column] < position[pvalue]]
        after = [column for column in columns if column not in before]
        first_test = next(filter(self._is_test, self._sheet.columns), pvalue)
        leads = min(map(position.__getitem__, columns)) < position[first_test]
        side = (before if leads else after) or columns
        return min(side, key=lambda column: abs(position[column] - position[pvalue]))

    def _is_test(self, column: str) -> bool:
        said = meaning_of(self._sheet.name(column))
        return said is not None and not said.is_weak

    def _index(self, terms: tuple[str, ...], block: Block) -> dict[str, list[str]]:
        """The block's columns that have one of the terms, by the key of the rest of their names."""
        index: dict[str, list[str]] = defaultdict(list)
        for column in dict.fromkeys([*first_known(block, terms), *block]):
            name = self._sheet.name(column)
            is_ratio = terms == EFFECTS and RATIO.fullmatch(name.text)
            rest = name.without(terms)
            if rest is None and is_ratio:
                index[""].append(column)
            if rest is None or rest.has(NOT_ESTIMATES) or self._is_test(column):
                continue
            is_abundance = terms == MAYBE_EFFECTS and name.has(ABUNDANCES)
            if not is_abundance and not self._sheet.is_worded(column):
                index[key(rest.rest)].append(column)
        return dict(index)

    def _all(self, terms: tuple[str, ...], block: Block) -> list[str]:
        return [column for columns in self._by_label(terms, block).values() for column in columns]

    def _confirmed(self, contrast: Contrast, is_alone: bool) -> Pick | None:
        """A doubtfully named column, if it is signed and larger where the p-values are smaller."""
        sheet = self._sheet
        labelled = self._by_label(MAYBE_EFFECTS, contrast.block).get(key(contrast.label), [])
        signed = list(filter(sheet.is_signed, labelled))
        # Perseus calls them "Student's T-test p-value A_B" and "Student's T-test Difference A_B".
        if contrast.label and len(signed) == 1:
            return Pick(signed[0], "it is signed, and named like the p-values")
        columns = labelled + (self._all(MAYBE_EFFECTS, contrast.block) if is_alone else [])
        columns = list(dict.fromkeys(columns))[:TRIED_COLUMNS]
        confirmed = [column for column in columns if self._acts_like_an_effect(column, contrast)]
        signs = [np.sign(sheet.sampled(column).values) for column in confirmed]
        if confirmed and all(np.mean(sign * signs[0] < 0) < OPPOSITE_SIGNS for sign in signs):
            return Pick(confirmed[0], "it is signed, and its size goes with the evidence")
        return None

    def _acts_like_an_effect(self, column: str, contrast: Contrast) -> bool:
        sheet = self._sheet
        if not sheet.is_signed(column) or sheet.name(column).has(ABUNDANCES):
            return False
        p = contrast.lead.column.convert(sheet.sampled(contrast.name).values)
        correlation, count = rank_correlation(np.abs(sheet.sampled(column).values), -p)
        return correlation > max(LEAST_CORRELATION, STANDARD_ERRORS / np.sqrt(max(count, 1)))

    def _without_effect(self, contrast: Contrast, min_effect: float | None) -> tuple[Notice, ...]:
        likely = self._likely_effects(contrast)
        if min_effect is not None:
            naming = [Remedy(f"If {shown(n)} is the effect,", {"effect": n}) for n in likely[:2]]
            without = Remedy(
                "Without min_effect (--min-effect) it can be read.", options={"min_effect": None}
            )
            message = f"min_effect is set, but no effect column goes with {shown(contrast.name)}."
            raise Refusal(message, [*naming, without])
        if "effect" in self._sheet.given:
            return ()
        advice = (
            f" If it is one of {listed(likely)}, name it with columns.effect (--effect-column)."
        )
        return (notice("no_effect", advice=advice if likely else ""),)

    def _likely_effects(self, contrast: Contrast) -> list[str]:
        """Signed columns that are named like an effect, or act like one."""
        sheet, block = self._sheet, contrast.block
        named = (self._all(EFFECTS, block) + self._all(MAYBE_EFFECTS, block))[:TRIED_COLUMNS]
        # limma's B is signed and grows with the evidence, but it is the log odds of a change.
        others = (column for column in block[: 2 * TRIED_COLUMNS] if column != "B")
        acting = (column for column in others if self._acts_like_an_effect(column, contrast))
        return list(dict.fromkeys([*filter(sheet.is_signed, named), *acting]))[:OFFERED]

    def _covariate(self, contrast: Contrast, effect: str | None, mean: str | None) -> str | None:
        if "covariate" not in self._sheet.given:
            return mean
        covariate = self._sheet.chosen("covariate")
        if covariate is None:
            return None
        if covariate in (effect, *(column.name for column in contrast.columns)):
            raise Refusal(
                f"column {shown(covariate)} is a result of the test, so as a covariate it would "
                "void the guarantee. Choose one that is not, such as mean expression."
            )
        refuse_words(self._sheet, covariate, "covariate")
        return covariate
