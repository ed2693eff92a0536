"""Reading one sheet. Its rows are stacked once for each contrast, with drafts of their families."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa

from ..errors import listed
from ..files import cells, limits
from ..files.grid import Grid
from ..notices import Finding
from ..settings.options import Reading
from .companions.cautions import joint_test_warnings, marker_test_warnings
from .companions.effect_column import describe_effect, read_effect
from .companions.id_column import IdFinder
from .companions.id_faults import id_warnings
from .companions.roles import Measures, Roles
from .contrast import Contrast
from .draft import Draft, family_name
from .explanation import explain, explain_tool
from .families.grouper import Grouper, Trial
from .families.groupings import check_family_count
from .meanings import RAW
from .pvalues.candidates import Candidate, list_candidates
from .pvalues.choice import Chooser
from .pvalues.unused import is_intercept, unused_columns, without_uncounted_tests
from .remedies import Refusal, Remedy
from .sheet import Block, Sheet
from .sizes.weights import weights_column
from .tools import key


@dataclass(frozen=True)
class Stack:
    """The rows of one sheet for one contrast.

    `cells`, `tests` and `labels` are as in `Table`, but `tests` has no family and status yet.
    """

    contrast: Contrast
    cells: pa.Table
    tests: pa.Table
    labels: list[str]
    drafts: list[Draft]


def read_sheet(
    grid: Grid, reading: Reading, adjusted_alone: bool = True
) -> tuple[list[Stack], list[Finding]]:
    """A stack for each of a sheet's contrasts, and the decisions that led to them.

    Unless `adjusted_alone`, a sheet without raw p-values is refused.
    """
    sheet = Sheet(grid, reading.columns)
    findings = [*grid.findings, explain_tool(sheet)]

    # Which columns hold p-values, and within which groups of rows were they corrected?
    candidates = list_candidates(sheet)
    named = {each.column: each.label for each in candidates if each.is_clearly_named}
    id_finder = IdFinder(sheet, named)
    grouper = Grouper(sheet, id_finder, named)
    chooser = Chooser(sheet, candidates, grouper)
    trials = chooser.choose(adjusted_alone)
    measures = Measures(sheet, _labels_by_block(sheet, trials, candidates))
    if reading.n_tests is None:
        trials = without_uncounted_tests(trials, chooser.reasons)
    findings += unused_columns(sheet, candidates, trials, chooser.reasons)
    _check_size(grid, trials)
    if len(trials) > 1:
        columns = listed([trial.contrast.name for trial in trials])
        findings.append(Finding("families", columns, "each holds p-values", notable=True))

    # Which ids, effects and means go with them?
    roles = {
        trial: measures.roles(trial.contrast, id_finder.find(trial.contrast), reading.min_effect)
        for trial in trials
    }
    table = _with_decimal_points(grid, roles, findings)
    cautions = marker_test_warnings(sheet)

    stacks = []
    for trial in trials:
        contrast = trial.contrast
        label = ""
        if len(trials) > 1:
            label = contrast.label or contrast.name
        findings += explain(trial, roles[trial], label)
        tests = _tests(table, contrast, roles[trial], findings)
        drafts = _drafts(trial, roles[trial], tests, label, grouper.groupings(contrast).repeats)
        cautioned = [replace(draft, warnings=draft.warnings + cautions) for draft in drafts]
        text_columns = [*roles[trial].ids.columns, *trial.families.groups.columns]
        stacks.append(Stack(contrast, table, tests, text_columns, cautioned))
    return stacks, [replace(finding, sheet=grid.sheet) for finding in dict.fromkeys(findings)]


def _labels_by_block(
    sheet: Sheet, trials: list[Trial], candidates: list[Candidate]
) -> dict[Block, list[str]]:
    """The keys of each block's contrasts, also of those that the user's choice left aside."""
    labels: dict[Block, list[str]] = defaultdict(list)
    for trial in trials:
        labels[trial.contrast.block].append(key(trial.contrast.label))
    if "pvalue" in sheet.given or "padj" in sheet.given:
        chosen = {trial.contrast.name for trial in trials}
        for other in candidates:
            is_contrast = other.is_named(RAW) and not other.as_named.is_log
            if is_contrast and other.column not in chosen and not is_intercept(other.label):
                labels[other.block].append(key(other.label))
    return labels


def _check_size(grid: Grid, trials: list[Trial]) -> None:
    """Refuse a sheet that would give too many families, or too many cells once it is stacked."""
    n_families = sum(trial.families.groups.count for trial in trials)
    check_family_count(n_families, "its p-value columns and groups")
    columns = [trial.contrast.name for trial in trials]
    n_cells = len(trials) * grid.n_rows * len(grid.columns)
    if len(trials) > 1 and n_cells > limits.STACKED_CELLS:
        raise Refusal(
            f"stacked once for each of {listed(columns, 3)}, it would have more than the limit of "
            f"{limits.STACKED_CELLS:,} cells. Give one row per feature and comparison.",
            [Remedy("To read one column at a time,", {"pvalue": columns[0]})],
        )


def _with_decimal_points(
    grid: Grid, roles: dict[Trial, Roles], findings: list[Finding]
) -> pa.Table:
    """The grid's cells. If it has decimal commas they become points, except in the ids."""
    witness = _column_with_decimal_commas(grid, roles)
    if witness is None:
        return pa.table(grid.columns)
    findings.append(Finding("decimal mark", "comma", f"column {listed([witness])} is written so"))
    id_columns: set[str] = set()
    for of_trial in roles.values():
        id_columns.update(of_trial.ids.columns)
    columns = {
        name: text if name in id_columns else cells.with_points(text)
        for name, text in grid.columns.items()
    }
    return pa.table(columns)


