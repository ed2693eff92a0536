"""A sheet's chosen readings as stacks of rows, with drafts of families whose sizes are open."""

from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa

from ..errors import listed
from ..files import cells, limits
from ..files.grid import Grid
from ..notices import Finding, Notice
from ..settings.options import Reading
from ..stats import IntArray
from .checksum import Checksum
from .choice import Choice, Chooser
from .companions import Companions, Roles, describe_effect, read_effect
from .cuts import is_cut
from .explanation import explain, explain_tool
from .groupings import check_family_count, group_names
from .id_faults import id_warnings
from .remedies import Refusal, Remedy
from .sheet import Sheet
from .table import Effect
from .values import Values


@dataclass(frozen=True)
class Draft:
    """`members` are all its rows in the block, and `ordered` those with a value, by that value."""

    name: str
    members: IntArray
    ordered: IntArray
    checksum: Checksum
    effect: Effect | None
    warnings: tuple[Notice, ...]


@dataclass(frozen=True)
class Stack:
    """The rows of one sheet for one contrast. `tests` is as in `Table`, less family and status."""

    cells: pa.Table
    tests: pa.Table
    labels: list[str]
    values: Values
    roles: Roles
    drafts: list[Draft]
    unclaimed: list[str]  # adjusted columns that follow none of the sheet's p-values


def read_sheet(
    grid: Grid, reading: Reading, adjusted_alone: bool = True
) -> tuple[list[Stack], list[Finding]]:
    sheet = Sheet(grid, reading.columns)
    chooser = Chooser(sheet)
    findings = [*grid.findings, explain_tool(sheet)]
    choices = _without_bystanders(chooser.choose(adjusted_alone), reading, findings)
    _check_size(grid, choices)
    if len(choices) > 1:
        names = listed([choice.name for choice in choices])
        findings.append(Finding("families", names, "each holds p-values", notable=True))
    companions = Companions(sheet, chooser.proposer.contrasts, choices)
    cast = [companions.roles(c, chooser.ids(c.proposal), reading.min_effect) for c in choices]
    table = _with_decimal_points(grid, choices, cast, findings)
    claimed = {choice.proposal.q.name for choice in choices if choice.proposal.q}
    unclaimed = [name for name in chooser.proposer.adjusted if name not in claimed]
    stacks = []
    for choice, roles in zip(choices, cast, strict=True):
        label = (choice.proposal.label or choice.name) if len(choices) > 1 else ""
        findings += explain(sheet, choice, roles, label)
        tests = _tests(sheet, table, choice.values, roles, findings)
        drafts = _drafts(choice, roles, tests, label, chooser.repeats(choice))
        labels = [*roles.ids.names, *choice.split.columns]
        stacks.append(Stack(table, tests, labels, choice.values, roles, drafts, unclaimed))
    return stacks, [replace(finding, sheet=grid.sheet) for finding in dict.fromkeys(findings)]


def _without_bystanders(
    choices: list[Choice], reading: Reading, findings: list[Finding]
) -> list[Choice]:
    """In a table that was cut by one test, another's p-values without adjusted ones say nothing."""
    if reading.n_tests is not None or all(choice.values.q for choice in choices):
        return choices
    cut = {c.proposal.block[0] for c in choices if any(map(is_cut, c.values.checksums(c.split)))}
    dropped = {c.name: None for c in choices if not c.values.q and c.proposal.block[0] in cut}
    if dropped:
        reason = "the table is cut, and no adjusted column gives their number of tests"
        findings.append(Finding("p-values left out", listed(list(dropped)), reason, notable=True))
    return [choice for choice in choices if choice.name not in dropped]


def _check_size(grid: Grid, choices: list[Choice]) -> None:
    check_family_count(sum(c.split.count for c in choices), "its p-value columns and groups")
    if len(choices) > 1 and len(choices) * grid.n_rows * len(grid.columns) > limits.STACKED_CELLS:
        raise Refusal(
            f"stacked once for each of {listed([choice.name for choice in choices], 3)}, it would "
            f"have more than the limit of {limits.STACKED_CELLS:,} cells. Give one row per "
            "feature and comparison.",
            [Remedy("To read one column at a time,", {"pvalue": choices[0].name})],
        )


def _with_decimal_points(
    grid: Grid, choices: list[Choice], cast: list[Roles], findings: list[Finding]
) -> pa.Table:
    # Only columns that never reach 1,000 can tell a decimal comma from a thousands separator.
    small = [column.name for c in choices for column in (c.proposal.p, c.proposal.q) if column]
    small += filter(None, (roles.effect.name for roles in cast))
    witness = next((name for name in small if cells.has_decimal_commas(grid.columns[name])), None)
    if witness is None:
        return pa.table(grid.columns)
    findings.append(Finding("decimal mark", "comma", f"column {listed([witness])} is written so"))
    kept = {name for roles in cast for name in roles.ids.names}
    return pa.table({n: c if n in kept else cells.with_points(c) for n, c in grid.columns.items()})


def _tests(
    sheet: Sheet, table: pa.Table, values: Values, roles: Roles, findings: list[Finding]
) -> pa.Table:
    nothing = pa.chunked_array([pa.nulls(len(table), pa.string())])
    effect = roles.effect.name
    effects = read_effect(sheet, effect, findings) if effect else cells.numbers(nothing)
    if roles.ids.id:
        ids = cells.trimmed(table[roles.ids.id])
    else:
        ids = pa.chunked_array([np.arange(1, len(table) + 1)]).cast(pa.string())
    named = {"symbol": roles.ids.symbol, "mean": roles.mean.name, "covariate": roles.covariate}
    return pa.table(
        {"id": ids, "p": values.p.text if values.p else nothing}
        | {"effect": effects.text, "effect_value": effects.values}
        | {role: table[name] if name else nothing for role, name in named.items()}
    )


def _drafts(choice: Choice, roles: Roles, tests: pa.Table, label: str, repeats: int) -> list[Draft]:
    values, groups, effect = choice.values, choice.split, roles.effect.name
    parts = groups.split(np.arange(len(tests))), values.ordered(groups), values.checksums(groups)
    return [
        Draft(
            " / ".join(filter(None, (name, label))),
            members,
            ordered,
            checksum,
            describe_effect(values.sheet, effect, int(members[0])) if effect else None,
            id_warnings(tests, roles.ids.id, roles.ids.symbol, members, repeats) + roles.notes,
        )
        for name, members, ordered, checksum in zip(
            group_names(values.sheet, groups), *parts, strict=True
        )
    ]
