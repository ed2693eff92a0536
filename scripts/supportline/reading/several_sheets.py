"""Which of a file's several tables hold results. Each becomes a family, or several."""

from dataclasses import replace

from ..errors import InputError, about, listed, shown
from ..files.cells import share
from ..files.grid import Grid, Parts
from ..notices import Finding
from ..settings.options import Reading
from .meanings import names_p_values
from .remedies import NoPValues
from .stacks import Stack, read_sheet

_DECIMAL = r"^[+\-\x{2212}]?(\d*[.,]\d+|\d+[eE][+\-\x{2212}]?\d)"


def read_several(sheets: Parts, reading: Reading) -> tuple[list[Stack], list[Finding]]:
    """Sheets with adjusted values alone count only where none has raw p-values."""
    for adjusted_alone in (False, True):
        used: dict[str, tuple[list[Stack], list[Finding]]] = {}
        skipped: dict[str, NoPValues] = {}
        for name, grid in sheets.items():
            try:
                with about(f"sheet {shown(name)}"):
                    if isinstance(grid, str):
                        raise NoPValues(grid)
                    if _is_legend(grid):
                        raise NoPValues("no p-value is listed. Export the full results again.")
                    used[name] = read_sheet(grid, reading, adjusted_alone)
            except NoPValues as error:
                skipped[name] = error
        if used:
            break
    else:
        sizes = {
            name: grid.n_rows if isinstance(grid, Grid) else 0 for name, grid in sheets.items()
        }
        if not sizes:
            raise InputError("the workbook has no sheet. Export the results again.")
        raise skipped[max(sizes, key=sizes.__getitem__)]
    findings = [
        Finding(
            "skipped sheet",
            name,
            str(error).removeprefix(f"sheet {shown(name)}: ").partition(". ")[0],
            notable=True,
        )
        for name, error in skipped.items()
    ]
    findings += [finding for _, of_sheet in used.values() for finding in of_sheet]
    if len(used) == 1:
        return next(iter(used.values()))[0], findings
    split = Finding("sheets", listed(list(used)), "each has p-values of its own", notable=True)
    prefixed = [_prefixed(stack, name) for name, (stacks, _) in used.items() for stack in stacks]
    return prefixed, [split, *findings]


def _is_legend(grid: Grid) -> bool:
    """A legend may mention p-values, but lists none."""
    has_decimals = (share(column, _DECIMAL) > 0 for column in grid.columns.values())
    return any(map(names_p_values, grid.columns)) and not any(has_decimals)


def _prefixed(stack: Stack, sheet: str) -> Stack:
    drafts = [replace(d, name=" / ".join(filter(None, (sheet, d.name)))) for d in stack.drafts]
    return replace(stack, drafts=drafts)
