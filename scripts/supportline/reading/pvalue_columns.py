"""Which columns hold the raw p-values."""

from collections.abc import Mapping
from typing import Any

from ..errors import InputError, listed, shown
from ..files import cells
from ..files.grid import Grid
from .formats import ToolFormat, key
from .lookup import GIVEN, NoPValues, is_worded, named, of_kind, tool_column
from .vocabulary import EFFECTS, MEANS, first_known, meaning


def choose_pvalues(
    grid: Grid, tool: ToolFormat, given: Mapping[str, Any]
) -> tuple[dict[str, str], str]:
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
    raw = of_kind(grid, "raw")
    if (own := tool_column(grid, tool.pvalue)) is not None:
        raw.setdefault(own, "")
    # Beside raw p-values, a column of their logarithms is only an aid for plotting.
    candidates = raw or of_kind(grid, "log")
    if not candidates:
        raise NoPValues(_no_pvalues(grid))
    worded = {name for name in candidates if is_worded(grid, name) and candidates[name]}
    if worded != set(candidates):
        candidates = {name: label for name, label in candidates.items() if name not in worded}
    # A test that expression is not zero answers nothing, nor does an F-test that includes it.
    labels = set(map(key, candidates.values()))
    idle = {"intercept", "f"} if "intercept" in labels and labels - {"intercept", "f"} else set()
    candidates = {name: label for name, label in candidates.items() if key(label) not in idle}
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
    if idle:
        return chosen, "it holds raw p-values; tests that involve the intercept are left out"
    if len(chosen) > 1:
        return chosen, "one of several raw p-value columns, each a family"
    return chosen, "its name says raw p-value" if raw else "its name says log p-value"


def _no_pvalues(grid: Grid) -> str:
    names = list(grid.columns)
    if adjusted := [*of_kind(grid, "adjusted"), *of_kind(grid, "adjusted log")]:
        return (
            f"it has only adjusted p-values ({listed(adjusted)}), from which the raw ones cannot "
            "be recovered. Export the table again with its raw p-values, or, if they are among "
            f"{listed(names, 20)}, name them with columns.pvalue (--pvalue-column)."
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
