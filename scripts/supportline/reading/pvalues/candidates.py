"""The columns that could hold probabilities: by their numbers, or because their names say so."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...stats import FloatArray
from ..column_names import plain_name
from ..meanings import ADJUSTED, RAW, Meaning, distance_from_bh, log_base, meaning
from ..probabilities import BASES, PERCENT, PLAIN, Column
from ..sheet import Block, Sheet
from ..tools import key
from ..vocabulary import EFFECTS, LOGS
from .blocks import find_blocks

HARDLY_TIED = 0.9  # the share of distinct values that raw p-values have, and BH's steps lack


@dataclass(frozen=True, eq=False)
class Candidate:
    """`scales` are those that its numbers allow; `said` and `scale` are what its name says."""

    column: str
    scales: tuple[str, ...]
    said: Meaning | None
    scale: str | None
    preference: tuple[bool, bool, bool, int]  # among columns that could have one role; least first
    block: Block = ()

    def is_named(self, role: str) -> bool:
        return self.said is not None and self.said.role == role and not self.said.is_weak

    @property
    def as_named(self) -> Column:
        return Column(self.column, self.scale)

    @property
    def label(self) -> str:
        return self.said.label if self.said else ""

    @cached_property
    def contrast(self) -> tuple[str, str]:
        """Its block and label. Two columns with the same of these and the same role are rivals."""
        label = plain_name(self.label)
        if self.said and self.said.role == ADJUSTED and self.said.is_log:
            label = label.without(LOGS) or label
        return self.block[0], label.rest.lower()

    @cached_property
    def slot(self) -> tuple[str, str]:
        """The same without punctuation, which can differ between the two columns of a pair."""
        return self.block[0], key(self.contrast[1])


def list_candidates(sheet: Sheet) -> list[Candidate]:
    """In the order of the sheet's columns."""
    meanings = _meanings(sheet)
    tools_own = {sheet.tool_column(sheet.tool.pvalue), sheet.tool_column(sheet.tool.padj)}
    candidates = []
    for column in sheet.columns:
        said = meanings.get(column)
        scales = _possible_scales(sheet.some_numbers(column), said)
        if scales or (said and not said.is_weak):
            is_log, has_label = bool(said and said.is_log), bool(said and said.label)
            preference = column not in tools_own, is_log, has_label, 0
            if said and said.role == ADJUSTED:
                preference = (*preference[:3], distance_from_bh(sheet.name(column)))
            scale = _named_scale(sheet, column, said)
            candidates.append(Candidate(column, scales, said, scale, preference))
    blocks = find_blocks(sheet, _anchors(candidates))
    block_of = {column: block for block in blocks for column in block}
    return [replace(candidate, block=block_of[candidate.column]) for candidate in candidates]


def _possible_scales(numbers: FloatArray, said: Meaning | None) -> tuple[str, ...]:
    if np.all(numbers == np.round(numbers)):
        return ()
    if np.any(numbers < 0):
        return () if np.any(numbers > 0) else tuple(BASES)
    if numbers.max() <= 1:
        return (PLAIN, *BASES) if said and said.is_log else (PLAIN,)
    return (PERCENT, *BASES) if numbers.max() <= 100 else tuple(BASES)


def _named_scale(sheet: Sheet, column: str, said: Meaning | None) -> str | None:
    if said and said.is_log:
        return log_base(sheet.name(column)) or sheet.tool.scale
    # A workbook's cell that shows 5% holds 0.05, so the name alone is not enough.
    says_percent = "%" in column and said is not None and not key(said.label)
    return PERCENT if says_percent and np.any(sheet.some_numbers(column) > 1) else PLAIN


def _meanings(sheet: Sheet) -> dict[str, Meaning]:
    """What each name says, by the vocabulary, by the tool's format and by the user's word."""
    meanings = {column: said for column in sheet.columns if (said := _meaning(sheet, column))}
    for role, template in ((RAW, sheet.tool.pvalue), (ADJUSTED, sheet.tool.padj)):
        for column, label in sheet.tool_columns(template).items():
            is_open = column not in meanings or meanings[column].is_weak
            if is_open and not (sheet.name(column).label_words and sheet.name(column).has(EFFECTS)):
                meanings[column] = Meaning(role, label)
    has_adjusted = any(said.role == ADJUSTED and not said.is_weak for said in meanings.values())
    if sheet.tool.only_adjusted and not has_adjusted and "pvalue" not in sheet.given:
        meanings = {column: replace(said, role=ADJUSTED) for column, said in meanings.items()}
    for option, role in (("padj", ADJUSTED), ("pvalue", RAW)):
        if option in sheet.given and (given := sheet.chosen(option)):
            by_name = meanings.get(given, Meaning(role, ""))
            meanings[given] = replace(by_name, role=role, is_weak=False)
    return meanings


def _meaning(sheet: Sheet, column: str) -> Meaning | None:
    """What the name says, where a word could be vocabulary or a label and the numbers decide."""
    name = sheet.name(column)
    said = meaning(name)
    if said is None or (sheet.is_worded(column) and said != Meaning(RAW, "")):
        return None
    numbers = sheet.some_numbers(column)
    is_plain = PLAIN in _possible_scales(numbers, None)
    # A logarithm of a probability is negative, so in a column of probabilities LN is a lymph node.
    loose_log = [word for word in name.words if word.spelling in ("ln", "log")]
    is_negated = name.text.startswith(("-", "\N{MINUS SIGN}")) or name.has(("neg", "minus"))
    if said.is_log and is_plain and not is_negated and log_base(name) in ("ln", None):
        return meaning(name.with_label(loose_log))
    literal = meaning(plain_name(name.text))
    if literal and (literal.role, literal.is_log) == (said.role, said.is_log):
        return said
    # A label hides a word such as rank or adj. That is believed if the numbers agree.
    agrees = is_plain or (said.is_log and sheet.has_decimals(column))
    if literal and literal.role != said.role and name.label_words == 1:
        agrees = agrees and sheet.distinct_share(column) > HARDLY_TIED
    return said if agrees else literal


def _anchors(candidates: list[Candidate]) -> set[str]:
    """Columns of which each block of a sheet has at least one."""
    raw = {candidate.column for candidate in candidates if candidate.is_named(RAW)}
    if len(raw) > 1:
        return raw
    adjusted = {candidate.column for candidate in candidates if candidate.is_named(ADJUSTED)}
    plain = {candidate.column for candidate in candidates if PLAIN in candidate.scales}
    return adjusted or raw or plain
