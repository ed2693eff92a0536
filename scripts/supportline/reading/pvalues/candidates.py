"""The columns that could hold probabilities: by their numbers, or because their names say so."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...stats import FloatArray
from ..column_names import Name, plain_name
from ..meanings import ADJUSTED, RAW, Meaning, distance_from_bh, log_base, meaning_of
from ..probabilities import BASES, PERCENT, PLAIN, Column
from ..sheet import Block, Sheet
from ..tools import key
from ..vocabulary import EFFECTS, LOGS
from .blocks import find_blocks

HARDLY_TIED = 0.9  # the share of distinct values that raw p-values have, and BH's steps lack


class Preference(NamedTuple):
    """Sorts the columns that could have the same role. The smallest is the best."""

    is_unknown_to_tool: bool
    is_log: bool
    has_label: bool
    distance_from_bh: int


class ContrastKey(NamedTuple):
    """Tells a sheet's contrasts apart, by the first column of their block and by their label."""

    block_start: str
    label: str


@dataclass(frozen=True, eq=False)
class Candidate:
    """A column that may hold raw or adjusted p-values."""

    column: str
    scales: tuple[str, ...]  # on which its numbers could be probabilities
    meaning: Meaning | None  # what its name says that it holds
    named_scale: str | None  # the scale that its name says; None for logarithms of unknown base
    preference: Preference
    block: Block = ()

    def suggests(self, role: str) -> bool:
        """Whether its name points to RAW or ADJUSTED, if only by a letter as in p_liver."""
        return self.meaning is not None and self.meaning.role == role

    def is_named(self, role: str) -> bool:
        """Whether its name clearly says RAW or ADJUSTED."""
        return self.suggests(role) and self.is_clearly_named

    @property
    def is_clearly_named(self) -> bool:
        return self.meaning is not None and not self.meaning.is_weak

    @property
    def as_named(self) -> Column:
        """The column on the scale that its name says."""
        return Column(self.column, self.named_scale)

    @property
    def label(self) -> str:
        return self.meaning.label if self.meaning else ""

    @cached_property
    def contrast(self) -> ContrastKey:
        """The contrast that it is named for. Two columns for one contrast and role are rivals."""
        label = plain_name(self.label)
        if self.suggests(ADJUSTED) and self.as_named.is_log:
            label = label.without(LOGS) or label
        return ContrastKey(self.block[0], label.rest.lower())

    @cached_property
    def slot(self) -> ContrastKey:
        """`contrast` without punctuation, which can differ between the two columns of a pair."""
        return ContrastKey(self.block[0], key(self.contrast.label))


def list_candidates(sheet: Sheet) -> list[Candidate]:
    """The sheet's candidates, in the order of its columns."""
    meanings = _meanings(sheet)
    tools_columns = {sheet.tool_column(sheet.tool.pvalue), sheet.tool_column(sheet.tool.padj)}
    candidates = []
    for column in sheet.columns:
        meaning = meanings.get(column)
        is_named_log = meaning is not None and meaning.is_log
        is_clearly_named = meaning is not None and not meaning.is_weak
        scales = _possible_scales(sheet.some_numbers(column), is_named_log)
        if scales or is_clearly_named:
            named_scale = _named_scale(sheet, column, meaning)
            preference = _preference(sheet.name(column), meaning, column not in tools_columns)
            candidates.append(Candidate(column, scales, meaning, named_scale, preference))

    block_of: dict[str, Block] = {}
    for block in find_blocks(sheet, _anchors(candidates)):
        block_of.update(dict.fromkeys(block, block))
    return [replace(candidate, block=block_of[candidate.column]) for candidate in candidates]


def _preference(name: Name, meaning: Meaning | None, is_unknown_to_tool: bool) -> Preference:
    if meaning is None:
        return Preference(is_unknown_to_tool, is_log=False, has_label=False, distance_from_bh=0)
    distance = distance_from_bh(name) if meaning.role == ADJUSTED else 0
    return Preference(is_unknown_to_tool, meaning.is_log, bool(meaning.label), distance)


def _possible_scales(numbers: FloatArray, is_named_log: bool) -> tuple[str, ...]:
    """The scales on which these numbers could be probabilities. Whole numbers fit none."""
    logarithms = tuple(BASES)
    if np.all(numbers == np.round(numbers)):
        return ()
    if np.any(numbers < 0):
        has_both_signs = np.any(numbers > 0)
        return () if has_both_signs else logarithms
    if numbers.max() > 100:
        return logarithms
    if numbers.max() > 1:
        return (PERCENT, *logarithms)
    if is_named_log:
        return (PLAIN, *logarithms)
    return (PLAIN,)


