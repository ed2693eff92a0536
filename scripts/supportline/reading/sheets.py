"""Which sheets of a workbook hold results. Each becomes a family, or several."""

from dataclasses import replace

from ..errors import InputError, about, listed, shown
from ..files.cells import is_number
from ..files.grid import Grid
from ..files.header import SAMPLE_ROWS, Hints
from ..files.source import Source
from ..files.spreadsheet import read_sheets, sheet_grid
from ..notices import Finding
from ..settings.options import Reading
from .completeness import CutShort
from .families import Block, read_blocks
from .lookup import NoPValues
from .table import Family


def read_workbook(
    source: Source, reading: Reading, hints: Hints
) -> tuple[list[Block], list[Finding]]:
    used: dict[str, tuple[list[Block], list[Finding]]] = {}
    unsure: dict[str, Grid] = {}
    findings: list[Finding] = []
    refusals: list[tuple[bool, InputError]] = []
    for sheet, rows in read_sheets(source.read(), reading.sheet):
        keyed = any(hints.is_key(cell) for row in rows[:SAMPLE_ROWS] for cell in row)
        try:
            with about(f"sheet {shown(sheet)}"):
                grid = sheet_grid(sheet, rows, hints)
                if keyed and not _has_numbers(rows):
                    raise NoPValues("no p-value is listed. Export the full results again.")
                used[sheet] = read_blocks(grid, reading)
            if _families_with("adjusted_mismatch", used[sheet][0]):
                unsure[sheet] = grid
        except CutShort:
            used[sheet], unsure[sheet] = ([], []), grid
        except InputError as error:
            if keyed and _has_numbers(rows) and not isinstance(error, NoPValues):
                raise
            refusals.append((keyed, error))
            reason = str(error).partition(": ")[2].partition(". ")[0]
            findings.append(Finding("skipped sheet", sheet, reason, notable=True))
    # A weak cluster's sheet proves no number of tests, but the others may all prove the same one.
    blocks = [block for own, _ in used.values() for block in own]
    sizes = {family.n_tests for family in _families_with("incomplete_table", blocks)}
    for sheet, grid in unsure.items():
        with about(f"sheet {shown(sheet)}"):
            used[sheet] = read_blocks(grid, reading, min(sizes) if len(sizes) == 1 else None)
    findings += [finding for _, own in used.values() for finding in own]
    if not used:
        default = (False, InputError("the workbook has no sheet. Export the results again."))
        raise max(refusals, key=lambda refusal: refusal[0], default=default)[1]
    if len(used) == 1:
        return next(iter(used.values()))[0], findings
    split = Finding("sheets", listed(list(used)), "each has p-values of its own", notable=True)
    blocks = [_prefixed(block, sheet) for sheet, (own, _) in used.items() for block in own]
    return blocks, [split, *findings]


def _families_with(code: str, blocks: list[Block]) -> list[Family]:
    families = (family for block in blocks for family in block.families)
    return [family for family in families if any(w.code == code for w in family.warnings)]


def _has_numbers(rows: list[list[str]]) -> bool:
    """A legend may mention p-values, but lists none."""
    return any(is_number(cell) and not cell.isdigit() for row in rows for cell in row)


def _prefixed(block: Block, sheet: str) -> Block:
    names = [" / ".join(filter(None, (sheet, family.name))) for family in block.families]
    return replace(
        block, families=[replace(f, name=n) for f, n in zip(block.families, names, strict=True)]
    )
