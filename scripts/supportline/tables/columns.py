"""Each p-value column with the adjusted, effect and mean columns that go with it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ..errors import InputError, listed
from .formats import ToolFormat, key, recognise
from .grid import Grid
from .id_column import choose_id
from .lookup import GIVEN, NONE, NoPValues, is_worded, named, of_kind, tool_column
from .model import Finding
from .pvalue_columns import choose_pvalues
from .vocabulary import (
    EFFECTS,
    MEANS,
    SYMBOLS,
    first_known,
    meaning,
    without,
)


@dataclass(frozen=True)
class Contrast:
    """A raw p-value column and the columns that go with it."""

    label: str
    pvalue: str
    padj: str | None
    effect: str | None
    mean: str | None


@dataclass(frozen=True)
class Columns:
    tool: ToolFormat
    id: str | None
    symbol: str | None
    contrasts: tuple[Contrast, ...]
    findings: tuple[Finding, ...]


def find_columns(grid: Grid, given: Mapping[str, Any]) -> Columns:
    tool, marks = recognise(list(grid.columns))
    if tool.only_adjusted:
        raise NoPValues(
            f"this is an {tool.name} table, whose p-value columns hold adjusted values. The raw "
            "p-values cannot be recovered from them; test the experiment's counts yourself."
        )
    reason = f"it has the columns {listed(marks)}" if marks else "no tool's columns were recognised"
    findings = [Finding("tool", tool.name, reason)]

    def note(topic: str, choice: tuple[str | None, str]) -> str | None:
        findings.append(Finding(topic, choice[0] or NONE, choice[1]))
        return choice[0]

    pvalues, p_reason = choose_pvalues(grid, tool, given)
    id_column = note("id column", choose_id(grid, tool, given, pvalues))
    # The other roles follow the label only where the table has several contrasts to tell apart.
    alone = len({m.label for m in map(meaning, grid.columns) if m and m.kind == "raw"}) <= 1
    alone = alone and len(pvalues) == 1
    if len(pvalues) > 1:
        several = Finding(
            "families", listed(list(pvalues)), "each holds raw p-values", notable=True
        )
        findings.append(several)
    contrasts = []
    for name, label in pvalues.items():
        suffix = f" of {label or name}" if len(pvalues) > 1 else ""
        note(f"pvalue column{suffix}", (name, p_reason))
        others = [
            note(f"{role} column{suffix}", _companion(grid, tool, given, role, label, alone))
            for role in ("padj", "effect", "mean")
        ]
        contrasts.append(Contrast(label or name, name, *others))
    if len(contrasts) > 1 and given.get("padj", NONE) != NONE:
        raise InputError(
            f"one adjusted column was named for the p-value columns {listed(list(pvalues))}. "
            "Choose its p-value column too, with columns.pvalue (--pvalue-column)."
        )
    symbol = next(iter(first_known(grid.columns, SYMBOLS)), None)
    return Columns(tool, id_column, symbol, tuple(contrasts), tuple(findings))


def _companion(
    grid: Grid, tool: ToolFormat, given: Mapping[str, Any], role: str, label: str, alone: bool
) -> tuple[str | None, str]:
    """The adjusted, effect or mean column that goes with the p-value column of this label."""
    if role in given:
        return named(grid, role, given[role]), GIVEN
    template = getattr(tool, role)
    usable = "{}" in template or alone or not label or role == "mean"
    if usable and (own := tool_column(grid, template, label)) and not is_worded(grid, own):
        return own, f"{tool.name} calls it so"
    labels = of_kind(grid, "adjusted") if role == "padj" else _by_term(grid, role)
    labels = {name: rest for name, rest in labels.items() if not is_worded(grid, name)}
    same = [name for name, rest in labels.items() if key(rest) == key(label)]
    if not same and role != "padj":
        # MAGeCK's "day7|wald" goes with "day7|beta".
        stem = key(label.rpartition("|")[0])
        same = [name for name, rest in labels.items() if rest and key(rest) == stem]
    if not same and (alone or role == "mean"):
        same = [name for name, rest in labels.items() if not rest]
    if not same and alone and role != "mean":
        same = list(labels)
        if len(same) > 1 and role == "effect":
            return None, f"it could be any of {listed(same)}; choose one with --effect-column"
    return (same[0], "its name says so") if same else (None, "no column is named like one")


def _by_term(grid: Grid, role: str) -> dict[str, str]:
    """Columns that contain a term for the role, best first, with the rest of their names."""
    terms = EFFECTS if role == "effect" else MEANS
    rests = {
        name: without(name, terms) for name in first_known(grid.columns, terms) + list(grid.columns)
    }
    not_values = (
        "se",
        "sd",
        "stderr",
        "error",
        "abs",
        "ci",
        "lower",
        "upper",
        "threshold",
        "cutoff",
    )
    return {
        name: rest
        for name, rest in rests.items()
        if rest is not None and without(rest, not_values) is None and meaning(name) is None
    }