def _column_with_decimal_commas(grid: Grid, roles: dict[Trial, Roles]) -> str | None:
    """The first column of p-values or effects that has decimal commas.

    Only such columns, which never reach 1,000, can tell a decimal comma from a thousands separator.
    """
    names = []
    for trial in roles:
        names += [column.name for column in trial.contrast.columns]
    names += [of_trial.effect.column for of_trial in roles.values() if of_trial.effect.column]
    for name in names:
        if cells.has_decimal_commas(grid.columns[name]):
            return name
    return None


def _tests(table: pa.Table, contrast: Contrast, roles: Roles, findings: list[Finding]) -> pa.Table:
    """A contrast's columns under standard names. Rows without ids are numbered."""
    nothing = pa.chunked_array([pa.nulls(len(table), pa.string())])
    if roles.effect.column:
        effects = read_effect(contrast.sheet, roles.effect.column, findings)
    else:
        effects = cells.numbers(nothing)
    if roles.ids.id:
        ids = cells.trimmed(table[roles.ids.id])
    else:
        ids = pa.chunked_array([np.arange(1, len(table) + 1)]).cast(pa.string())

    def copied(column: str | None) -> cells.Text:
        return table[column] if column else nothing

    return pa.table(
        {
            "id": ids,
            "p": contrast.p.text if contrast.p else nothing,
            "effect": effects.text,
            "effect_value": effects.values,
            "symbol": copied(roles.ids.symbol),
            "mean": copied(roles.mean.column),
            "covariate": copied(roles.covariate),
        }
    )


def _drafts(
    trial: Trial, roles: Roles, tests: pa.Table, label: str, repeats: int
) -> Iterator[Draft]:
    """A draft for each of a contrast's groups. `repeats` counts the sheet's repeated ids."""
    contrast = trial.contrast
    families = trial.families
    effect = roles.effect.column
    names = families.groups.names(contrast.sheet)
    members = families.groups.split(np.arange(len(tests)))
    for name, rows, counted in zip(names, members, families.ordered, strict=True):
        ordered, p, q, checksum = counted
        originals, copies = families.originals_and_copies(rows)
        warnings = id_warnings(tests, roles.ids.id, roles.ids.symbol, originals, repeats)
        if effect:
            warnings += joint_test_warnings(contrast, effect, ordered, has_groups=len(names) > 1)
        yield Draft(
            name=family_name(name, label),
            contrast=contrast,
            roles=roles,
            members=rows,
            copies=copies,
            ordered=ordered,
            p=p,
            q=q,
            checksum=checksum,
            effect=describe_effect(contrast.sheet, effect, int(rows[0])) if effect else None,
            weights=None if checksum.proof else weights_column(contrast, ordered),
            warnings=warnings + roles.notes,
        )
