"""Reading the column of effects, and what the table says of its scale and direction."""

import re
from dataclasses import replace

import numpy as np
import pyarrow.compute as pc

from ...errors import shown
from ...files import cells
from ...files.cells import Numbers
from ...notices import Finding
from ...stats import IntArray
from ..cell_faults import cell_fault
from ..meanings import log_base
from ..remedies import Refusal, Remedy
from ..sheet import Sheet
from ..table import Effect
from ..tools import key
from .roles import RATIO

_LOG_FOLD_CHANGE = re.compile(r"(log|ln).*(fc|fold|ratio)|lfc|l2fc|avgdiff")
MIN_ROWS_FOR_SIGNS = 20  # fewer effects can all be positive by chance


def read_effect(sheet: Sheet, column: str, findings: list[Finding]) -> Numbers:
    """Read a column of effects, and add to `findings` what is surprising about it.

    A word such as #NAME?, Excel's version of -Inf, is taken as missing. A bad number is refused.
    """
    effects = sheet.numbers(column)
    if effects.words.size:
        _refuse_malformed_numbers(sheet, column, effects.words)
        reason = f"{effects.words.size:,} cells, first at {sheet.grid.place(effects.words[0])}"
        findings.append(Finding(f"words in {column}", "taken as missing", reason, notable=True))
    is_unsigned = effects.values.size > MIN_ROWS_FOR_SIGNS and not np.any(effects.values < 0)
    if is_unsigned and "log" not in sheet.name(column).core:
        reason = "it is never negative; if it holds ratios, give their logarithms instead"
        topic = f"signs of {column}"
        findings.append(Finding(topic, "every hit counts as up", reason, notable=True))
    return effects


def _refuse_malformed_numbers(sheet: Sheet, column: str, word_rows: IntArray) -> None:
    """Refuse the first of these cells that has a digit, and so was meant as a number."""
    has_digit = cells.mask(pc.match_substring_regex(sheet.grid.columns[column], r"\p{Nd}"))
    malformed = word_rows[has_digit[word_rows]]
    if malformed.size:
        problem = "is not a plain number. Write it like -1.5."
        raise cell_fault(sheet, column, int(malformed[0]), problem, "effect")


def describe_effect(sheet: Sheet, column: str, row: int) -> Effect:
    """An effect's scale, and which group is up in this row's family, where the table says so."""
    name = sheet.name(column)
    ratio = RATIO.fullmatch(column)
    is_tools_own = column in sheet.tool_columns(sheet.tool.effect)

    scale = None
    if is_tools_own or ratio or _LOG_FOLD_CHANGE.search(name.core):
        scale = log_base(name) or sheet.tool.effect_scale

    direction = None
    if is_tools_own:
        direction = _direction_in_row(sheet, row) or sheet.grid.direction
    if ratio and not direction:
        direction = ratio["up"].strip(), ratio["down"].strip()
    return Effect(column, scale, direction)


def _direction_in_row(sheet: Sheet, row: int) -> tuple[str, str] | None:
    """The groups that are up and down, for a tool that writes their names in every row."""
    if sheet.tool.direction is None:
        return None
    up, down = map(sheet.tool_column, sheet.tool.direction)
    if up is None or down is None:
        return None
    return sheet.grid.columns[up][row].as_py(), sheet.grid.columns[down][row].as_py()


def with_direction(effect: Effect, given: tuple[str, str] | None, where: str) -> Effect:
    """The effect with the user's names for the groups, which must not contradict the table's."""
    if not given:
        return effect
    if effect.direction and _are_reversed(effect.direction, given):
        up, down = effect.direction
        without = "Without direction (--direction) it can be read."
        raise Refusal(
            f"by its own account, a positive effect in {where} is higher in "
            f"{shown(up)} than in {shown(down)}, and direction "
            "says the opposite. It names the groups, and does not turn signs round.",
            [Remedy(without, options={"direction": None})],
        )
    return replace(effect, direction=given)


def _are_reversed(of_table: tuple[str, str], given: tuple[str, str]) -> bool:
    """Whether a group is up in one direction and down in the other."""
    up, down = map(key, of_table)
    given_up, given_down = map(key, given)
    if (up, down) == (given_up, given_down):
        return False
    return up == given_down or down == given_up
