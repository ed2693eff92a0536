"""Which sheets of a workbook hold results. Each becomes a family, or several."""

from dataclasses import replace

from ..errors import InputError, about, listed, shown
from ..settings import Reading
from .cells import is_number
from .families import Block, read_blocks
from .header import SAMPLE_ROWS, IsKey
from .lookup import NoPValues
from .model import Finding
from .source import Source
from .workbook import read_sheets, sheet_grid


def read_workbook(
    source: Source, reading: Reading, is_key: IsKey
) -> tuple[list[Block], list[Finding]]:
    used: dict[str, list[Block]] = {}
    findings: list[Finding] = []
    refusals: list[tuple[bool, InputError]] = []
    for sheet, rows in read_sheets(source.read(), reading.sheet):
        keyed = any(is_key(cell) for row in rows[:SAMPLE_ROWS] for cell in row)
        try:
            with about(f"sheet {shown(sheet)}"):
                grid = sheet_grid(sheet, rows, is_key)
                if keyed and not _has_numbers(rows):
                    raise NoPValues("no p-value is listed. Export the full results again.")
                used[sheet], found = read_blocks(grid, reading)
                findings += found
        except InputError as error:
            if keyed and _has_numbers(rows) and not isinstance(error, NoPValues):
                raise
            refusals.append((keyed, error))
            reason = str(error).partition(": ")[2].partition(". ")[0]
            findings.append(Finding("skipped sheet", sheet, reason, notable=True))
    if not used:
        default = (False, InputError("the workbook has no sheet. Export the results again."))
        raise max(refusals, key=lambda refusal: refusal[0], default=default)[1]
    if len(used) == 1:
        return next(iter(used.values())), findings
    findings.insert(
        0,
        Finding(
            "sheets", listed(list(used)), "each has p-values, so each is a family", notable=True
        ),
    )
    return [_prefixed(block, sheet) for sheet, blocks in used.items() for block in blocks], findings


def _has_numbers(rows: list[list[str]]) -> bool:
    """A legend may mention p-values, but lists none."""
    return any(is_number(cell) and not cell.isdigit() for row in rows for cell in row)


def _prefixed(block: Block, sheet: str) -> Block:
    names = [" / ".join(filter(None, (sheet, family.name))) for family in block.families]
    return replace(
        block, families=[replace(f, name=n) for f, n in zip(block.families, names, strict=True)]
    )
