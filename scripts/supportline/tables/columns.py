"""Which columns hold the ids, p-values, effects and means, and why."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ..errors import InputError, listed, shown
from . import cells
from .formats import ToolFormat, key, recognise
from .grid import ROW_NAMES, Grid
from .model import Finding
from .vocabulary import (
    EFFECTS,
    GROUPS,
    IDS,
    MEANS,
    STABLE_IDS,
    SYMBOLS,
    first_known,
    meaning,
    without,
)

GIVEN = "you chose it"
NONE = "none"


class NoPValues(InputError):
    """The sheet has no raw p-values, which is no fault if another sheet has."""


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


def named(grid: Grid, role: str, name: str) -> str | None:
    """The column that the user named for a role; None for `none`, unless one is called that."""
    if name in grid.columns:
        return name
    if name == NONE and role != "pvalue":
        return None
    raise (NoPValues if role == "pvalue" else InputError)(
        f"there is no column {shown(name)}, which columns.{role} (--{role}-column) names. "
        f"The columns are {listed(list(grid.columns))}."
    )


def tool_column(grid: Grid, template: str, label: str = "") -> str | None:
    wanted = template.replace("{}", label)
    if not template or wanted in grid.columns:
        return wanted or None
    return next((name for name in grid.columns if key(name) == key(wanted)), None)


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

    pvalues, p_reason = _pvalues(grid, tool, given)
    id_column = note("id column", _id(grid, tool, given, pvalues))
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


def _of_kind(grid: Grid, kind: str) -> dict[str, str]:
    """The columns whose names say that they hold this kind of p-value, with their labels."""
    meanings = {name: meaning(name) for name in grid.columns}
    return {name: found.label for name, found in meanings.items() if found and found.kind == kind}


def _pvalues(grid: Grid, tool: ToolFormat, given: Mapping[str, Any]) -> tuple[dict[str, str], str]:
    if "pvalue" in given:
        name = named(grid, "pvalue", given["pvalue"]) or ""
        found = meaning(name)
        if found and found.kind == "adjusted" and not found.label:
            raise InputError(
                f"column {shown(name)} holds adjusted values, by its name, and correcting them "
                "again gives a wrong list. Choose the raw p-values, or rename the column if it "
                "holds them."
            )
        return {name: found.label if found else ""}, GIVEN
    raw = _of_kind(grid, "raw")
    if (own := tool_column(grid, tool.pvalue)) is not None:
        raw.setdefault(own, "")
    # Beside raw p-values, a column of their logarithms is only an aid for plotting.
    candidates = raw or _of_kind(grid, "log")
    if not candidates:
        raise NoPValues(_no_pvalues(grid))
    worded = {name for name in candidates if _is_worded(grid, name) and candidates[name]}
    if worded != set(candidates):
        candidates = {name: label for name, label in candidates.items() if name not in worded}
    chosen: dict[str, str] = {}
    twins: dict[str, str] = {}
    for name, label in candidates.items():
        twin = grid.repeats.get(name) or twins.setdefault(label.lower(), name)
        if twin == name or twin not in candidates:
            chosen[name] = label
        elif not grid.columns[name].equals(grid.columns[twin]):
            raise InputError(
                f"both {shown(twin)} and {shown(name)} could be the raw p-values, and they differ. "
                "Choose one with columns.pvalue (--pvalue-column)."
            )
    if len(chosen) > 1:
        return chosen, "one of several raw p-value columns, each a family"
    return chosen, "its name says raw p-value" if raw else "its name says log p-value"


def _is_worded(grid: Grid, name: str) -> bool:
    column = cells.with_points(cells.sample(grid.columns[name]))
    return cells.share(column, r"\d") < 0.1


def _no_pvalues(grid: Grid) -> str:
    names = list(grid.columns)
    if adjusted := [*_of_kind(grid, "adjusted"), *_of_kind(grid, "adjusted log")]:
        return (
            f"it has only adjusted p-values ({listed(adjusted)}), from which the raw ones cannot "
            "be recovered. Export the table again with its raw p-values, or, if it has them under "
            "another name, give that with columns.pvalue (--pvalue-column)."
        )
    counts = [name for name in names if cells.share(grid.columns[name], r"^\d+(\.\d*)?$") == 1]
    if len(counts) >= max(2, len(names) / 2) and not first_known(names, EFFECTS + MEANS):
        return (
            f"it has no p-value column and looks like a counts matrix ({listed(counts, 4)}). Test "
            "the counts first, with DESeq2, edgeR or limma, and give their results. If a column "
            "does hold raw p-values, name it with columns.pvalue (--pvalue-column)."
        )
    return (
        f"no p-value column was found among {listed(names)}. "
        "Name the raw p-values with columns.pvalue (--pvalue-column)."
    )


def _id(
    grid: Grid, tool: ToolFormat, given: Mapping[str, Any], pvalues: Mapping[str, str]
) -> tuple[str | None, str]:
    if "id" in given:
        return named(grid, "id", given["id"]), GIVEN
    if own := tool_column(grid, tool.id):
        return own, f"{tool.name} calls it so"
    first = next(iter(grid.columns))
    row_names = [first] if first == ROW_NAMES or key(first) in ("x", "unnamed0", "1", "v1") else []
    counted = [name for name in row_names if cells.share(grid.columns[name], r"^\d+$") == 1]
    # Whole numbers as row names are positions, unless they are too large for that: Entrez ids.
    positions = [n for n in counted if cells.share(grid.columns[n], r"^\d{1,5}$") > 0.9]
    words = [n for n in grid.columns if key(n) not in GROUPS and _tells_rows_apart(grid.columns[n])]
    known = first_known(grid.columns, IDS)
    filled = [name for name in known if _is_filled(grid.columns[name])]
    some = cells.sample(grid.columns[first])
    leading = [first] if first in words and len(some.unique()) > 0.99 * len(some) else []
    reasons = (
        ([name for name in row_names if name not in positions], "it holds the row names"),
        (first_known(filled, STABLE_IDS), "its name says id"),
        (leading, "it is the first column, and its words are distinct"),
        (filled, "its name says id"),
        (known, "its name says id"),
        (words, "it is the first column of distinct text"),
        (positions, "it holds the row names"),
        (
            [first] if cells.share(grid.columns[first], r"^\d+$") == 1 else [],
            "it is the first column",
        ),
    )
    choices = ((name, reason) for names, reason in reasons for name in names if name not in pvalues)
    return next(choices, (None, "no column looks like ids, so rows are numbered"))


def _is_filled(column: cells.Text) -> bool:
    return bool(cells.mask(cells.is_missing(cells.sample(column))).mean() < 0.02)


def _tells_rows_apart(column: cells.Text) -> bool:
    some = column.slice(0, 100)
    return not cells.is_numeric(column) and _is_filled(some) and len(some.unique()) > len(some) / 10


def _companion(
    grid: Grid, tool: ToolFormat, given: Mapping[str, Any], role: str, label: str, alone: bool
) -> tuple[str | None, str]:
    """The adjusted, effect or mean column that goes with the p-value column of this label."""
    if role in given:
        return named(grid, role, given[role]), GIVEN
    template = getattr(tool, role)
    usable = "{}" in template or alone or not label or role == "mean"
    if usable and (own := tool_column(grid, template, label)) and not _is_worded(grid, own):
        return own, f"{tool.name} calls it so"
    labels = _of_kind(grid, "adjusted") if role == "padj" else _by_term(grid, role)
    labels = {name: rest for name, rest in labels.items() if not _is_worded(grid, name)}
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