def _named_scale(sheet: Sheet, column: str, meaning: Meaning | None) -> str | None:
    if meaning is None:
        return PLAIN
    if meaning.is_log:
        return log_base(sheet.name(column)) or sheet.tool.scale
    says_percent = "%" in column and not key(meaning.label)
    # A workbook's cell that shows 5% holds 0.05, so the name alone is not enough.
    if says_percent and np.any(sheet.some_numbers(column) > 1):
        return PERCENT
    return PLAIN


def _meanings(sheet: Sheet) -> dict[str, Meaning]:
    """What each column is said to hold: by the vocabulary, the tool's format and then the user."""
    meanings = {}
    for column in sheet.columns:
        if meaning := _meaning_in_sheet(sheet, column):
            meanings[column] = meaning
    _add_tools_columns(sheet, meanings)
    if sheet.tool.only_adjusted and "pvalue" not in sheet.given:
        _take_all_as_adjusted(meanings)
    _apply_users_choice(sheet, meanings)
    return meanings


def _add_tools_columns(sheet: Sheet, meanings: dict[str, Meaning]) -> None:
    """Add the columns that only the tool's format knows, such as ALDEx2's we.ep."""
    for role, template in ((RAW, sheet.tool.pvalue), (ADJUSTED, sheet.tool.padj)):
        for column, label in sheet.tool_columns(template).items():
            name = sheet.name(column)
            is_unclear = column not in meanings or meanings[column].is_weak
            is_labelled_effect = name.label_words > 0 and name.has(EFFECTS)
            if is_unclear and not is_labelled_effect:
                meanings[column] = Meaning(role, label)


def _take_all_as_adjusted(meanings: dict[str, Meaning]) -> None:
    """Correct a tool that calls its adjusted values p-values, unless a column is named as those."""
    clear_roles = {meaning.role for meaning in meanings.values() if not meaning.is_weak}
    if ADJUSTED not in clear_roles:
        for column, meaning in meanings.items():
            meanings[column] = replace(meaning, role=ADJUSTED)


def _apply_users_choice(sheet: Sheet, meanings: dict[str, Meaning]) -> None:
    """Give a column that the user named its role, whatever it is called."""
    for option, role in (("padj", ADJUSTED), ("pvalue", RAW)):
        column = sheet.chosen(option) if option in sheet.given else None
        if column:
            by_name = meanings.get(column, Meaning(role, ""))
            meanings[column] = replace(by_name, role=role, is_weak=False)


def _meaning_in_sheet(sheet: Sheet, column: str) -> Meaning | None:
    """What a column's name says. Where a word could be vocabulary or a label, the cells decide."""
    name = sheet.name(column)
    meaning = meaning_of(name)
    if meaning is None:
        return None
    if sheet.is_worded(column) and meaning != Meaning(RAW, ""):
        return None

    # A logarithm of a probability is negative, so in a column of probabilities LN is a lymph node.
    if meaning.is_log and _holds_probabilities(sheet, column) and _log_may_be_label(name):
        log_words = [word for word in name.words if word.spelling in ("ln", "log")]
        return meaning_of(name.with_label(log_words))
    literal = meaning_of(plain_name(name.text))
    return meaning if _label_is_believed(sheet, column, meaning, literal) else literal


def _label_is_believed(
    sheet: Sheet, column: str, meaning: Meaning, literal: Meaning | None
) -> bool:
    """Whether to go by a name's `meaning` without its label, or by the `literal` one of all words.

    They differ if the label hides a word such as rank or adj. Then the numbers must agree.
    """
    if literal and (literal.role, literal.is_log) == (meaning.role, meaning.is_log):
        return True
    may_hold_logarithms = meaning.is_log and sheet.has_decimals(column)
    if not _holds_probabilities(sheet, column) and not may_hold_logarithms:
        return False
    changes_role = literal is not None and literal.role != meaning.role
    if changes_role and sheet.name(column).label_words == 1:
        return sheet.distinct_share(column) > HARDLY_TIED
    return True


def _holds_probabilities(sheet: Sheet, column: str) -> bool:
    return PLAIN in _possible_scales(sheet.some_numbers(column), is_named_log=False)


def _log_may_be_label(name: Name) -> bool:
    """Whether the name has only a bare "log" or "ln", unlike -log(p) or log10(p)."""
    is_negated = name.text.startswith(("-", "\N{MINUS SIGN}")) or name.has(("neg", "minus"))
    return not is_negated and log_base(name) in ("ln", None)


def _anchors(candidates: list[Candidate]) -> set[str]:
    """Columns of which each block of a sheet has at least one."""
    raw = {candidate.column for candidate in candidates if candidate.is_named(RAW)}
    if len(raw) > 1:
        return raw
    adjusted = {candidate.column for candidate in candidates if candidate.is_named(ADJUSTED)}
    if adjusted:
        return adjusted
    if raw:
        return raw
    return {candidate.column for candidate in candidates if PLAIN in candidate.scales}
