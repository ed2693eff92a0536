"""Each p-value column with the adjusted, effect and mean columns that go with it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..errors import InputError, listed, shown
from ..files import cells
from ..files.grid import Grid
from ..notices import Finding
from .formats import ToolFormat, key, recognise
from .id_column import choose_id, own_ids
from .lookup import GIVEN, NONE, NoPValues, is_worded, named, of_kind, tool_column
from .pvalue_columns import choose_pvalues
from .vocabulary import EFFECTS, MEANS, NOT_ESTIMATES, SYMBOLS, first_known, meaning, without


@dataclass(frozen=True)
class Contrast:
    """A raw p-value column and the columns that go with it."""

    label: str
    id: str | None
    symbol: str | None
    pvalue: str
    padj: str | None
    effect: str | None
    mean: str | None
    covariate: str | None


@dataclass(frozen=True)
class Columns:
    tool: ToolFormat
    contrasts: tuple[Contrast, ...]
    findings: tuple[Finding, ...]

    @property
    def id(self) -> str | None:
        return self.contrasts[0].id

    @property
    def names(self) -> list[str]:
        """The columns that name features."""
        return [name for c in self.contrasts for name in (c.id, c.symbol) if name]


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
    shared_id = choose_id(grid, tool, given, pvalues)
    labels = {*pvalues.values(), *of_kind(grid, "raw").values()}
    if len(pvalues) > 1:
        several = Finding(
            "families", listed(list(pvalues)), "each holds raw p-values", notable=True
        )
        findings.append(several)
    contrasts = []
    for name, label in pvalues.items():
        suffix = f" of {label or name}" if len(pvalues) > 1 else ""
        note(f"pvalue column{suffix}", (name, p_reason))
        own = own_ids(grid, label, labels)
        choice = (next(iter(own.values())), "its block has ids of its own") if own else shared_id
        id_column = note(f"id column{suffix}", shared_id if "id" in given else choice)
        symbols = own or {name: name for name in grid.columns}
        symbol = next((symbols[stem] for stem in first_known(symbols, SYMBOLS)), None)
        others = [
            note(
                f"{role} column{suffix}",
                _companion(grid, tool, given, role, name, label, len(labels) == 1),
            )
            for role in ("padj", "effect", "mean")
        ]
        padj, effect, mean = others
        covariate = mean
        if "covariate" in given:
            covariate = note(
                "covariate column", (named(grid, "covariate", given["covariate"]), GIVEN)
            )
            if covariate and covariate in (name, padj, effect):
                raise InputError(
                    f"column {shown(covariate)} is a result of the test, so as a covariate it "
                    "would void the guarantee. Choose one that is not, such as mean expression."
                )
        contrasts.append(
            Contrast(label or name, id_column, symbol, name, padj, effect, mean, covariate)
        )
    if len(contrasts) > 1 and given.get("padj", NONE) != NONE:
        raise InputError(
            f"one adjusted column was named for the p-value columns {listed(list(pvalues))}. "
            "Choose its p-value column too, with columns.pvalue (--pvalue-column)."
        )
    return Columns(tool, tuple(contrasts), tuple(findings))


def _companion(
    grid: Grid,
    tool: ToolFormat,
    given: Mapping[str, Any],
    role: str,
    pvalue: str,
    label: str,
    alone: bool,
) -> tuple[str | None, str]:
    """The adjusted, effect or mean column that goes with a p-value column and its label.

    Labels must agree unless the p-value column is `alone`.
    """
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
        same = [name for name in labels if role != "padj" or _rises_with(grid, name, pvalue)]
        if len(same) > 1 and role == "effect":
            return None, f"it could be any of {listed(same)}; choose one with --effect-column"
    return (same[0], "its name says so") if same else (None, "no column is named like one")


def _rises_with(grid: Grid, adjusted: str, pvalue: str) -> bool:
    """Whether an adjusted column follows these p-values, and not some other test's."""
    p, padj = (
        cells.numbers(cells.with_points(cells.sample(grid.columns[n]))).values
        for n in (pvalue, adjusted)
    )
    both = ~np.isnan(p + padj)
    if p[both].max(initial=0) <= 1 and padj[both].sum() < 0.3 * p[both].sum():
        return False
    order = np.argsort(padj[both][np.argsort(p[both])], kind="stable")
    return order.size < 10 or abs(np.corrcoef(order, np.arange(order.size))[0, 1]) > 0.5


def _by_term(grid: Grid, role: str) -> dict[str, str]:
    """Columns that contain a term for the role, best first, with the rest of their names."""
    terms = EFFECTS if role == "effect" else MEANS
    rests = {
        name: without(name, terms) for name in first_known(grid.columns, terms) + list(grid.columns)
    }
    return {
        name: rest
        for name, rest in rests.items()
        if rest is not None and without(rest, NOT_ESTIMATES) is None and meaning(name) is None
    }
