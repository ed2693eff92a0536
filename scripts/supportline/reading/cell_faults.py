"""Refusing a cell that cannot be what its column holds."""

import numpy as np

from ..errors import shown
from .contrast import Contrast
from .probabilities import Probabilities
from .remedies import Refusal, Remedy
from .sheet import NONE, Sheet


def cell_fault(sheet: Sheet, column: str, row: int, problem: str, role: str | None) -> Refusal:
    """The error for one cell. If `role` is given, it offers to do without that role's column."""
    cell = shown(sheet.grid.columns[column][row].as_py())
    remedies = [Remedy("To do without this column,", {role: NONE})] if role else []
    return Refusal(f"{sheet.grid.place(row)}, column {shown(column)}: {cell} {problem}", remedies)


def refuse_words(sheet: Sheet, column: str, role: str | None) -> None:
    """Refuse the first cell of a column of numbers that holds a word."""
    words = sheet.numbers(column).words
    if not words.size:
        return
    row = int(words[0])
    cell = sheet.grid.columns[column][row].as_py().strip()
    if cell == column:
        problem = "repeats the header, so several tables were joined. Give each as its own table."
    elif cell.startswith(("<", ">", "\N{LESS-THAN OR EQUAL TO}")):
        problem = "is a bound, not a value. Export the table again with exact p-values."
    else:
        problem = "is not a number. Correct it, or write NA if it is missing."
    raise cell_fault(sheet, column, row, problem, role)


def check_cells(contrast: Contrast) -> None:
    """Refuse a cell that is no p-value. Unlike a trial, the chosen reading must have none."""
    has_both = bool(contrast.p and contrast.q)
    for values, role in ((contrast.p, "pvalue"), (contrast.q, "padj")):
        if values:
            _check_column(contrast.sheet, values, role, is_optional=has_both)


def _check_column(sheet: Sheet, values: Probabilities, role: str, is_optional: bool) -> None:
    """Refuse words, logarithms of unknown base, and numbers that cannot be probabilities."""
    column, written = values.column, values.written.values
    spare_role = role if is_optional else None
    refuse_words(sheet, column.name, spare_role)
    if column.scale is None:
        raise Refusal(
            f"column {shown(column.name)} holds logarithms of p-values, but perhaps scaled or not "
            "to base 10. If they are plain log10, say so in its name; else give the p-values "
            "themselves.",
            [Remedy("To go by the adjusted values alone,", {role: NONE})] if is_optional else [],
        )
    may_exceed_one = role == "padj" and is_optional  # some tools adjust without a cap
    if column.fits(written, capped=not may_exceed_one):
        return
    if column.is_log:
        is_odd = min(written < 0, written > 0, key=np.count_nonzero)  # the rarer sign
        problem = (
            "has another sign than most of the column, so these are not plain logarithms of "
            "p-values. Remove the signs, or give the p-values themselves."
        )
    else:
        is_odd = (written < 0) | (values.values > 1)
        problem = (
            "is outside [0, 1], so it is not a p-value. Correct it, or put -log10 in the name of "
            "a column of logarithms."
        )
    raise cell_fault(sheet, column.name, int(is_odd.argmax()), problem, spare_role)
