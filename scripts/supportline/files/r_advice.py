"""The R code to suggest when an object holds no results yet.

Only the user knows which comparison they want, so the code leaves that for them to fill in.
"""

from collections.abc import Callable
from dataclasses import dataclass

from ..errors import listed, shown
from .r_values import Value

_MAX_CLASSES_SHOWN = 4  # of a list's elements, so that the message stays short


@dataclass(frozen=True)
class _Export:
    """How to get a table of results from one class of R object.

    `code` makes the table from x. `choice` explains the words that it has in capitals, and
    `options` lists what they can be for a given object.
    """

    code: str
    choice: str = ""
    options: Callable[[Value], list[str]] = lambda _: []


def _deseq2_comparisons(data: Value) -> list[str]:
    """What resultsNames() gives, but for the intercept."""
    genes = data.get("rowRanges", "elementMetadata")
    if genes is None:
        return []
    descriptions = genes.get("elementMetadata", "description")
    if descriptions is None:
        return []
    comparisons = []
    for (name, _), description in zip(genes.items(), descriptions.strings(), strict=False):
        if description.startswith("log2 fold change") and name != "Intercept":
            comparisons.append(name)
    return comparisons


def _edger_terms(fit: Value) -> list[str]:
    design = fit.get("design")
    return design.dimension_names(1) if design else []


def _edger_groups(data: Value) -> list[str]:
    groups = data.get("samples", "group")
    return groups.strings("levels") if groups else []


_EXPORTS = {
    "DESeqDataSet": _Export(
        'DESeq2::results(x, name = "NAME")',
        "NAME is the comparison that you want, of those that resultsNames(x) lists after DESeq(x)",
        _deseq2_comparisons,
    ),
    "DGEExact": _Export("edgeR::topTags(x, n = Inf)"),
    "DGELRT": _Export("edgeR::topTags(x, n = Inf)"),
    "DGEGLM": _Export(
        "edgeR::topTags(edgeR::glmQLFTest(x, contrast = WEIGHTS), n = Inf)",
        "After glmFit, use glmLRT. WEIGHTS is your comparison, with a number for each coefficient",
        _edger_terms,
    ),
    "DGEList": _Export(
        'edgeR::topTags(edgeR::exactTest(x, pair = c("REFERENCE", "GROUP")), n = Inf)',
        "That needs estimateDisp(x), and allows for no batch or pairing; glmQLFit does. "
        "REFERENCE and GROUP are two of its groups",
        _edger_groups,
    ),
    "Seurat": _Export(
        'Seurat::FindMarkers(x, ident.1 = "GROUP", ident.2 = "REFERENCE", logfc.threshold = 0)',
        "GROUP and REFERENCE are two of levels(x)",
    ),
    "sleuth": _Export(
        'sleuth::sleuth_results(x, "NAME")', "NAME is one of those that sleuth::tests(x) lists"
    ),
}


def what_it_holds(value: Value) -> str:
    """Why this is no table of results, and the R code that makes one."""
    members = []
    if value.classes[0] == "list":
        members = [member for _, member in value.items()]
    if members:
        classes = sorted({member.classes[0] for member in members})[:_MAX_CLASSES_SHOWN]
        what = f"an R list of {', '.join(map(shown, classes))}"
        which = "an element"
    else:
        what = f"an R object of class {shown(value.classes[0])}"
        which = "it"
    advice = _advice([value, *members])
    return f"it holds {what}, which is no table of results. With {which} as x, {advice}"


def _advice(candidates: list[Value]) -> str:
    """How to export the first of these whose class is known."""
    for candidate in candidates:
        for name in candidate.classes:
            if export := _EXPORTS.get(name):
                return exporting(export.code) + _choice(export, candidate)
    return exporting("x")


def exporting(code: str) -> str:
    return f'export one with write.csv(as.data.frame({code}), "results.csv").'


def _choice(export: _Export, value: Value) -> str:
    """The sentence on what to fill in, with this object's options if it shows any."""
    if options := export.options(value):
        return f" {export.choice}: {listed(options)}."
    return f" {export.choice}." if export.choice else ""
