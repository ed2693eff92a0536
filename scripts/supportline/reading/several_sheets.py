"""Which of a file's several tables hold results. Each becomes a family, or several."""

from dataclasses import replace

from ..errors import InputError, about, listed, shown
from ..files.cells import share
from ..files.grid import Grid, Parts
from ..notices import Finding
from ..settings.options import Reading
from .draft import family_name
from .meanings import names_p_values
from .remedies import NoPValues
from .stacks import Stack, read_sheet

_DECIMAL = r"^[+\-\x{2212}]?(\d*[.,]\d+|\d+[eE][+\-\x{2212}]?\d)"


SheetResults = tuple[list[Stack], list[Finding]]


def read_several(sheets: Parts, reading: Reading) -> SheetResults:
    """Read the sheets that have p-values, and name the others in the findings.

    Sheets with adjusted values alone count only where none has raw p-values.
    """
    if not sheets:
        raise InputError("the workbook has no sheet. Export the results again.")
    used, skipped = _read_each(sheets, reading, adjusted_alone=False)
    if not used:
        used, skipped = _read_each(sheets, reading, adjusted_alone=True)
    if not used:
        longest = max(sheets, key=lambda name: _n_rows(sheets[name]))
        raise skipped[longest]

    findings = []
    if len(used) > 1:
        reason = "each has p-values of its own"
        findings.append(Finding("sheets", listed(list(used)), reason, notable=True))
    findings += [_skipped_finding(name, error) for name, error in skipped.items()]
    stacks = []
    for name, (its_stacks, its_findings) in used.items():
        findings += its_findings
        for stack in its_stacks:
            stacks.append(_named_after_sheet(stack, name) if len(used) > 1 else stack)
    return stacks, findings


def _read_each(
    sheets: Parts, reading: Reading, adjusted_alone: bool
) -> tuple[dict[str, SheetResults], dict[str, NoPValues]]:
    """What each sheet with p-values gives, and the error of each without."""
    used, skipped = {}, {}
    for name, grid in sheets.items():
        try:
            with about(f"sheet {shown(name)}"):
                if isinstance(grid, str):  # the reason why the sheet gave no grid
                    raise NoPValues(grid)
                if _is_legend(grid):
                    raise NoPValues("no p-value is listed. Export the full results again.")
                used[name] = read_sheet(grid, reading, adjusted_alone)
        except NoPValues as error:
            skipped[name] = error
    return used, skipped


def _n_rows(grid: Grid | str) -> int:
    return grid.n_rows if isinstance(grid, Grid) else 0


def _skipped_finding(name: str, error: NoPValues) -> Finding:
    message = str(error).removeprefix(f"sheet {shown(name)}: ")
    first_sentence, _, _ = message.partition(". ")
    return Finding("skipped sheet", name, first_sentence, notable=True)


def _is_legend(grid: Grid) -> bool:
    """Whether the sheet mentions p-values, but has no number with decimals."""
    if not any(names_p_values(name) for name in grid.columns):
        return False
    return not any(share(column, _DECIMAL) > 0 for column in grid.columns.values())


def _named_after_sheet(stack: Stack, sheet: str) -> Stack:
    drafts = [replace(draft, name=family_name(sheet, draft.name)) for draft in stack.drafts]
    return replace(stack, drafts=drafts)
