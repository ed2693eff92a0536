"""The p-values of one contrast, and which of its rows are tested."""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..errors import InputError, shown
from ..files import cells
from ..files.cells import Numbers
from ..files.grid import Grid
from ..notices import Finding
from ..stats import BoolArray, FloatArray
from .columns import Columns, Contrast
from .formats import key
from .lookup import tool_column
from .vocabulary import meaning


@dataclass(frozen=True)
class Values:
    """`written` is the p-value column as it stands, which may hold logarithms of `p`."""

    p: FloatArray
    written: Numbers
    padj: Numbers | None
    padj_name: str | None
    failed: BoolArray  # rows that the tool marks as not tested
    failed_sign: str

    @property
    def is_logged(self) -> bool:
        return self.p is not self.written.values

    @property
    def text(self) -> cells.Text:
        if not self.is_logged:
            return self.written.text
        return pa.chunked_array([pa.array(self.p, mask=np.isnan(self.p))]).cast(pa.string())

    @cached_property
    def slack(self) -> FloatArray:
        slack = self.written.slack
        if self.padj and not np.any(self.p > 0):
            return self.padj.slack  # a column of bare zeros does not show its decimals
        return self.p * np.expm1(np.log(10) * slack) if self.is_logged else slack


def read_values(grid: Grid, columns: Columns, contrast: Contrast) -> Values:
    written = strict_numbers(grid, contrast.pvalue, "pvalue")
    found = meaning(contrast.pvalue)
    if found and found.kind == "log":
        p = _from_logs(grid, contrast.pvalue, written.values)
    else:
        p = written.values
        _check_range(grid, contrast.pvalue, p, "pvalue")
    padj = None
    if contrast.padj:
        padj = strict_numbers(grid, contrast.padj, "padj")
        # Some tools multiply by the number of tests without a cap at 1.
        _check_range(grid, contrast.padj, np.minimum(padj.values, 1), "padj")
    failed, sign = np.zeros(p.size, dtype=bool), ""
    if columns.tool.status and (status := tool_column(grid, columns.tool.status[0])):
        passed = columns.tool.status[1]
        spelled = pc.utf8_upper(pc.utf8_trim_whitespace(grid.columns[status]))
        failed, sign = cells.mask(pc.not_equal(spelled, passed)), f"their {status} is not {passed}"
    return Values(p, written, padj, contrast.padj, failed, sign)


def read_effect(grid: Grid, name: str, findings: list[Finding]) -> Numbers:
    """A word such as #NAME?, Excel's version of -Inf, is missing; an odd number is an error."""
    found = cells.numbers(grid.columns[name])
    if found.words.size:
        odd = cells.mask(pc.match_substring_regex(grid.columns[name], r"\d"))[found.words]
        if odd.any():
            problem = f"is not a plain number. Write it like -1.5, or {_other_column('effect')}"
            raise _fault(grid, name, int(found.words[odd.argmax()]), problem)
        reason = f"{found.words.size:,} cells, first at {grid.place(found.words[0])}"
        findings.append(Finding(f"words in {name}", "taken as missing", reason, notable=True))
    if "log" not in key(name) and found.values.size > 20 and not np.any(found.values < 0):
        reason = "it is never negative; if it holds ratios, give their logarithms instead"
        findings.append(Finding(f"signs of {name}", "every hit counts as up", reason, notable=True))
    return found


def _fault(grid: Grid, name: str, row: int, problem: str) -> InputError:
    cell = shown(grid.columns[name][row].as_py())
    return InputError(f"{grid.place(row)}, column {shown(name)}: {cell} {problem}")


def _other_column(role: str) -> str:
    way_out = ", or none" if role != "pvalue" else ""
    return f"choose another column{way_out} with columns.{role} (--{role}-column)."


def strict_numbers(grid: Grid, name: str, role: str) -> Numbers:
    found = cells.numbers(grid.columns[name])
    if not found.words.size:
        return found
    row = int(found.words[0])
    cell = grid.columns[name][row].as_py().strip()
    if cell == name:
        remedy = "repeats the header, so several tables were joined. Give each as its own table."
    elif cell.startswith(("<", ">", "\N{LESS-THAN OR EQUAL TO}")):
        remedy = "is a bound, not a value. Export the table again with exact p-values."
    else:
        remedy = f"is not a number. Correct it, write NA if it is missing, or {_other_column(role)}"
    raise _fault(grid, name, row, remedy)


def _check_range(grid: Grid, name: str, values: FloatArray, role: str) -> None:
    outside = (values < 0) | (values > 1)
    if outside.any():
        problem = (
            "is outside [0, 1], so it is not a p-value. Correct it, put -log10 in the name of a "
            f"column of logarithms, or {_other_column(role)}"
        )
        raise _fault(grid, name, int(outside.argmax()), problem)


def _from_logs(grid: Grid, name: str, logs: FloatArray) -> FloatArray:
    if "log10" not in key(name) or re.search(r"(?i)\b10 ?[*x.]? ?log", name):
        raise InputError(
            f"column {shown(name)} holds logarithms of p-values, but perhaps scaled or not to base "
            "10. If they are plain log10, say so in its name; else give the p-values themselves."
        )
    negative, positive = logs < 0, logs > 0
    if negative.any() and positive.any():
        rarer = negative if negative.sum() <= positive.sum() else positive
        problem = (
            "has another sign than most of the column, so these are not plain log10 p-values. "
            "Remove the signs, or give the p-values themselves."
        )
        raise _fault(grid, name, int(rarer.argmax()), problem)
    return np.asarray(10.0 ** -np.abs(logs))
